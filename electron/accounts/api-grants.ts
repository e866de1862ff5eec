// What the grant for one API's token needs of the account, and what its refusal means.
import { FoyerError, setUp, withSentence } from '../../shared/errors.ts';
import { traitsOf } from '../../shared/grants.ts';
import type { ApiDetail } from '../../shared/views.ts';
import type { Client } from '../oauth/client.ts';
import { isOAuthError, isPermanent, needsInteraction } from '../oauth/errors.ts';
import { jwtPayload } from '../oauth/json.ts';
import type { ApiToken } from '../providers/settings.ts';
import { apiScopes, isOwnClient, subjectOf } from './api-tokens.ts';
import { canRefresh, type AccountRecord } from './records.ts';

const sendsIdToken = (api: ApiToken): boolean =>
  api.grant !== 'refresh_token' && subjectOf(api) === 'id_token';

/** The ID token was checked when it arrived, so this only reads its claims. */
const idTokenExpired = ({ tokens }: AccountRecord, now: number): boolean =>
  now >= Number(jwtPayload(tokens.idToken ?? '')?.exp) * 1000 - 5000;

/** Not every provider renews the ID token. If the last refresh did not, the server is left to judge it. */
export const needsNewIdToken = (record: AccountRecord, api: ApiToken, now: number): boolean =>
  sendsIdToken(api) &&
  canRefresh(record) &&
  idTokenExpired(record, now) &&
  !idTokenExpired(record, record.tokens.obtainedAt);

export function missingGrant(record: AccountRecord, api: ApiToken): FoyerError | undefined {
  const lacking = (token: string, scope: string) =>
    new FoyerError(
      'provider_error',
      `It needs ${token}, and ${record.connection.settings.name} gave none.${setUp(`Add ${scope} to "scopes".`)}`,
    );
  if (api.grant === 'refresh_token' && !canRefresh(record))
    return lacking('a refresh token', 'offline_access');
  return sendsIdToken(api) && !record.tokens.idToken ? lacking('an ID token', 'openid') : undefined;
}

/** Another server or client gets neither the provider's secret nor its deviations. */
export function exchangeClient(client: Client, api: ApiToken): Client {
  if (isOwnClient(client, api)) return client;
  const { id, name, grant, redirect, clientId } = client.settings;
  const endpoints = { token: api.endpoint ?? client.server.endpoints.token };
  return {
    ...client,
    secret: undefined,
    server: { endpoints, sendsIss: false, requiresPar: false, requiresDpop: false },
    settings: {
      id,
      name: api.endpoint ? new URL(api.endpoint).host : name,
      grant,
      redirect,
      clientId: api.clientId ?? clientId,
      clientAuth: 'none',
      discovery: false,
      endpoints,
      scopes: [],
      apis: [],
    },
  };
}

/** RFC 8693 §2.2.2 reports a subject token that is no longer good as `invalid_request`. */
export const isInvalidGrant = (error: unknown, { grant }: ApiToken): boolean =>
  isOAuthError(error, 'invalid_grant') ||
  (grant !== 'refresh_token' && isOAuthError(error, 'invalid_request'));

/** Says why an API has no token, and what a new sign-in could ask for. The account itself is unharmed. */
export function apiProblem(
  record: AccountRecord,
  api: ApiToken,
  error: FoyerError,
  now: number,
): NonNullable<ApiDetail['problem']> {
  const { settings } = record.connection;
  const failed = `No token could be obtained for ${api.url}.`;
  if (!isPermanent(error)) return { message: `${failed} ${error.message}` };
  if (sendsIdToken(api) && idTokenExpired(record, now))
    return {
      message: `${failed} The account's ID token has expired and was not renewed. Sign in again.`,
      consent: {},
    };
  const byRefresh = api.grant === 'refresh_token';
  // Entra reports missing consent as `invalid_grant`, and oidc-provider as `invalid_scope` or `invalid_target`.
  const ungranted = isOAuthError(error, 'invalid_grant', 'invalid_scope', 'invalid_target', 'access_denied');
  if (traitsOf(settings).isService || !(needsInteraction(error) || (byRefresh && ungranted)))
    return { message: `${failed} ${error.message}` };
  const consent = { scopes: byRefresh ? apiScopes(record, api) : undefined };
  return {
    message: withSentence(`${failed} ${error.message}`, 'Sign in again and allow this API.'),
    consent,
  };
}
