import * as oauth from 'oauth4webapi';
import { toFailure } from '../../shared/errors.ts';
import type { TraceLabel } from '../ports.ts';
import { protocolRequest, type ProtocolResponse } from '../providers/request.ts';
import { redactor } from '../redaction/redactor.ts';
import { clientAuthentication } from './client-auth.ts';
import type { Client, ClientConfiguration, Tokens } from './client.ts';
import { dpopProof } from './dpop.ts';
import { failureIn, fieldsOf } from './error-response.ts';
import { invalidResponse, isOAuthError } from './errors.ts';
import type { Fields } from './json.ts';
import { requireEndpoint, steps, type Step } from './steps.ts';
import { apiHeaders, noteNonce, presentToken } from './token-use.ts';

// Node loads its fetch classes on first use, which would otherwise be in the middle of the code exchange.
void Response.json({}).json();

/**
 * No provider's entry may set these. A page that could name a secret would have its guess at a token's end
 * hidden along with what follows an echo, and so read the token letter by letter.
 */
const secretParameters = ['code', 'code_verifier', 'refresh_token', 'device_code', 'client_assertion'];

/** Describes the authorization server and the client in oauth4webapi's types. */
export function parties({
  server,
  settings,
}: ClientConfiguration): [oauth.AuthorizationServer, oauth.Client] {
  const { endpoints } = server;
  return [
    {
      // With no issuer, this only serves as a client assertion's audience (RFC 7523 §3).
      issuer: server.issuer ?? endpoints.token ?? endpoints.authorization ?? settings.id,
      token_endpoint: endpoints.token,
      revocation_endpoint: endpoints.revocation,
      introspection_endpoint: endpoints.introspection,
      device_authorization_endpoint: endpoints.device,
      pushed_authorization_request_endpoint: endpoints.pushedAuthorization,
      authorization_response_iss_parameter_supported: server.sendsIss,
    },
    { client_id: settings.clientId },
  ];
}

/** Builds a request with oauth4webapi. */
export type BuildRequest = (
  start: [oauth.AuthorizationServer, oauth.Client, oauth.ClientAuth],
  options: oauth.HttpRequestOptions<'POST', URLSearchParams>,
) => Promise<Response>;

type Outgoing = { headers: Headers; body: URLSearchParams; trace: TraceLabel };

async function post(client: Client, step: Step, url: URL, init: Outgoing): Promise<ProtocolResponse> {
  const { settings, dpopKey, nonces } = client;
  const headers = Object.fromEntries(init.headers);
  const asJson = settings.tokenRequestFormat === 'json' && init.body.has('grant_type');
  if (asJson) headers['content-type'] = 'application/json';
  // RFC 9449 asks for no proof at revocation, but some servers revoke a bound token only with one.
  if (dpopKey && (step === 'push' || step === 'revocation' || steps[step].endpoint === 'token')) {
    const nonce = nonces.get(`server ${url.origin}`);
    headers.dpop = await dpopProof(dpopKey, { method: 'POST', url, now: client.clock.now(), nonce });
  }
  const body = Buffer.from(asJson ? JSON.stringify(Object.fromEntries(init.body)) : init.body.toString());
  const response = await protocolRequest(client.send, {
    url: url.href,
    method: 'POST',
    headers,
    body,
    signal: client.signal,
    trace: init.trace,
    // The network repeats a request byte for byte, and a server refuses a proof or assertion that it has seen.
    // A code that has arrived once is spent anyway, so its proof does not matter.
    repeatable: !init.body.has('client_assertion') && (!headers.dpop || step === 'code'),
  });
  const nonce = response.headers['dpop-nonce'];
  if (nonce) nonces.set(`server ${url.origin}`, nonce);
  return response;
}

/**
 * Sends a request that oauth4webapi builds, and reads a successful response. An error response becomes a
 * `FoyerError`, whatever its status and content type. With `proven`, the same request has just been answered.
 */
export async function callEndpoint<T = Fields>(
  client: Client,
  step: Step,
  request: BuildRequest,
  {
    proven = steps[step].proven ?? false,
    read = async (fields) => fields as T,
  }: { proven?: boolean; read?: (fields: Fields) => Promise<T> } = {},
): Promise<T> {
  const { endpoint, trace: traceStep = endpoint } = steps[step];
  requireEndpoint(client, endpoint);
  const authenticate = await clientAuthentication(client);
  const [server, identity] = parties(client);
  let result!: T;
  const send = () =>
    request([server, identity, () => undefined], {
      // Every endpoint has passed checkAddress, which allows plain http on loopback alone.
      [oauth.allowInsecureRequests]: true,
      [oauth.customFetch]: async (url, { headers: given, body }) => {
        // The client authenticates here because an assertion's audience may be the endpoint's URL.
        const audience = client.settings.assertionAudience === 'endpoint' ? url : server.issuer;
        const headers = new Headers(given);
        await authenticate({ ...server, issuer: audience }, identity, body, headers);
        const trace: TraceLabel = { providerId: client.settings.id, step: traceStep };
        redactor.learnClientSecret(client.secret);
        redactor.learn(secretParameters.flatMap((name) => body.getAll(name)));
        redactor.learn([headers.get('authorization')?.split(' ')[1]]);
        const response = await post(client, step, new URL(url), { headers, body, trace });
        try {
          const failure = failureIn({ client, step, proven }, response);
          if (failure) throw failure;
          result = await read(fieldsOf(response));
        } catch (error) {
          if (!isOAuthError(error, 'authorization_pending', 'use_dpop_nonce'))
            trace.failed = toFailure(error).message;
          throw error;
        }
        return new Response();
      },
    });
  await checked(client, () =>
    send().catch((error: unknown) => {
      if (!isOAuthError(error, 'use_dpop_nonce')) throw error;
      return send();
    }),
  );
  return result;
}

/** Runs a step of oauth4webapi, and drops its errors' causes, which hold whole responses with tokens. */
export async function checked<T>({ settings }: ClientConfiguration, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof oauth.OperationProcessingError || error instanceof oauth.UnsupportedOperationError) {
      throw invalidResponse(settings.name, error.message.replace('"response" body ', 'the '));
    }
    throw error;
  }
}

/** Calls an endpoint that takes the access token, and follows no redirect. */
export async function callWithToken(
  client: Client,
  tokens: Tokens,
  address: string,
  { method = 'GET', json, trace }: { method?: string; json?: Fields; trace: TraceLabel },
): Promise<ProtocolResponse> {
  const url = new URL(address);
  const send = async () => {
    const presented = await presentToken(client, tokens, method, url);
    const type: Record<string, string> = json ? { 'content-type': 'application/json' } : {};
    return protocolRequest(client.send, {
      url: presented.url,
      method,
      headers: { accept: 'application/json', ...apiHeaders(client), ...type, ...presented.headers },
      body: json && Buffer.from(JSON.stringify(json)),
      trace,
      repeatable: !presented.headers.dpop,
      signal: client.signal,
    });
  };
  const response = await send();
  return noteNonce(client, url, response) ? send() : response;
}
