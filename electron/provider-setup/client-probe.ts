// Asks a server whether it knows a client, by requests that cannot sign anybody in.
import * as oauth from 'oauth4webapi';
import { mentioned } from '../../shared/plain-text.ts';
import { redirectUri, targetOf } from '../../shared/redirect-uri.ts';
import {
  authorizationRequest,
  authorizationUrl,
  randomState,
  requestParameters,
} from '../oauth/authorization.ts';
import type { Client } from '../oauth/client.ts';
import { callEndpoint } from '../oauth/endpoint.ts';
import { explanationIn, fieldsOf, findErrorResponse } from '../oauth/error-response.ts';
import { sanitizeProviderText } from '../oauth/errors.ts';
import type { Send } from '../ports.ts';
import { parseUrl } from '../providers/address.ts';
import { protocolRequest, type ProtocolResponse } from '../providers/request.ts';
import { grants } from '../sign-in/grants/index.ts';

export interface Probe {
  /** `unclear` means that the response would be the same for a right set-up and a wrong one. */
  outcome: 'accepted' | 'refused' | 'unclear';
  /** This is the key of the entry that a refusal points at, where it does. */
  field?: string;
  /** These are the server's own words, made safe to show. */
  said: string;
}

const maxRedirects = 3;
const unknownClient = /(client|application).*(not found|unknown)|(unrecogni[sz]ed|unknown|invalid).client/i;

/** A loopback URI with no port stands for any free one, so the probe names one as a sign-in would. */
function probeRedirectUri({ settings }: Client, scheme: string): string {
  return redirectUri(settings, scheme).replace(/^(http:\/\/(?:\[::1\]|[^:/]+))(?=\/|$)/, '$1:49152');
}

function errorIn(response: ProtocolResponse): { error: string; description: string } {
  const fields = fieldsOf(response);
  const { error = '', description = explanationIn(fields) ?? '' } = findErrorResponse(fields) ?? {};
  return { error, description };
}

const quote = (...parts: string[]): string =>
  parts.some(Boolean) ? sanitizeProviderText(parts.filter(Boolean).join(': '), mentioned) : '';

/** Runs a step of the protocol, and gives the server's last response whatever the step made of it. */
async function observe<T>(
  client: Client,
  step: (client: Client) => Promise<T>,
): Promise<{ value?: T; response?: ProtocolResponse }> {
  let response: ProtocolResponse | undefined;
  const send: Send = async (request) => {
    const { status, headers, text } = (response = await protocolRequest(client.send, request));
    async function* body() {
      yield Buffer.from(text);
    }
    return { status, headers, body: body(), discard() {} };
  };
  try {
    return { value: await step({ ...client, send }), response };
  } catch (error) {
    if (response) return { response };
    throw error;
  }
}

/** Redeems a code that was never issued. A server that checks the client first then tells the two faults apart. */
async function redeemMadeUpCode(client: Client, scheme: string): Promise<ProtocolResponse> {
  const [grantType, parameters]: [string, Record<string, string>] =
    client.settings.grant === 'device'
      ? ['urn:ietf:params:oauth:grant-type:device_code', { device_code: randomState() }]
      : [
          'authorization_code',
          {
            code: randomState(),
            code_verifier: oauth.generateRandomCodeVerifier(),
            redirect_uri: probeRedirectUri(client, scheme),
          },
        ];
  const { response } = await observe(client, (observed) =>
    callEndpoint(observed, 'device_code' in parameters ? 'poll' : 'code', (start, options) =>
      oauth.genericTokenEndpointRequest(...start, grantType, parameters, options),
    ),
  );
  return response as ProtocolResponse;
}

function refusesClient(response: ProtocolResponse): boolean {
  const { error, description } = errorIn(response);
  // A service account may not redeem codes at all, and to be told so it had to be recognised.
  if (error === 'invalid_grant' || /grant.?type|\bgrant\b/i.test(description)) return false;
  if (/(invalid|incorrect|bad|unknown)_client/.test(error)) return true;
  if (/\bcode\b/i.test(description)) return false;
  if (/client.?(secret|credential)/i.test(description) || unknownClient.test(description)) return true;
  return response.status === 401 || (response.status === 404 && error !== '');
}

/** Tests the client ID, and the secret or key if the client has one. */
export async function probeTokenEndpoint(client: Client, scheme: string): Promise<Probe> {
  const response = await redeemMadeUpCode(client, scheme);
  const { error, description } = errorIn(response);
  const { status } = response;
  const said = quote(error, description) || `status ${status}`;
  if (refusesClient(response)) return { outcome: 'refused', field: 'clientId', said };
  if ([404, 405, 410].includes(status) || (status >= 300 && status < 400)) {
    return { outcome: 'refused', field: 'endpoints.token', said };
  }
  if (status === 200 && response.text.trimStart().startsWith('<')) {
    return { outcome: 'refused', field: 'endpoints.token', said: 'a web page' };
  }
  if (status >= 500 || status === 429) return { outcome: 'unclear', said };
  // A server that looks at the code first says the same to anybody, which a made-up secret or client shows.
  const { settings, secret } = client;
  const madeUp =
    secret === undefined || settings.clientAuth === 'private_key_jwt'
      ? { ...client, settings: { ...settings, clientId: randomState() } }
      : { ...client, secret: randomState() };
  return { outcome: refusesClient(await redeemMadeUpCode(madeUp, scheme)) ? 'accepted' : 'unclear', said };
}

