import * as oauth from 'oauth4webapi';
import { protocolRequest, isObject } from '../providers/request.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { basicCredentials } from './client-auth.ts';
import type { Client, Tokens } from './client.ts';
import { callEndpoint, callWithToken } from './endpoint.ts';
import { findErrorResponse } from './error-response.ts';
import { isOAuthError, isPermanent } from './errors.ts';
import { isOutage, unavailable } from './http-status.ts';
import { apiHeaders } from './token-use.ts';

/** `invalid` says that the server does not take the token for a live one. */
export type Revocation = 'revoked' | 'invalid' | 'refused';

/** Revokes by a provider's own method, which names the access token alone. */
export async function revokeNonStandard(
  client: Client,
  tokens: Tokens,
  url: string,
  { method, auth, jsonField }: NonNullable<ProviderSettings['revocation']>,
): Promise<Revocation> {
  if (auth === 'basic' && client.secret === undefined) return 'refused';
  const json = jsonField === undefined ? undefined : { [jsonField]: tokens.access };
  const headers: Record<string, string> = { accept: 'application/json', ...apiHeaders(client) };
  if (json) headers['content-type'] = 'application/json';
  if (auth === 'basic') headers.authorization = basicCredentials(client);
  const trace = { providerId: client.settings.id, step: 'revocation' };
  const response = await (auth === 'token'
    ? callWithToken(client, tokens, url, { method, json, trace })
    : protocolRequest(client.send, {
        url,
        method,
        headers,
        trace,
        body: json && Buffer.from(JSON.stringify(json)),
      }));
  if (isOutage(response.status)) throw unavailable(client, response.status);
  if (auth === 'token' && response.status === 401) return 'invalid';
  // Some providers refuse with status 200.
  const refused = response.status >= 300 || (isObject(response.json) && findErrorResponse(response.json));
  return refused ? 'refused' : 'revoked';
}

/** Sends one revocation request (RFC 7009). Fails if the server could not be asked, so that it is asked again. */
export async function revokeToken(
  client: Client,
  token: string,
  hint: 'access_token' | 'refresh_token',
): Promise<Revocation> {
  try {
    await callEndpoint(client, 'revocation', (start, options) =>
      oauth.revocationRequest(...start, token, {
        ...options,
        additionalParameters: { token_type_hint: hint },
      }),
    );
    return 'revoked';
  } catch (error) {
    if (!isPermanent(error)) throw error;
    return isOAuthError(error, 'invalid_token') ? 'invalid' : 'refused';
  }
}
