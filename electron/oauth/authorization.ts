import { randomInt } from 'node:crypto';
import * as oauth from 'oauth4webapi';
import { setUp } from '../../shared/errors.ts';
import { checkAddress, isLocal } from '../providers/address.ts';
import type { Client, ClientConfiguration } from './client.ts';
import { callEndpoint } from './endpoint.ts';
import { asText } from './json.ts';
import { invalidResponse } from './errors.ts';
import { apiScopes, joinScopes, refreshedApiTokens } from './scopes.ts';
import { requireEndpoint } from './steps.ts';

/** The options of one sign-in. The vault stores them under these field names. */
export interface AuthorizationOptions {
  scopes: string[];
  prompt?: string;
  loginHint?: string;
  maxAge?: number;
  acrValues?: string[];
}

/** What a grant asked for. Only a request through the browser has a nonce and a redirect URI. */
export interface GrantRequest extends AuthorizationOptions {
  startedAt: number;
  nonce?: string;
  redirectUri?: string;
}

/** An authorization request (RFC 6749 §4.1.1). The vault stores it under these field names. */
export interface AuthorizationRequest extends GrantRequest {
  redirectUri: string;
  state: string;
  nonce: string;
  verifier: string;
}

const alphabet = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789';

/** Makes a `state` or `nonce` of 190 bits. Every known provider accepts 22 to 32 letters and digits. */
export function randomState(): string {
  return Array.from({ length: 32 }, () => alphabet.charAt(randomInt(alphabet.length))).join('');
}

export function authorizationRequest(
  client: Client,
  options: AuthorizationOptions,
  redirectUri: string,
): AuthorizationRequest {
  return {
    ...options,
    redirectUri,
    state: randomState(),
    nonce: randomState(),
    verifier: oauth.generateRandomCodeVerifier(),
    startedAt: client.clock.now(),
  };
}

export function resourceParameters({ settings }: ClientConfiguration): [string, string][] {
  return (settings.resource ?? []).map((resource) => ['resource', resource]);
}

/** Builds the parameters that the browser, device and client-credentials requests share. */
export function authorizationParameters(
  configuration: ClientConfiguration,
  options: AuthorizationOptions,
): URLSearchParams {
  const { settings } = configuration;
  const parameters = new URLSearchParams([
    ...Object.entries(settings.params ?? {}),
    ...resourceParameters(configuration),
  ]);
  const values = {
    scope: joinScopes(settings, options.scopes),
    prompt: options.prompt,
    login_hint: options.loginHint,
    max_age: options.maxAge?.toString(),
    acr_values: options.acrValues?.join(' '),
  };
  for (const [name, value] of Object.entries(values)) if (value) parameters.set(name, value);
  return parameters;
}

/** Adds what the tokens for the other APIs will need, so that the person consents once. */
export function consentParameters(
  configuration: ClientConfiguration,
  options: AuthorizationOptions,
): URLSearchParams {
  const { settings } = configuration;
  // `.default` stands for whatever the client is registered for, and is refused beside any other scope.
  const scopes = [...options.scopes, ...apiScopes(settings).filter((scope) => !scope.endsWith('/.default'))];
  const parameters = authorizationParameters(configuration, { ...options, scopes: [...new Set(scopes)] });
  for (const resource of refreshedApiTokens(settings).flatMap((token) => token.resource ?? [])) {
    if (!parameters.has('resource', resource)) parameters.append('resource', resource);
  }
  const scope = parameters.get('scope');
  if (settings.scopeParam && scope) {
    parameters.delete('scope');
    parameters.set(settings.scopeParam, scope);
  }
  return parameters;
}

export interface ResponseType {
  /** Gives a grant's own part of the authorization request, such as `response_type`. */
  parameters(client: Client, request: AuthorizationRequest): Promise<Record<string, string>>;
}

export async function requestParameters(client: Client, request: AuthorizationRequest, grant: ResponseType) {
  const { settings } = client;
  const parameters = consentParameters(client, request);
  parameters.set('client_id', settings.clientId);
  parameters.set('redirect_uri', request.redirectUri);
  parameters.set('state', request.state);
  if (request.scopes.includes('openid')) parameters.set('nonce', request.nonce);
  if (settings.responseMode) parameters.set('response_mode', settings.responseMode);
  for (const [name, value] of Object.entries(await grant.parameters(client, request)))
    parameters.set(name, value);
  return parameters;
}

/** An ID token is ignored unless there are an issuer and keys to verify it with. */
export function expectsIdToken({ server }: ClientConfiguration, { scopes }: AuthorizationOptions): boolean {
  return scopes.includes('openid') && server.issuer !== undefined && server.endpoints.jwks !== undefined;
}

async function pushRequest(client: Client, parameters: URLSearchParams): Promise<URLSearchParams> {
  const fields = await callEndpoint(client, 'push', (start, options) =>
    oauth.pushedAuthorizationRequest(...start, parameters, options),
  );
  const requestUri = asText(fields.request_uri);
  if (!requestUri) {
    const advice = setUp('Check "endpoints.pushedAuthorization", or turn "par" off.');
    throw invalidResponse(client.settings.name, 'it has no "request_uri"', advice);
  }
  return new URLSearchParams({ client_id: client.settings.clientId, request_uri: requestUri });
}

/** Builds the browser's URL. A `request_uri` works once (RFC 9126 §4), so each call pushes a new request. */
export async function authorizationUrl(client: Client, plain: URLSearchParams): Promise<URL> {
  const { settings, server } = client;
  let url = new URL(requireEndpoint(client, 'authorization'));
  const parameters = settings.par || server.requiresPar ? await pushRequest(client, plain) : plain;
  for (const name of parameters.keys()) url.searchParams.delete(name);
  for (const [name, value] of parameters) url.searchParams.append(name, value);

  if (settings.loginPage) {
    const inner = url.href;
    url = new URL(settings.loginPage.url);
    url.searchParams.set(settings.loginPage.param, inner);
  }
  return checkAddress(url.href, isLocal(settings), `${settings.name}'s sign-in page`);
}
