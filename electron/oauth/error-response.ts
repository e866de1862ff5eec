// A message about an error response has three parts: what the provider said, the likely cause, and the advice.
import type { ErrorCode } from '../../shared/errors.ts';
import { traitsOf } from '../../shared/grants.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { errorCodes } from '../trace.ts';
import { OAuthError, sanitizeProviderText } from './errors.ts';
import { asText, isObject, type Fields } from './json.ts';
import type { Step } from './steps.ts';

export interface ErrorResponse {
  error: string;
  description?: string;
}

/** Some providers have names of their own for the registered errors. */
const synonyms = new Map([
  ['authorization_declined', 'access_denied'],
  ['user_denied', 'access_denied'],
  ['user_cancelled_login', 'access_denied'],
  ['user_cancelled_authorize', 'access_denied'],
  ['token_expired', 'expired_token'],
  ['bad_verification_code', 'invalid_grant'],
  ['bad_refresh_token', 'invalid_grant'],
  ['invalid_refresh_token', 'invalid_grant'],
  ['invalid_code', 'invalid_grant'],
  ['incorrect_client_credentials', 'invalid_client'],
  ['invalid_client_id', 'invalid_client'],
  ['bad_client_secret', 'invalid_client'],
  ['redirect_uri_mismatch', 'invalid_redirect_uri'],
  ['bad_redirect_uri', 'invalid_redirect_uri'],
  ['unauthorized_scope_error', 'invalid_scope'],
  ['invalid_resource', 'invalid_target'],
  ['device_flow_disabled', 'unauthorized_client'],
]);

const firstText = (fields: Fields, ...names: string[]): string | undefined =>
  names.map((name) => asText(fields[name])).find((text) => text !== undefined);

/** Gives the explanation in a body that has no error code. */
export function explanationIn(fields: Fields): string | undefined {
  return firstText(
    fields,
    'error_description',
    'error_message',
    'errorSummary',
    'errmsg',
    'message',
    'msg',
    'detail',
  );
}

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

export function quote({ error, description }: ErrorResponse): string {
  return sanitizeProviderText(description ? `${error}: ${description}` : error);
}

export function clientAdvice({ id, clientAuth }: ProviderSettings): string {
  if (clientAuth === 'none') {
    return `The client ID may be wrong, or the client may be registered as one with a secret. Check "clientId" for "${id}", and make it a public (native) client at the provider or set "clientAuth".`;
  }
  const credential = clientAuth === 'private_key_jwt' ? 'private key, its "keyId"' : 'client secret';
  return `The client ID or its credential may be wrong or expired. Check "clientId" for "${id}", the ${credential}, and that the client is registered for ${clientAuth} ("clientAuth").`;
}

const grantNames: Partial<Record<Step, string>> = {
  refresh: 'refresh token',
  device: 'device',
  poll: 'device',
  service: 'client credentials',
};

/** `invalid_request` and unknown errors stand for anything, so the description decides. */
export function adviceByDescription(
  settings: ProviderSettings,
  step: Step,
  description: string,
): string | undefined {
  const { id } = settings;
  if (/code.?challenge|pkce/i.test(description) && step === 'device') {
    return `The client is registered to need PKCE. Set "devicePkce": true for "${id}".`;
  }
  if (/redirect.?ur[il]/i.test(description)) {
    return step === 'refresh'
      ? `Set "refreshWithRedirectUri": true for "${id}".`
      : adviceFor(settings, step, 'invalid_redirect_uri');
  }
  if (/single.page app|cross.origin/i.test(description)) {
    return 'The client is registered for a web page. Register its redirect URI for a native (desktop) app instead.';
  }
  if (/refresh.?token/i.test(description) && step === 'refresh')
    return adviceFor(settings, step, 'invalid_grant');
  if (/client.?(secret|assertion|authentication)/i.test(description)) return clientAdvice(settings);
  if (/\bprompt\b/i.test(description)) {
    return `The provider does not take the "prompt" that was sent. Set "prompt", "chooseAccountPrompt" or "offlineConsent": false for "${id}".`;
  }
  if (/\bdpop\b/i.test(description)) return adviceFor(settings, step, 'invalid_dpop_proof');
  if (/pushed authori[sz]ation/i.test(description))
    return `The client must push its request. Set "par": true for "${id}".`;
  return undefined;
}

