import type { Input } from '../../../shared/contract.ts';
import type { Account } from '../../../shared/views.ts';
import { showMessage, type Message } from '../../kit/messages.ts';
import { createStore } from '../../kit/parts/store.ts';
import { newOutcome, signIn as startSignIn } from '../../kit/session.ts';
import { currentState, watch } from '../../kit/state.ts';
import { draftsOf } from './drafts.ts';
import { existingRoute, fromReturnTo, routeAfter, toReturnTo, type Route } from './route.ts';

interface Navigation {
  /** This is absent until the person goes somewhere, and the place is then the one before the start. */
  route?: Route;
  /** This is true when the user has gone to another screen while a sign-in is pending. */
  leftSignIn: boolean;
}

export const navigation = createStore<Navigation>({ leftSignIn: false });

// This is asked for before the first render, so that the answer comes with the accounts.
const drafts = draftsOf();

export function currentRoute(): Route {
  const route = navigation.get().route ?? fromReturnTo(String(drafts.get().values.place)).route;
  return existingRoute(route ?? { screen: 'home' }, currentState());
}

export function navigate(route: Route, message?: Message): void {
  navigation.update({ route, leftSignIn: Boolean(currentState().pending) });
  showMessage(message);
}

/** Starts a sign-in that leads back to `from`, even if the app closes meanwhile. */
export function signIn(request: Input<'signIn'>, from: Route, draft?: unknown): void {
  void startSignIn({ ...request, returnTo: toReturnTo(from, draft) });
}

/** Signs an account in again, and leads back to one of its screens. */
export function signInAs(
  { id: accountId, providerId }: Account,
  screen: 'profile' | 'api',
  request?: Partial<Input<'signIn'>>,
  draft?: unknown,
): void {
  signIn({ providerId, accountId, ...request }, { screen, accountId }, draft);
}

watch((state, previous) => {
  const { route, leftSignIn } = navigation.get();
  const outcome = newOutcome(state, previous);
  if (outcome && (outcome.ok || !leftSignIn)) navigation.update({ route: routeAfter(outcome) ?? route });
  // A sign-in that replaces another one shows only in the outcome of the one that it replaced.
  const replaced = state.lastSignIn?.id !== previous.lastSignIn?.id;
  if (state.pending && (!previous.pending || replaced)) navigation.update({ leftSignIn: false });
});
