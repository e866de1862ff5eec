import * as oauth from 'oauth4webapi';
import { FoyerError } from '../../shared/errors.ts';
import type { CheckedCallback } from './callback.ts';
import type { Client, TokenResponse, Tokens } from './client.ts';
import { callEndpoint, callWithToken } from './endpoint.ts';
import { isRedirect, isServerFault, unavailable, wrongEndpoint } from './http-status.ts';
import { readTokenResponse } from './token-response.ts';
import { asFlag, asText, isObject } from './json.ts';
import { invalidResponse } from './errors.ts';

async function describeToken(client: Client, tokens: Tokens): Promise<Record<string, unknown>> {
  const { settings, server } = client;
  const invalid = invalidResponse(settings.name, 'the provider says that the token is not valid', {
    advice: `Sign in again; if it repeats, check endpoints.validation or endpoints.introspection for "${settings.id}".`,
  });
  if (server.endpoints.validation) {
    const trace = { providerId: settings.id, step: 'validation' };
    const response = await callWithToken(client, tokens, server.endpoints.validation, { trace });
    const { status, json } = response;
    if (isServerFault(status)) throw unavailable(client, status);
    if (isRedirect(status))
      throw wrongEndpoint(client, 'validation', response, { proven: false, secrets: [tokens.access] });
    const body = isObject(json) ? json : {};
    const fields = isObject(body.data) ? body.data : body;
    const denied = [fields.active, fields.is_valid, fields.valid].some((flag) => asFlag(flag) === false);
    if (status !== 200 || denied || body.error) throw invalid;
    return fields;
  }
  const fields = await callEndpoint(client, (start, options) =>
    oauth.introspectionRequest(...start, tokens.access, options),
  );
  if (fields.active !== true) throw invalid;
  return fields;
}

/** Checks that a token from the browser was issued to this client and not another (RFC 6749 §10.16). */
async function validateAccessToken(client: Client, tokens: Tokens): Promise<void> {
  const fields = await describeToken(client, tokens);
  // `aud` may name the API, so it decides only where no field names the client.
  const named = fields.client_id ?? fields.app_id ?? fields.azp ?? fields.aud ?? fields.audience;
  if (
    named !== undefined &&
    named !== null &&
    ![named].flat().map(asText).includes(client.settings.clientId)
  ) {
    throw invalidResponse(client.settings.name, "the token's audience is another client");
  }
}

/** Fails before the browser opens if the token could not be checked afterwards. */
export function requireValidation({ settings, server }: Client): void {
  const { validation, introspection, jwks } = server.endpoints;
  const [possible, wanted] =
    settings.grant === 'implicit'
      ? [validation ?? introspection, 'endpoints.validation or endpoints.introspection']
      : [
          settings.scopes.includes('openid') && server.issuer && jwks,
          'issuer, endpoints.jwks and the openid scope',
        ];
  if (possible) return;
  throw new FoyerError(
    'provider_error',
    `${settings.name} offers no way to check a token from the implicit grant. Set ${wanted} for "${settings.id}".`,
  );
}

/** Reads the tokens of an implicit grant. The caller must still verify the ID token, if there is one. */
export async function readImplicitResponse(
  client: Client,
  { fields }: CheckedCallback,
): Promise<TokenResponse> {
  // RFC 6749 §4.2.2 forbids a refresh token here.
  const given = { ...fields, refresh_token: undefined };
  if (client.settings.grant === 'implicit_id_token') {
    if (!fields.id_token) throw invalidResponse(client.settings.name, 'it has no ID token');
    return readTokenResponse(
      client,
      { ...given, access_token: fields.id_token, token_type: 'bearer' },
      { mayBeFlat: true },
    );
  }
  const response = readTokenResponse(client, given, { mayBeFlat: true });
  await validateAccessToken(client, response.tokens);
  return response;
}