/** These errors, sent to the redirect URI, say that the request itself is wrong. */
const faultyKeys = new Map([
  ['invalid_scope', 'scopes'],
  ['invalid_target', 'resource'],
  ['invalid_client', 'clientId'],
  ['unauthorized_client', 'grant'],
  ['unsupported_response_type', 'grant'],
]);

/** A server must not redirect for an unknown client or redirect URI (RFC 6749 §4.1.2.1), so it shows a page. */
function judgeErrorPage(status: number, text: string): Probe {
  const complaints = text
    .split(/\n|(?<=\.) /)
    .filter((each) => /invalid|unknown|match|\bnot\b|unregistered|unrecogni|disabled/i.test(each));
  const aboutRedirect = complaints.find((each) => /redirect.?(ur[il]|mismatch)|callback/i.test(each));
  const aboutClient = complaints.find((each) => /client|application/i.test(each));
  const words = aboutRedirect ?? aboutClient;
  const said = quote(words ?? '') || `status ${status}`;
  if (words === undefined) return { outcome: 'unclear', said };
  return { outcome: 'refused', field: aboutRedirect ? 'redirect' : 'clientId', said };
}

function visibleText(response: ProtocolResponse): string {
  const { error, description } = errorIn(response);
  if (error || description) return [error, description].filter(Boolean).join(': ');
  let hidden = false;
  const pieces = response.text.split('<').map((piece) => {
    const tag = /^(\/?)(script|style)\b/i.exec(piece);
    if (tag) hidden = tag[1] === '';
    return hidden ? '' : piece.slice(piece.indexOf('>') + 1);
  });
  return pieces.join('\n').replace(/&#?\w{1,8};/g, ' ');
}

function judgeErrorResponse(response: ProtocolResponse): Probe {
  const text = visibleText(response);
  const field = faultyKeys.get(errorIn(response).error);
  return field ? { outcome: 'refused', field, said: quote(text) } : judgeErrorPage(response.status, text);
}

/** Requests the sign-in page as a browser with no session would, to test the client ID and the redirect URI. */
export async function probeAuthorizationEndpoint(client: Client, scheme: string): Promise<Probe> {
  const { scopes } = client.settings;
  const uri = probeRedirectUri(client, scheme);
  // With `prompt=none`, an OpenID provider sends its error to the redirect URI instead of showing a login page.
  const request = authorizationRequest(
    client,
    { scopes, prompt: scopes.includes('openid') ? 'none' : undefined },
    uri,
  );
  const grant = grants[client.settings.grant];
  if (grant.route !== 'browser') return { outcome: 'unclear', said: 'no sign-in page' };
  const sent = await requestParameters(client, request, grant);
  const { value, response: pushed } = await observe(client, (observed) => authorizationUrl(observed, sent));
  if (!value) return judgeErrorResponse(pushed as ProtocolResponse);
  let url = value;
  for (let hops = 0; ; hops++) {
    const response = await protocolRequest(client.send, {
      url: url.href,
      method: 'GET',
      headers: { accept: 'text/html' },
    });
    const { status, headers } = response;
    const next = status >= 300 && status < 400 ? parseUrl(headers.location ?? '', url) : undefined;
    if (!next) {
      if (status === 404 && hops === 0)
        return { outcome: 'refused', field: 'endpoints.authorization', said: 'status 404' };
      const isErrorPage = [400, 401, 422].includes(status) || (status < 500 && /error/i.test(url.pathname));
      return isErrorPage ? judgeErrorResponse(response) : { outcome: 'unclear', said: `status ${status}` };
    }
    const parameters = new URLSearchParams(next.hash.slice(1) || next.search);
    const error = parameters.get('error') ?? '';
    const words = [error, parameters.get('error_description') ?? ''];
    if (targetOf(next) === targetOf(uri)) {
      const field = faultyKeys.get(error);
      return { outcome: field ? 'refused' : 'accepted', field, said: quote(...words) };
    }
    if (error) return judgeErrorPage(status, words.join(' '));
    if (next.origin !== url.origin || hops === maxRedirects)
      return { outcome: 'unclear', said: 'a redirect' };
    url = next;
  }
}

/** A server that has forgotten a client says so only in the browser, so it is asked before that opens. */
export async function isRegistrationGone(client: Client, scheme: string): Promise<boolean> {
  const { settings, secret, clock } = client;
  const expiresAt = (settings.registered?.secretExpiresAt ?? Infinity) * 1000;
  if (settings.clientAuth !== 'none' && (secret === undefined || clock.now() >= expiresAt)) return true;
  const atToken = await probeTokenEndpoint(client, scheme).catch(() => undefined);
  if (atToken?.outcome === 'accepted') return false;
  if (atToken?.field === 'clientId' && secret !== undefined) return true;
  const atPage = await probeAuthorizationEndpoint(client, scheme).catch(() => undefined);
  return atPage?.outcome !== 'accepted' && [atToken, atPage].some((probe) => probe?.field === 'clientId');
}
