// Dynamic client registration (RFC 7591).
import { FoyerError } from '../../shared/errors.ts';
import { quoted } from '../../shared/plain-text.ts';
import { redirectUri } from '../../shared/redirect-uri.ts';
import type { ProviderEntry } from '../../shared/setup.ts';
import type { SecretBinding } from '../accounts/client-secrets.ts';
import { explanationIn, findErrorResponse } from '../oauth/error-response.ts';
import { sanitizeProviderText } from '../oauth/errors.ts';
import { isServerFault } from '../oauth/http-status.ts';
import type { Product, Send } from '../ports.ts';
import { strings, toServer, type Metadata } from '../providers/discovery.ts';
import { protocolRequest, isObject } from '../providers/request.ts';
import { traced } from '../trace.ts';
import { settingsOf } from './window-entry.ts';

type SecretMethod = 'client_secret_basic' | 'client_secret_post';
type Fields = Record<string, unknown>;

export interface ClientEntry {
  entry: ProviderEntry & { id: string };
  /** The secret goes into the vault, never into the file. */
  secret?: { binding: SecretBinding; value: string };
}

const registerManually = 'Register a client there yourself, and enter its client ID.';
const deviceGrant = 'urn:ietf:params:oauth:grant-type:device_code';
const secretMethods: SecretMethod[] = ['client_secret_basic', 'client_secret_post'];

export const authMethodsOf = (server: Metadata): string[] =>
  strings(server.token_endpoint_auth_methods_supported) ?? [];

export const secretMethodOf = (server: Metadata): SecretMethod | undefined =>
  secretMethods.find((method) => authMethodsOf(server).includes(method));

export function noRegistration(issuer: string, uri: string): FoyerError {
  const message = `${new URL(issuer).host} names no way for apps to register. ${registerManually} Its redirect URI is ${uri}.`;
  return new FoyerError('provider_error', message, 'clientId');
}

/** Gives the least that a server needs to know. A sign-in in the browser works with this alone. */
function essentialMetadata(server: Metadata, { name, homepage }: Product, uri: string) {
  const refreshes = strings(server.grant_types_supported)?.includes('refresh_token') ?? true;
  return {
    client_name: name,
    client_uri: homepage,
    application_type: 'native',
    redirect_uris: [uri],
    response_types: ['code'],
    grant_types: ['authorization_code', ...(refreshes ? ['refresh_token'] : [])],
    // A secret that is issued to one installation is a real one (RFC 8252 §8.4).
    token_endpoint_auth_method: authMethodsOf(server).includes('none')
      ? 'none'
      : (secretMethodOf(server) ?? 'none'),
  };
}

function fullMetadata(server: Metadata, product: Product, uri: string, scopes: string[]) {
  const essential = essentialMetadata(server, product, uri);
  const hasDevice = strings(server.grant_types_supported)?.includes(deviceGrant);
  return {
    ...essential,
    grant_types: [...essential.grant_types, ...(hasDevice ? [deviceGrant] : [])],
    post_logout_redirect_uris: server.end_session_endpoint ? [uri] : undefined,
    scope: scopes.join(' ') || undefined,
  };
}

function refusal(host: string, status: number, response: Fields): FoyerError {
  const { error, description = explanationIn(response) } = findErrorResponse(response) ?? {};
  const said = [...new Set([error, description])].filter(Boolean).join(': ');
  const failed = `${host} did not register this app: ${said ? sanitizeProviderText(said, quoted) : `status ${status}`}.`;
  if (isServerFault(status)) return new FoyerError('offline', `${failed} Try again later.`);
  return new FoyerError('provider_error', `${failed} ${registerManually}`, 'clientId');
}

function secretIn(response: Fields, server: Metadata): { auth: SecretMethod; value: string } | undefined {
  const { client_secret: value, token_endpoint_auth_method: named } = response;
  // A server that names no method has its default, which is Basic (RFC 7591 §2), unless it lists others.
  const method = named ?? (authMethodsOf(server).length > 0 ? secretMethodOf(server) : 'client_secret_basic');
  const auth = secretMethods.find((each) => each === method);
  return auth && typeof value === 'string' && value !== '' ? { auth, value } : undefined;
}

/** Registers a client (RFC 7591 §3). The registration access token is dropped, since nothing would use it. */
export async function register(
  send: Send,
  entry: ClientEntry['entry'],
  server: Metadata,
  product: Product,
): Promise<ClientEntry> {
  const settings = settingsOf(entry);
  const { registration: endpoint, token: tokenEndpoint = '', device } = toServer(settings, server).endpoints;
  const preferred = redirectUri(settings, product.scheme);
  if (!endpoint) throw noRegistration(server.issuer, preferred);
  const { host } = new URL(endpoint);
  const post = async (sent: ReturnType<typeof essentialMetadata>) => {
    const { status, json } = await protocolRequest(traced(send, settings.id, 'registration'), {
      url: endpoint,
      method: 'POST',
      headers: { accept: 'application/json', 'content-type': 'application/json' },
      body: Buffer.from(JSON.stringify(sent)),
    });
    return { sent, status, response: isObject(json) ? json : {} };
  };

  let attempt = await post(fullMetadata(server, product, preferred, settings.scopes));
  // Many servers refuse a private-use scheme, or a scope or grant that their own metadata lists.
  if (attempt.status === 400 || attempt.status === 422) {
    const loopback = redirectUri({ ...settings, redirect: 'loopback' }, product.scheme);
    attempt = await post(essentialMetadata(server, product, loopback));
  }
  const { sent, status, response } = attempt;
  const id = response.client_id;
  const clientId = typeof id === 'string' || Number.isSafeInteger(id) ? String(id) : '';
  if (status >= 300 || clientId === '') throw refusal(host, status, response);
  const [uri = ''] = sent.redirect_uris;
  if (strings(response.redirect_uris)?.includes(uri) === false) {
    throw new FoyerError('invalid_response', `${host} registered another redirect URI. ${registerManually}`);
  }
  const deviceFlow = (strings(response.grant_types) ?? sent.grant_types).includes(deviceGrant);
  const secret = secretIn(response, server);
  // Zero stands for never (RFC 7591 §3.2.1).
  const expiry = Math.floor(Number(response.client_secret_expires_at));
  const expires = secret && Number.isSafeInteger(expiry) && expiry > 0;
  return {
    entry: {
      ...entry,
      clientId,
      clientAuth: secret?.auth,
      clientSecret: undefined,
      registered: { clientId, ...(expires && { secretExpiresAt: expiry }) },
      ...(uri !== preferred && { redirect: 'loopback', redirectRelay: undefined }),
      ...(device && !deviceFlow && { deviceFlow: false }),
    },
    secret: secret && { binding: { providerId: entry.id, clientId, tokenEndpoint }, value: secret.value },
  };
}
