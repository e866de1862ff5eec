// These grants need no browser: they renew a session's token, or obtain one for another API.
import * as oauth from 'oauth4webapi';
import type { ApiToken } from '../providers/settings.ts';
import type { Client, TokenResponse } from './client.ts';
import { requestTokens } from './grants.ts';
import { joinScopes } from './scopes.ts';

type Target = Pick<ApiToken, 'scopes' | 'resource' | 'audience'>;

function requestGrant(
  client: Client,
  grantType: string,
  { scopes = [], resource = [], audience }: Target,
  fields: Record<string, string | undefined>,
): Promise<TokenResponse> {
  const parameters = new URLSearchParams(resource.map((each) => ['resource', each]));
  const named = [
    ...Object.entries(fields),
    ['scope', joinScopes(client.settings, scopes)],
    ['audience', audience],
  ] as const;
  for (const [name, value] of named) if (value) parameters.set(name, value);
  return requestTokens(client, (start, options) =>
    oauth.genericTokenEndpointRequest(...start, grantType, parameters, options),
  );
}

/** Sends a refresh (RFC 6749 §6). A service account has no refresh token, and repeats its own grant. */
export function renewToken(
  client: Client,
  { refreshToken, redirectUri, ...target }: Target & { refreshToken?: string; redirectUri?: string },
): Promise<TokenResponse> {
  const { params = {}, refreshWithRedirectUri } = client.settings;
  if (refreshToken === undefined) return requestGrant(client, 'client_credentials', target, params);
  const fields = {
    refresh_token: refreshToken,
    redirect_uri: refreshWithRedirectUri ? redirectUri : undefined,
  };
  return requestGrant(client, 'refresh_token', target, fields);
}

/** Describes another server or client, which gets neither the provider's secret nor its deviations. */
function otherClient(client: Client, { endpoint, clientId }: ApiToken): Client {
  const { id, name, grant, redirect } = client.settings;
  const endpoints = { token: endpoint ?? client.server.endpoints.token };
  return {
    ...client,
    secret: undefined,
    server: { endpoints, sendsIss: false, requiresPar: false, requiresDpop: false },
    settings: {
      id,
      name: endpoint ? new URL(endpoint).host : name,
      grant,
      redirect,
      clientId: clientId ?? client.settings.clientId,
      clientAuth: 'none',
      discovery: false,
      endpoints,
      scopes: [],
      apis: [],
    },
  };
}

/** Swaps one of the account's tokens for an API's, by RFC 8693 or by RFC 7523 §2.1. */
export function exchangeToken(
  own: Client,
  api: ApiToken,
  subject: { type: 'access_token' | 'id_token'; token: string },
  asOwnClient: boolean,
): Promise<TokenResponse> {
  const client = asOwnClient ? own : otherClient(own, api);
  if (api.grant === 'jwt_bearer') {
    return requestGrant(client, 'urn:ietf:params:oauth:grant-type:jwt-bearer', api, {
      assertion: subject.token,
    });
  }
  return requestGrant(client, 'urn:ietf:params:oauth:grant-type:token-exchange', api, {
    subject_token: subject.token,
    subject_token_type: `urn:ietf:params:oauth:token-type:${subject.type}`,
    requested_token_type: 'urn:ietf:params:oauth:token-type:access_token',
  });
}
