import * as oauth from 'oauth4webapi';
import {
  requireEndpoint,
  resourceParameters,
  authorizationParameters,
  type AuthorizationRequest,
  type AuthorizationOptions,
} from './authorization.ts';
import type { CheckedCallback } from './callback.ts';
import type { Client, TokenResponse } from './client.ts';
import { sendRequest } from './endpoint.ts';
import { invalidResponse } from './errors.ts';
import { apiScopes, joinScopes } from './scopes.ts';
import { readTokenResponse } from './token-response.ts';

export async function requestTokens(
  client: Client,
  request: Parameters<typeof sendRequest>[1],
  { proven = false } = {},
): Promise<TokenResponse> {
  requireEndpoint(client, 'token');
  return sendRequest(client, request, {
    proof: true,
    proven,
    // A provider may nest the person's tokens beside others at sign-in, and renew them alone.
    read: (fields, step) =>
      readTokenResponse(client, fields, { mayBeFlat: step !== 'code' && step !== 'poll' }),
  });
}

/** Names the sign-in's own API, since the authorization may have covered others too. */
export function ownTokenParameters(client: Client, { scopes }: AuthorizationOptions): [string, string][] {
  const { settings } = client;
  const others = apiScopes(settings).filter((scope) => !settings.scopes.includes(scope));
  const parameters = resourceParameters(client);
  if (settings.refreshWithScope && others.length > 0) {
    parameters.push([
      'scope',
      joinScopes(
        settings,
        scopes.filter((scope) => !others.includes(scope)),
      ),
    ]);
  }
  return parameters;
}

export async function authorizationCodeGrant(
  client: Client,
  request: AuthorizationRequest,
  { validated }: CheckedCallback,
): Promise<TokenResponse> {
  const { redirectUri, verifier } = request;
  const { id, name } = client.settings;
  if (!validated.get('code')) {
    throw invalidResponse(name, 'the callback has neither a "code" nor an "error"', {
      advice: `Check that the client is registered for the authorization code grant, and "responseMode" for "${id}".`,
    });
  }
  const additionalParameters = [
    ...Object.entries(client.settings.tokenParams ?? {}),
    ...ownTokenParameters(client, request),
  ];
  return requestTokens(client, (start, options) =>
    oauth.authorizationCodeGrantRequest(...start, validated, redirectUri, verifier, {
      ...options,
      additionalParameters,
    }),
  );
}

export function clientCredentialsGrant(
  client: Client,
  { scopes }: AuthorizationOptions,
): Promise<TokenResponse> {
  return requestTokens(client, (start, options) =>
    oauth.clientCredentialsGrantRequest(...start, authorizationParameters(client, { scopes }), options),
  );
}
