import type { Input } from '../../../shared/contract.ts';
import type { Account } from '../../../shared/views.ts';
import { showMessage, type Message } from '../../kit/messages.ts';
import { createStore } from '../../kit/parts/store.ts';
import { newOutcome, signIn as startSignIn } from '../../kit/session.ts';
import { currentState, watch } from '../../kit/state.ts';
import { appDrafts } from './drafts.ts';
import { existingRoute, fromReturnTo, routeAfter, toReturnTo, type Route } from './route.ts';

interface Navigation {
  /** This is absent until the person goes somewhere, and the place is then the one before the start. */
  route?: Route;
  /** This is true when the user has gone to another screen while a sign-in is pending. */
  leftSignIn: boolean;
  /** A shortcut has asked this of the request form, which may still have to load. */
  command?: 'new-request' | 'address' | 'cancel';
}

export const navigation = createStore<Navigation>({ leftSignIn: false });

/** A new page opens the saved place, unless a sign-in has ended since, as when a link started the app. */
export function currentRoute(): Route {
  const state = currentState();
  const { route, signInId } = (appDrafts.get().values.place ?? {}) as { route?: string; signInId?: string };
  const outcome = state.lastSignIn?.id === signInId ? null : state.lastSignIn;
  const wanted = navigation.get().route ?? (outcome && routeAfter(outcome)) ?? fromReturnTo(route);
  return existingRoute(wanted ?? { screen: 'home' }, state);
}

export function navigate(route: Route, message?: Message): void {
  navigation.update({ route, command: undefined, leftSignIn: Boolean(currentState().pending) });
  showMessage(message);
}

/** Starts a sign-in that leads back to `from`, even if the app closes meanwhile. */
export function signIn(request: Input<'signIn'>, from: Route): void {
  void startSignIn({ ...request, returnTo: toReturnTo(from) });
}

/** Signs an account in again, and leads back to one of its screens. */
export function signInAs(
  { id: accountId, providerId }: Account,
  screen: 'profile' | 'api',
  request?: Partial<Input<'signIn'>>,
): void {
  signIn({ providerId, accountId, ...request }, { screen, accountId });
}

watch((state, previous) => {
  const { route, leftSignIn } = navigation.get();
  const outcome = previous.storage !== 'opening' && newOutcome(state, previous);
  if (outcome && (outcome.ok || !leftSignIn)) navigation.update({ route: routeAfter(outcome) ?? route });
  // A sign-in that replaces another one shows only in the outcome of the one that it replaced.
  const replaced = state.lastSignIn?.id !== previous.lastSignIn?.id;
  if (state.pending && (!previous.pending || replaced)) navigation.update({ leftSignIn: false });
});
