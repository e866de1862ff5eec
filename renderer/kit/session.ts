// Follows sign-ins and accounts: which account is chosen, and what the person is told of each change.
import type { Input, Output } from '../../shared/contract.ts';
import type { Failure, Result } from '../../shared/errors.ts';
import type { Account, SignInOutcome, State } from '../../shared/views.ts';
import { announce, messages, showMessage, type Message } from './messages.ts';
import { hasBridge, noBridge } from './page.ts';
import { accountName } from './parts/names.ts';
import { createStore } from './parts/store.ts';
import { currentState, watch } from './state.ts';

interface Session {
  chosenId?: string;
  /** This is true while the person picks the provider of a further account. */
  adding?: boolean;
}

export const session = createStore<Session>({});

let newestRequest: Input<'signIn'> | undefined;
/** These accounts were here when the newest sign-in set out to add another. */
let accountsBefore: Account[] = [];

export function chooseAccount(accountId: string): void {
  session.update({ chosenId: accountId, adding: false });
}

function failureMessage(error: Failure, providerId: string): Message {
  if (error.code === 'cancelled') return { tone: 'info', text: error.message, providerId };
  const request = newestRequest?.providerId === providerId ? newestRequest : { providerId };
  // To decline is no fault, and needs no alarm.
  const declined = error.code === 'access_denied';
  return {
    tone: declined ? 'info' : 'error',
    title: declined ? undefined : 'The sign-in did not finish',
    text: error.message,
    field: error.field,
    action: { label: 'Try again', run: () => void signIn(request) },
    providerId,
  };
}

function sameAccountMessage(account: Account): Message {
  const advice =
    account.grant === 'client_credentials'
      ? 'A service account belongs to its client, so another needs a provider of its own.'
      : `For another account, log out of ${account.providerName} in the browser first, or open the sign-in in a private window.`;
  return {
    tone: 'info',
    title: 'No account was added',
    text: `${account.providerName} signed in ${accountName(account)}, who is here already. ${advice}`,
  };
}

/** Does what the bridge's `signIn` does, and shows a failure in the notices with a way to try again. */
export async function signIn(request: Input<'signIn'>): Promise<Result<Output<'signIn'>>> {
  if (!hasBridge()) return { ok: false, error: noBridge };
  newestRequest = request;
  accountsBefore = request.accountId ? [] : [...currentState().accounts];
  showMessage(undefined);
  session.update({ adding: false });
  const result = await window.foyer.signIn(request);
  // A refusal before the attempt starts never shows up in `lastSignIn`.
  if (!result.ok && newestRequest === request) showMessage(failureMessage(result.error, request.providerId));
  return result;
}

export function signInAgain(account: Account, returnTo?: string): void {
  const { id: accountId, providerId, status, refreshable, grantedScopes } = account;
  // A silent renewal could not win a refresh token back: that takes consent (OpenID Connect Core §11).
  const renew = status === 'needs-sign-in' && !refreshable && !grantedScopes.includes('offline_access');
  void signIn({ providerId, accountId, renew, returnTo });
}

/** Gives the outcome of a sign-in that has just ended, unless it failed because a newer one replaced it. */
export function newOutcome({ lastSignIn, pending }: State, previous: State): SignInOutcome | undefined {
  if (!lastSignIn || lastSignIn.id === previous.lastSignIn?.id) return undefined;
  return pending && !lastSignIn.ok ? undefined : lastSignIn;
}

const statusChanges = {
  active: ' is connected again.',
  offline: ': offline.',
  'needs-sign-in': ': sign in again.',
};

watch((state, previous) => {
  const before = new Map(previous.accounts.map(({ id, status }) => [id, status]));
  for (const { id, status, providerName } of state.accounts) {
    if ((before.get(id) ?? status) !== status) announce(providerName + statusChanges[status]);
  }

  const outcome = newOutcome(state, previous);
  if (outcome?.ok) {
    chooseAccount(outcome.accountId);
    const same = accountsBefore
      .splice(0)
      .find(({ id, status }) => id === outcome.accountId && status === 'active');
    messages.update({ message: same && sameAccountMessage(same), announcement: 'Signed in.' });
  } else if (outcome) showMessage(failureMessage(outcome.error, outcome.providerId));
  else if (state.pending && !previous.pending) showMessage(undefined);
  // An account's status banner may now say what the message says.
  else if (messages.get().message) showMessage(messages.get().message);
});
