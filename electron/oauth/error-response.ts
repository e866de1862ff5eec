// Turns a provider's refusal into a message: what failed, then what the provider said, then the next step.
import { FoyerError, UnclearFailure, withSentence } from '../../shared/errors.ts';
import { mentioned, quoted } from '../../shared/plain-text.ts';
import { challengeParameter } from '../providers/challenge.ts';
import { botCheck, type ProtocolResponse } from '../providers/request.ts';
import { errorCodes } from '../trace.ts';
import { adviceFor, type Refused } from './advice.ts';
import { isOAuthError, OAuthError, sanitizeProviderText, tryAgain } from './errors.ts';
import { isServerFault, unavailable, wrongEndpoint } from './http-status.ts';
import { asText, isObject, parseExactly, type Fields } from './json.ts';
import { steps } from './steps.ts';

export interface ErrorResponse {
  error: string;
  description?: string;
}

/** Some providers have names of their own for the registered errors. */
const synonyms = Object.entries({
  access_denied: /^(authorization_declined|user_denied|user_cancelled_(login|authorize))$/,
  expired_token: /^token_expired$/,
  invalid_grant: /^(bad|invalid)_(verification_code|code|refresh_token)$/,
  invalid_client: /^(incorrect_client_credentials|invalid_client_id|bad_client_secret)$/,
  invalid_scope: /^unauthorized_scope_error$/,
  invalid_target: /^invalid_resource$/,
  unauthorized_client: /^device_flow_disabled$/,
});
const setUpError = /^(invalid_(client|scope|target)|unauthorized_client|unsupported_grant_type)$/;
const explanations = 'error_description error_message errorSummary errmsg message msg detail'.split(' ');

export const registeredName = (error: string): string =>
  synonyms.find(([, names]) => names.test(error.toLowerCase()))?.[0] ?? error.toLowerCase();

const firstText = (fields: Fields, ...names: string[]): string | undefined =>
  names.map((name) => asText(fields[name])).find((text) => text !== undefined);

/** Gives the explanation in a body that has no error code. */
export const explanationIn = (fields: Fields): string | undefined => firstText(fields, ...explanations);

function errorCodeIn(fields: Fields): string | undefined {
  const message = asText(fields.message);
  if (message && errorCodes.has(message)) return message;
  return fields.success === false || fields.ok === false ? (asText(fields.code) ?? 'error') : undefined;
}

/** Finds RFC 6749's error, or one of the forms that providers use in its place. */
export function findErrorResponse(fields: Fields): ErrorResponse | undefined {
  // Beside a token, the other forms hold a status or a warning.
  if (fields.access_token && !asText(fields.error)) return undefined;
  const inner: unknown = fields.error ?? (Array.isArray(fields.errors) ? fields.errors[0] : undefined);
  const error = isObject(inner)
    ? (firstText(inner, 'type', 'errorType', '.tag', 'code') ?? 'error')
    : (asText(inner) ?? firstText(fields, 'error_code', 'errorCode', 'errcode') ?? errorCodeIn(fields));
  if (error === undefined || /^(0|ok|success)$/i.test(error)) return undefined;
  const description = (isObject(inner) ? explanationIn(inner) : undefined) ?? explanationIn(fields);
  return { error, description: description === error ? undefined : description };
}

export function fieldsOf({ text }: ProtocolResponse): Fields {
  const json = parseExactly(text);
  const fields: unknown = Array.isArray(json) && json.length === 1 ? json[0] : json;
  if (isObject(fields)) return fields;
  return /^\w+=.*$/.test(text.trim()) ? Object.fromEntries(new URLSearchParams(text.trim())) : {};
}

/** Gives what a response with no error in its body says, in its text or its challenge (RFC 6750 §3). */
function looseWords(response: ProtocolResponse): Partial<ErrorResponse> {
  const { json, text, headers } = response;
  const challenge = (name: string) => challengeParameter(headers['www-authenticate'], name);
  const plain = json === undefined && !text.includes('<') ? asText(text.trim()) : undefined;
  const description = explanationIn(fieldsOf(response)) ?? plain ?? challenge('error_description');
  return { error: challenge('error'), description };
}

function quote({ error, description }: Partial<ErrorResponse>, status?: number): string {
  const code = [
    error && sanitizeProviderText(error, mentioned),
    (!error || isServerFault(status ?? 0)) && `status ${status}`,
  ];
  return `${description ? `: ${sanitizeProviderText(description, quoted)}` : ''} (${code.filter(Boolean).join(', ')})`;
}

export function toOAuthError(refused: Refused, said: Partial<ErrorResponse>): OAuthError {
  const { client, step, status } = refused;
  const { name } = client.settings;
  const named = registeredName(said.error ?? 'unknown');
  // Only the browser and the device flow's poll can report what the person chose.
  const isDenial = named === 'access_denied' && (step === 'callback' || (step === 'poll' && status !== 401));
  const { say, field, isInvalidClient } = adviceFor({ ...refused, isDenial }, named, said.description ?? '');
  if (isDenial && say === tryAgain)
    return new OAuthError('access_denied', `Access was not granted at ${name}${quote(said)}.`, named);
  const timedOut = named === 'expired_token' && step === 'poll';
  const message = `${name} refused ${steps[step].refused ?? 'the sign-in'}${quote(said, status)}. ${say}`;
  const reason =
    isInvalidClient && !['invalid_grant', 'invalid_token'].includes(named) ? 'invalid_client' : named;
  const error = new OAuthError(timedOut ? 'timeout' : 'provider_error', message, reason, field);
  return isDenial && !error.field ? new OAuthError('access_denied', message, reason) : error;
}

/** Judges any response but a callback, whatever its status and content type. A success gives undefined. */
export function failureIn(request: Refused, response: ProtocolResponse): FoyerError | undefined {
  const { client, step, proven } = request;
  const { status } = response;
  const blocked = botCheck(client.settings.name, response);
  // A bot check says nothing of the session, and may be gone at the next try.
  if (blocked) return new FoyerError(proven ? 'offline' : 'provider_error', blocked);
  const found = findErrorResponse(fieldsOf(response));
  if (status < 300 && !found) {
    const isCut = step === 'refresh' && response.json === undefined && /^\s*\{/.test(response.text);
    const message = `${client.settings.name}'s response was cut short. Try again.`;
    return isCut ? new UnclearFailure('invalid_response', message) : wrongEndpoint(request, response);
  }
  const said = found ?? looseWords(response);
  const refusal = toOAuthError({ ...request, status }, said);
  // A proof or an assertion carries this computer's time, so a wrong clock can have it refused.
  const minutes = Math.round(Math.abs(Date.parse(response.headers.date ?? '') - client.clock.now()) / 60_000);
  const isTimed = client.dpopKey ?? client.settings.clientAuth === 'private_key_jwt';
  const clock = `Correct this computer's clock, which is ${minutes} minutes off.`;
  if (isTimed && minutes >= 5) refusal.message = withSentence(refusal.message, clock);
  // Some servers send the device grant's two requests to wait with status 429, and a wrong client with 500.
  if (isOAuthError(refusal, 'slow_down', 'authorization_pending')) return refusal;
  if (isServerFault(status) || (status === 403 && proven && !found)) {
    const isSetUp = found && !proven && setUpError.test(refusal.reason);
    return isSetUp ? refusal : unavailable(client, status, quote(said, status));
  }
  // A framework's own 404 has an `error` field too, which says nothing of the request.
  if (found && (errorCodes.has(refusal.reason) || ![404, 405].includes(status))) return refusal;
  return wrongEndpoint(request, response) ?? refusal;
}
