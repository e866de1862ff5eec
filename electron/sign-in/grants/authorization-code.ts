import type { AuthorizationRequest } from '../../oauth/authorization.ts';
import type { CheckedCallback } from '../../oauth/callback.ts';
import { authorizationCodeGrant } from '../../oauth/grants.ts';
import { withRetries } from '../../oauth/retry.ts';
import type { Grant } from './grant.ts';

export type BrowserGrant = Grant<AuthorizationRequest, CheckedCallback>;

/** RFC 6749 §4.1, with PKCE. */
export const authorizationCode = (request: AuthorizationRequest): BrowserGrant => ({
  request,
  obtainTokens: (client, callback) =>
    withRetries(client, () => authorizationCodeGrant(client, request, callback)),
});
