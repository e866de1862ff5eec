// Dynamic client registration (RFC 7591).
import { FoyerError } from '../../shared/errors.ts';
import { explanationIn, findErrorResponse } from '../oauth/error-response.ts';
import { sanitizeProviderText } from '../oauth/errors.ts';
import { isServerFault } from '../oauth/http-status.ts';
import type { Send } from '../ports.ts';
import { strings, type Metadata } from '../providers/discovery.ts';
import { protocolRequest, isObject } from '../providers/request.ts';

type SecretMethod = 'client_secret_basic' | 'client_secret_post';
type Fields = Record<string, unknown>;

export interface Application {
  name: string;
  /** The first is preferred. The last is for a server that refuses the first request. */
  redirectUris: [string, ...string[]];
  scopes: string[];
}

export interface Registration {
  clientId: string;
  redirectUri: string;
  /** The client was registered for the device grant. */
  deviceFlow: boolean;
  secret?: { auth: SecretMethod; value: string };
}

const registerManually = 'Register a client there yourself, and give its client ID with the URL.';
const deviceGrant = 'urn:ietf:params:oauth:grant-type:device_code';
const secretMethods: SecretMethod[] = ['client_secret_basic', 'client_secret_post'];

export const authMethodsOf = (server: Metadata): string[] =>
  strings(server.token_endpoint_auth_methods_supported) ?? [];

export const secretMethodOf = (server: Metadata): SecretMethod | undefined =>
  secretMethods.find((method) => authMethodsOf(server).includes(method));

export function noRegistration(issuer: string, redirectUri: string): FoyerError {
  const message = `${new URL(issuer).host} does not let apps register. ${registerManually} Its redirect URI is ${redirectUri}.`;
  return new FoyerError('provider_error', message, 'clientId');
}

/** Gives the least that a server needs to know. A sign-in in the browser works with this alone. */
function essentialMetadata(server: Metadata, name: string, redirectUri: string) {
  const refreshes = strings(server.grant_types_supported)?.includes('refresh_token') ?? true;
  return {
    client_name: name,
    application_type: 'native',
    redirect_uris: [redirectUri],
    response_types: ['code'],
    grant_types: ['authorization_code', ...(refreshes ? ['refresh_token'] : [])],
    // A secret that is issued to one installation is a real one (RFC 8252 §8.4).
    token_endpoint_auth_method: authMethodsOf(server).includes('none')
      ? 'none'
      : (secretMethodOf(server) ?? 'none'),
  };
}

function fullMetadata(server: Metadata, { name, redirectUris: [redirectUri], scopes }: Application) {
  const essential = essentialMetadata(server, name, redirectUri);
  const hasDevice = strings(server.grant_types_supported)?.includes(deviceGrant);
  return {
    ...essential,
    grant_types: [...essential.grant_types, ...(hasDevice ? [deviceGrant] : [])],
    post_logout_redirect_uris: server.end_session_endpoint ? [redirectUri] : undefined,
    scope: scopes.join(' ') || undefined,
  };
}

function causeOf(status: number, error: unknown): string {
  if (error === 'invalid_redirect_uri') return 'It takes no redirect URI that a desktop app can receive.';
  if (String(error).endsWith('_software_statement'))
    return 'It registers only software that it has approved.';
  if (status === 401 || status === 403) return 'It registers only apps that its operator has allowed.';
  if (error === 'invalid_client_metadata') return 'It does not take a native client with the code grant.';
  return status === 400 ? '' : 'Its metadata names a registration endpoint that does not work as one.';
}

function refusal(host: string, status: number, response: Fields): FoyerError {
  const { error, description = explanationIn(response) } = findErrorResponse(response) ?? {};
  const said = sanitizeProviderText([...new Set([error, description])].filter(Boolean).join(': '));
  if (isServerFault(status)) {
    return new FoyerError('offline', `${host} answered ${status}${said && ` (${said})`}. Try again later.`);
  }
  const sentences = [
    `${host} did not register this app (${said || `status ${status}`}).`,
    causeOf(status, error),
    registerManually,
  ];
  return new FoyerError('provider_error', sentences.filter(Boolean).join(' '), 'clientId');
}

function secretIn(response: Fields, server: Metadata): Registration['secret'] {
  const { client_secret: value, token_endpoint_auth_method: named } = response;
  // A server that names no method has its default, which is Basic (RFC 7591 §2), unless it lists others.
  const method = named ?? (authMethodsOf(server).length > 0 ? secretMethodOf(server) : 'client_secret_basic');
  const auth = secretMethods.find((each) => each === method);
  return auth && typeof value === 'string' && value !== '' ? { auth, value } : undefined;
}

/** Registers a client (RFC 7591 §3). The registration access token is dropped, since nothing would use it. */
export async function register(
  send: Send,
  endpoint: string,
  server: Metadata,
  application: Application,
): Promise<Registration> {
  const { host } = new URL(endpoint);
  async function post(sent: ReturnType<typeof essentialMetadata>) {
    const { status, json } = await protocolRequest(send, {
      url: endpoint,
      method: 'POST',
      headers: { accept: 'application/json', 'content-type': 'application/json' },
      body: Buffer.from(JSON.stringify(sent)),
    });
    return { sent, status, response: isObject(json) ? json : {} };
  }

  let attempt = await post(fullMetadata(server, application));
  // Many servers refuse a private-use scheme, or a scope or grant that their own metadata lists.
  if (attempt.status === 400 || attempt.status === 422) {
    attempt = await post(essentialMetadata(server, application.name, application.redirectUris.at(-1) ?? ''));
  }
  const { sent, status, response } = attempt;
  const id = response.client_id;
  const clientId = typeof id === 'string' || Number.isSafeInteger(id) ? String(id) : '';
  if (status >= 300 || clientId === '') throw refusal(host, status, response);
  const [redirectUri = ''] = sent.redirect_uris;
  if (strings(response.redirect_uris)?.includes(redirectUri) === false) {
    throw new FoyerError(
      'invalid_response',
      `${host} registered another redirect URI than this app's. ${registerManually}`,
    );
  }
  const deviceFlow = (strings(response.grant_types) ?? sent.grant_types).includes(deviceGrant);
  return { clientId, redirectUri, deviceFlow, secret: secretIn(response, server) };
}
