// Each grant is one request to the token endpoint. It keeps nothing, and stores nothing.
import * as oauth from 'oauth4webapi';
import { setUp } from '../../shared/errors.ts';
import type { ApiToken } from '../providers/settings.ts';
import { resourceParameters, type AuthorizationRequest, type AuthorizationOptions } from './authorization.ts';
import type { CheckedCallback } from './callback.ts';
import type { Client, TokenResponse } from './client.ts';
import { callEndpoint, type BuildRequest } from './endpoint.ts';
import { invalidResponse, OAuthError } from './errors.ts';
import { hasSameSubject } from './id-token.ts';
import { apiScopes, joinScopes } from './scopes.ts';
import type { Step } from './steps.ts';
import { readTokenResponse } from './token-response.ts';

/** What a token is asked for: its scopes, and its API by RFC 8707 or by RFC 8693. */
type Target = Pick<ApiToken, 'scopes' | 'resource' | 'audience'>;

/** With a `subject`, an ID token in the response must be that person's (OpenID Connect Core §12.2). */
export async function requestTokens(
  client: Client,
  step: Step,
  request: BuildRequest,
  { proven, subject }: { proven?: boolean; subject?: string } = {},
): Promise<TokenResponse> {
  return callEndpoint(client, step, request, {
    proven,
    async read(fields) {
      // A provider may nest the person's tokens beside others at sign-in, and renew them alone.
      const response = await readTokenResponse(client, fields, {
        mayBeFlat: step !== 'code' && step !== 'poll',
      });
      const { idToken } = response.tokens;
      if (subject === undefined || !idToken || hasSameSubject(client, idToken, subject)) return response;
      const message = `${client.settings.name} renewed the session for somebody else, so its response was refused.`;
      throw new OAuthError('sign_in_required', message, 'different_subject');
    },
  });
}

function requestGrant(
  client: Client,
  step: Step,
  grantType: string,
  fields: Record<string, string | undefined>,
  { scopes = [], resource = [], audience }: Target,
  subject?: string,
): Promise<TokenResponse> {
  const parameters = new URLSearchParams(resource.map((each) => ['resource', each]));
  const scope = joinScopes(client.settings, scopes);
  for (const [name, value] of Object.entries({
    ...fields,
    ...(scope && { scope }),
    ...(audience && { audience }),
  }))
    if (value !== undefined) parameters.set(name, value);
  return requestTokens(
    client,
    step,
    (start, options) => oauth.genericTokenEndpointRequest(...start, grantType, parameters, options),
    { subject },
  );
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

/** RFC 6749 §4.1.3, with the PKCE verifier. */
export async function authorizationCodeGrant(
  client: Client,
  request: AuthorizationRequest,
  { validated }: CheckedCallback,
): Promise<TokenResponse> {
  const { redirectUri, verifier } = request;
  const { name } = client.settings;
  if (!validated.get('code')) {
    const advice = setUp('Check "responseMode", and that the client may use the authorization code grant.');
    throw invalidResponse(name, 'the callback has neither a "code" nor an "error"', advice);
  }
  const additionalParameters = [
    ...Object.entries(client.settings.tokenParams ?? {}),
    ...ownTokenParameters(client, request),
  ];
  return requestTokens(client, 'code', (start, options) =>
    oauth.authorizationCodeGrantRequest(...start, validated, redirectUri, verifier, {
      ...options,
      additionalParameters,
    }),
  );
}

/** RFC 6749 §4.4. */
export function clientCredentialsGrant(client: Client, target: Target): Promise<TokenResponse> {
  const { params = {}, resource } = client.settings;
  return requestGrant(client, 'service', 'client_credentials', params, { resource, ...target });
}

/** RFC 6749 §6. `subject` and `redirectUri` are those of the sign-in. */
export function refreshTokenGrant(
  client: Client,
  refreshToken: string,
  { subject, redirectUri, ...target }: Target & { subject?: string; redirectUri?: string },
): Promise<TokenResponse> {
  const { refreshParams, refreshWithRedirectUri, resource } = client.settings;
  const fields = {
    ...refreshParams,
    ...(refreshWithRedirectUri && { redirect_uri: redirectUri }),
    refresh_token: refreshToken,
  };
  return requestGrant(client, 'refresh', 'refresh_token', fields, { resource, ...target }, subject);
}

/** RFC 8693 §2.1. */
export function tokenExchangeGrant(
  client: Client,
  subject: { type: 'access_token' | 'id_token'; token: string },
  target: Target,
): Promise<TokenResponse> {
  const fields = {
    subject_token: subject.token,
    subject_token_type: `urn:ietf:params:oauth:token-type:${subject.type}`,
    requested_token_type: 'urn:ietf:params:oauth:token-type:access_token',
  };
  return requestGrant(client, 'exchange', 'urn:ietf:params:oauth:grant-type:token-exchange', fields, target);
}

/** RFC 7523 §2.1. */
export function jwtBearerGrant(client: Client, assertion: string, target: Target): Promise<TokenResponse> {
  return requestGrant(
    client,
    'exchange',
    'urn:ietf:params:oauth:grant-type:jwt-bearer',
    { assertion },
    target,
  );
}
