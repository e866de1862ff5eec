import * as oauth from 'oauth4webapi';
import { traitsOf } from '../../shared/grants.ts';
import { protocolRequest, isObject } from '../providers/request.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { basicCredentials } from './client-auth.ts';
import type { Client, Tokens } from './client.ts';
import { callEndpoint, callWithToken } from './endpoint.ts';
import { findErrorResponse } from './error-response.ts';
import { isPermanent } from './errors.ts';
import { isOutage, unavailable } from './http-status.ts';
import { apiHeaders } from './token-use.ts';

async function revokeNonStandard(
  client: Client,
  tokens: Tokens,
  url: string,
  { method, auth, jsonField }: NonNullable<ProviderSettings['revocation']>,
): Promise<boolean> {
  if (auth === 'basic' && client.secret === undefined) return false;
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
  // Some providers refuse with status 200.
  return response.status < 300 && !(isObject(response.json) && findErrorResponse(response.json));
}

/** Sends one revocation request (RFC 7009). */
async function revokeToken(client: Client, token: string, hint: string): Promise<boolean> {
  try {
    await callEndpoint(client, 'revocation', (start, options) =>
      oauth.revocationRequest(...start, token, {
        ...options,
        additionalParameters: { token_type_hint: hint },
      }),
    );
    return true;
  } catch (error) {
    if (isPermanent(error)) return false;
    throw error;
  }
}

/** Tells whether the provider revoked the tokens. Fails if it could not be asked, so that it is asked again. */
export async function revokeTokens(client: Client, tokens: Tokens): Promise<boolean> {
  const { settings, server } = client;
  const url = server.endpoints.revocation;
  if (!url || traitsOf(settings).isIdTokenOnly) return false;
  if (settings.revocation) return revokeNonStandard(client, tokens, url, settings.revocation);
  const refreshRevoked = tokens.refresh && (await revokeToken(client, tokens.refresh, 'refresh_token'));
  // Not every server ends the access token with the refresh token, and some revoke only the latter.
  const accessRevoked = await revokeToken(client, tokens.access, 'access_token');
  return typeof refreshRevoked === 'boolean' ? refreshRevoked : accessRevoked;
}
