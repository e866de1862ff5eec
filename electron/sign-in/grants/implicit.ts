import * as oauth from 'oauth4webapi';
import { expectsIdToken } from '../../oauth/authorization.ts';
import type { Client, Tokens } from '../../oauth/client.ts';
import { callEndpoint, callWithToken } from '../../oauth/endpoint.ts';
import { failureIn } from '../../oauth/error-response.ts';
import { isOutage } from '../../oauth/http-status.ts';
import { readTokenResponse } from '../../oauth/token-response.ts';
import { asFlag, asText, isObject, jwtPayload } from '../../oauth/json.ts';
import { invalidResponse } from '../../oauth/errors.ts';
import { verifyIdToken } from '../../oauth/id-token.ts';
import type { BrowserGrant } from './grant.ts';

async function describeToken(client: Client, tokens: Tokens): Promise<Record<string, unknown>> {
  const { settings, server } = client;
  const invalid = invalidResponse(settings.name, 'the provider says that the token is not valid');
  if (server.endpoints.validation) {
    const trace = { providerId: settings.id, step: 'validation' };
    const response = await callWithToken(client, tokens, server.endpoints.validation, { trace });
    const { status, json } = response;
    if (isOutage(status)) throw failureIn({ client, step: 'validation' }, response) ?? invalid;
    const body = isObject(json) ? json : {};
    const fields = isObject(body.data) ? body.data : body;
    const denied = [fields.active, fields.is_valid, fields.valid].some((flag) => asFlag(flag) === false);
    if (status !== 200 || denied || body.error) throw invalid;
    return fields;
  }
  const fields = await callEndpoint(client, 'introspection', (start, options) =>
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

/** RFC 6749 §4.2: the callback itself holds the access token, and must hold no refresh token. */
export const implicit: BrowserGrant = {
  route: 'browser',
  parameters: async (client, request) => ({
    response_type: expectsIdToken(client, request) ? 'id_token token' : 'token',
  }),
  async obtainTokens(client, _request, { fields }) {
    const response = await readTokenResponse(
      client,
      { ...fields, refresh_token: undefined },
      { mayBeFlat: true },
    );
    await validateAccessToken(client, response.tokens);
    return response;
  },
  identify: (granted) => verifyIdToken(granted, granted.response.tokens.access),
};

/** OpenID Connect Core §3.2 with an ID token alone, which takes the access token's place until it expires. */
export const implicitIdToken: BrowserGrant = {
  route: 'browser',
  parameters: async () => ({ response_type: 'id_token' }),
  async obtainTokens(client, _request, { fields }) {
    if (!fields.id_token) throw invalidResponse(client.settings.name, 'it has no ID token');
    const given = {
      ...fields,
      access_token: fields.id_token,
      token_type: 'bearer',
      refresh_token: undefined,
    };
    const response = await readTokenResponse(client, given, { mayBeFlat: true });
    response.tokens.expiresAt = Number(jwtPayload(fields.id_token)?.exp) * 1000;
    return response;
  },
  identify: verifyIdToken,
};