function adviceFor(settings: ProviderSettings, step: Step, reason: string): string | undefined {
  const { id } = settings;
  const allowGrant = `Allow the ${grantNames[step] ?? (traitsOf(settings).isImplicit ? 'implicit' : 'authorization code')} grant for the client at the provider`;
  const advice = {
    invalid_client: clientAdvice(settings),
    access_denied: `The client was refused, and the person had no part in it. ${clientAdvice(settings)}`,
    unauthorized_client: `The client may not sign in this way. ${allowGrant}, and check "clientId" for "${id}" and the secret if there is one.`,
    unsupported_grant_type: `The grant is turned off, or the request was not understood. ${allowGrant}, or change "grant" or "tokenRequestFormat" for "${id}".`,
    unsupported_response_type: `The client is registered for another flow. ${allowGrant}, or change "grant" for "${id}".`,
    unsupported_response_mode: `Remove "responseMode" for "${id}", or set one that the provider takes.`,
    'invalid_scope insufficient_scope': `A scope is unknown, missing or not allowed for this client. Correct "scopes" for "${id}", or allow them for the client at the provider.`,
    invalid_target: `The provider does not know the API, or the client may not use it. Correct "resource" or the tokens under "apis" for "${id}".`,
    invalid_redirect_uri: `The redirect URI is not the registered one. Register it at the provider exactly as the app shows it, or change "redirect" for "${id}".`,
    invalid_grant:
      step !== 'code'
        ? 'The grant has expired or was withdrawn. Sign in again.'
        : `The code has expired, was used, or belongs to another client or server. Sign in again; if it repeats, check the redirect URI, "clientId" and endpoints.token for "${id}".`,
    'expired_token invalid_token': 'It has expired or was withdrawn. Start the sign-in again.',
    'login_required interaction_required account_selection_required': `The provider has to show a page first. Sign in again, and remove "prompt": "none" for "${id}" if it is set.`,
    consent_required:
      "The scopes need consent, perhaps an administrator's. Sign in again, or have the client approved at the provider.",
    unmet_authentication_requirements: `The login was not of the strength that was asked for. Set up that method at the provider, or change "acrValues" for "${id}".`,
    invalid_request_uri: `The pushed request has expired or was used. Sign in again; if it repeats, turn "par" off for "${id}".`,
    request_uri_not_supported: `The provider takes no pushed requests. Turn "par" off for "${id}".`,
    'invalid_request_object request_not_supported registration_not_supported': `The app sends no request object or registration of its own. Remove any from "params" for "${id}", and do not require signed requests for the client at the provider.`,
    'invalid_dpop_proof use_dpop_nonce': `The client and the app disagree on DPoP. Set "dpop" for "${id}" as the client is registered, and check this computer's clock.`,
    unsupported_token_type: 'The provider cannot do this with that kind of token.',
    'server_error temporarily_unavailable':
      "The fault is at the provider. Try again in a moment; if it repeats, its administrator's log has the cause.",
  };
  return Object.entries(advice).find(([codes]) => codes.split(' ').includes(reason))?.[1];
}

/** Some providers answer `access_denied` to a wrong set-up too, and only the description tells. */
function setUpDenial({ id }: ProviderSettings, description: string): [ErrorCode, string] | undefined {
  if (/service not found|audience|resource server/i.test(description)) {
    return [
      'provider_error',
      `The provider does not know the API, or the client may not use it. Correct "resource", or the audience in "params", for "${id}".`,
    ];
  }
  if (/not assigned|policy|\badministrator/i.test(description)) {
    return [
      'access_denied',
      'A rule at the provider refused. Have its administrator assign your account to the client, or allow the client and its scopes in the access policy.',
    ];
  }
  return undefined;
}

/** Providers that need the scopes with a refresh refuse one that has none in many different words. */
function scopeHint(
  { id, refreshWithScope }: ProviderSettings,
  step: Step,
  reason: string,
): string | undefined {
  const mayNeedScope =
    reason === 'invalid_scope' || reason === 'invalid_request' || reason === 'invalid_target';
  return step === 'refresh' && mayNeedScope && !refreshWithScope
    ? `If the provider wants the scopes with each refresh, set "refreshWithScope": true for "${id}" and sign in again.`
    : undefined;
}

interface Context {
  step: Step;
  status?: number;
  /** A cause that the HTTP response points to. It follows the advice. */
  hint?: string;
  /** The callback lacks the `iss` that would show that the provider wrote it. */
  unattributed?: boolean;
}

export function toOAuthError(
  settings: ProviderSettings,
  response: ErrorResponse,
  context: Context,
): OAuthError {
  const { step, status, hint, unattributed } = context;
  const { id, name } = settings;
  const spelled = response.error.toLowerCase();
  const reason = synonyms.get(spelled) ?? spelled;
  const said = unattributed
    ? `${errorCodes.has(reason) ? reason : 'an unknown error'}, in a response with no "iss"`
    : quote(response);
  const description = unattributed ? '' : `${response.error} ${response.description ?? ''}`;

  // Only the browser and the device flow's poll can report what the person chose.
  if (reason === 'access_denied' && (step === 'callback' || (step === 'poll' && status !== 401))) {
    const [code, advice] = setUpDenial(settings, description) ?? [];
    if (code) return new OAuthError(code, `${name} refused the sign-in (${said}). ${advice}`, reason);
    const message = `Access was not granted at ${name} (${said}). If you declined, sign in again to allow it. If you did not, a rule at the provider did: have your account assigned to the client, and check "scopes" and "params" for "${id}".`;
    return new OAuthError('access_denied', message, reason);
  }
  const advice =
    adviceFor(settings, step, reason) ??
    adviceByDescription(settings, step, description) ??
    (status === 401 ? clientAdvice(settings) : undefined) ??
    `A parameter may be missing or not allowed. Compare "scopes", "params" and "tokenParams" for "${id}" with the provider's documents.`;
  const code = reason === 'expired_token' && step === 'poll' ? 'timeout' : 'provider_error';
  const steps = [advice, scopeHint(settings, step, reason), hint].filter(Boolean).join(' ');
  return new OAuthError(code, `${name} refused the request (${said}). ${steps}`, reason);
}
