import * as v from 'valibot';
import { FoyerError } from '../../shared/errors.ts';
import type { FindAccess } from '../accounts/access.ts';
import { AccountRules } from './rules/account-rules.ts';

export interface AccessTokenRequest {
  accountId: string;
  /** The token is that of the API which holds this address. Without it, it is the sign-in's own. */
  url?: string | URL;
  /** A token that a server has refused. Callers that name the same one share a renewal. */
  rejected?: string;
}

export interface AccessToken {
  accessToken: string;
  /** In milliseconds since 1970. Not every provider says. */
  expiresAt?: number;
}

const schema = v.strictObject({
  accountId: v.string(),
  url: v.optional(v.union([v.string(), v.instance(URL)])),
  rejected: v.optional(v.string()),
});

/** Gives main's own code a token, for an address that a call through the proxy could also have reached. */
export async function getAccessToken(
  findAccess: FindAccess,
  input: AccessTokenRequest,
): Promise<AccessToken> {
  if (!v.is(schema, input)) {
    throw new FoyerError(
      'invalid_input',
      'getAccessToken takes { accountId, url?, rejected? }, each a string.',
    );
  }
  const access = await findAccess(input.accountId);
  // A WebSocket's handshake is an HTTP request to the same address.
  const address = input.url?.toString().replace(/^ws(?=s?:)/i, 'http');
  const url = address === undefined ? undefined : new AccountRules(access).list.admit(address);
  return access.accessToken({ url, rejected: input.rejected });
}
