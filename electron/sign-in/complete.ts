import { randomUUID } from 'node:crypto';
import { FoyerError, setUp, toFailure } from '../../shared/errors.ts';
import type { Accounts } from '../accounts/accounts.ts';
import { personFrom, reportIfUnreachable } from '../accounts/profile.ts';
import { connectionOf, type AccountRecord } from '../accounts/records.ts';
import type { AccountStore } from '../accounts/store.ts';
import { identityOf, storableClaims } from '../oauth/claims.ts';
import type { Granted, IdClaims } from '../oauth/id-token.ts';
import { claimsInTokenResponse, fetchClaims, fetchPermissions } from '../oauth/profile.ts';
import { withRetries } from '../oauth/retry.ts';
import { grantedScopes } from '../oauth/scopes.ts';
import type { Vault } from '../ports.ts';
import type { Grant } from './grants/grant.ts';
import { findAccount } from './identity.ts';
import type { Reporter } from './reporter.ts';

interface Completion {
  grant: Grant;
  /** The account that was meant to sign in again. */
  accountId?: string;
  /** Is called before the account is stored. It throws if the attempt has ended meanwhile. */
  commit: () => void;
  stored: (accountId: string) => void;
}

type Draft = Omit<AccountRecord, 'id' | 'identity' | 'person'>;

async function draftOf({ client, request, response }: Granted, claims: IdClaims | undefined): Promise<Draft> {
  const tokens = { ...response.tokens, idToken: claims && response.tokens.idToken };
  const scope = response.scope ?? (await fetchPermissions(client, tokens));
  return {
    kind: 'account',
    connection: connectionOf(client),
    tokens,
    subject: claims?.sub,
    tokenClaims: storableClaims({ ...claimsInTokenResponse(client, response), ...claims }),
    extraScopes: request.scopes.filter((each) => !client.settings.scopes.includes(each)),
    grantedScopes: grantedScopes(request.scopes, { ...response, tokens, scope }),
    authenticatedAt: typeof claims?.auth_time === 'number' ? claims.auth_time * 1000 : tokens.obtainedAt,
    redirectUri: request.redirectUri,
  };
}

/** Says what the person should know about the account that was stored. */
function noticeFor(
  store: AccountStore,
  record: AccountRecord,
  meantId?: string,
): [string, string] | undefined {
  const { id, name } = record.connection.settings;
  if (meantId !== record.id && store.find(meantId)) {
    return [
      'different_person',
      `You signed in to ${name} as somebody else, who has an account of their own here. The account that you chose is unchanged; to renew it, sign in as its owner.`,
    ];
  }
  if (record.identity !== undefined) return undefined;
  const hasProfile = Object.keys(record.person.claims).length > 0;
  // One account with no profile at all is how a plain OAuth provider is meant to look.
  if (!hasProfile && store.all().filter(({ client }) => client.settings.id === id).length === 1)
    return undefined;
  const source = hasProfile ? '' : ', and "endpoints.profile" to its address';
  const advice = setUp(`Set "profile.id" to the profile’s field that holds it${source}.`);
  return [
    'no_profile_id',
    `${name} gave no id for this person, so each new sign-in becomes another account.${advice}`,
  ];
}

/** Turns a token response into a stored account, and gives its id. */
export async function completeSignIn(
  { accounts, vault, reporter }: { accounts: Accounts; vault: Vault; reporter: Reporter },
  granted: Granted,
  { grant, accountId, commit, stored }: Completion,
): Promise<string> {
  const { client } = granted;
  const { store } = accounts;
  const claims = await grant.identify?.(granted);
  const draft = await draftOf(granted, claims);
  const fetchProfile = () => fetchClaims(client, draft.tokens, claims?.sub);

  // With no ID token, the profile alone says who this is.
  const described = personFrom(draft, claims ? undefined : await withRetries(client, fetchProfile));
  const identity = identityOf(client, described.id, claims);
  // Nobody is told that they are signed in while a crash could still cost the key.
  await vault.keyStored();
  commit();
  const earlier = findAccount(store, { ...draft, identity, person: described }, accountId);
  const id = earlier?.record.id ?? randomUUID();
  // With an ID token, the account is stored and shown at once, and the profile fills it in.
  const person =
    claims && earlier
      ? personFrom(draft, { ...earlier.record.person.claims, ...draft.tokenClaims })
      : described;
  const session = store.put({ ...draft, id, identity, person });
  await vault.save();
  const notice = noticeFor(store, session.record, accountId);
  if (notice) reporter.notices.show(...notice, client.settings.id);
  stored(id);
  if (!claims) return id;

  const [outcome] = await Promise.allSettled([fetchProfile()]);
  if (!store.find(id))
    throw new FoyerError('cancelled', 'The account was signed out before its sign-in had finished.');
  if (outcome.status === 'fulfilled') {
    await session.update({ person: personFrom(draft, outcome.value) });
  } else if (toFailure(outcome.reason).code !== 'invalid_response') {
    reportIfUnreachable(session, outcome.reason);
    // Userinfo often refuses a token that is meant for another API, which matters only if no name is known.
    const { code, message } = toFailure(outcome.reason);
    if (code === 'provider_error' && !person.name)
      reporter.notices.show('profile_failed', `You are signed in. ${message}`, client.settings.id);
  } else {
    // A profile that cannot be had does not undo the sign-in, but one that fails a check does.
    if (earlier && store.find(id) === session) {
      await store.restore(earlier);
    } else {
      store.remove(session);
      await vault.save();
    }
    throw outcome.reason;
  }
  return id;
}
