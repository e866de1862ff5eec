import type { Input } from '../../shared/contract.ts';
import type { Failure } from '../../shared/errors.ts';
import type { State } from '../../shared/views.ts';
import { createStore } from '../parts/store.ts';
import { landing, toReturnTo, type Place } from './place.ts';

export interface Message {
  tone: 'info' | 'success' | 'warning' | 'error';
  title?: string;
  text: string;
  action?: { label: string; run: () => void };
}

interface Navigation {
  place: Place;
  /** The person went on to another screen while a sign-in waits. */
  leftSignIn: boolean;
  /** How the latest action ended. It goes when the person moves on. */
  message?: Message;
  /** For screen readers only. */
  announcement?: string;
}

export const navigation = createStore<Navigation>({ place: { screen: 'home' }, leftSignIn: false });

let latest: State | undefined;
let landedFrom: string | undefined;
let newestRequest: Input<'signIn'> | undefined;

export function go(place: Place, message?: Message): void {
  navigation.update({ place, message, leftSignIn: Boolean(latest?.pending) });
}

/** An account's own banner says this already, beside the way out. */
function repeatsStatus(message: Message | undefined): boolean {
  return (
    message !== undefined &&
    !message.action &&
    Boolean(latest?.accounts.some(({ statusMessage }) => statusMessage === message.text))
  );
}

export function tell(message: Message | undefined): void {
  navigation.update({ message: repeatsStatus(message) ? undefined : message });
}

export function announce(announcement: string): void {
  navigation.update({ announcement });
}

function signInFailure(error: Failure, providerId: string): Message {
  if (error.code === 'cancelled') return { tone: 'info', text: error.message };
  const request = newestRequest?.providerId === providerId ? newestRequest : { providerId };
  return {
    tone: 'error',
    title: 'The sign-in did not finish',
    text: error.message,
    action: { label: 'Try again', run: () => send(request) },
  };
}

function send(request: Input<'signIn'>): void {
  newestRequest = request;
  navigation.update({ message: undefined, leftSignIn: false });
  void window.foyer.signIn(request).then((result) => {
    // A refusal before the attempt starts never shows up in `lastSignIn`.
    if (!result.ok && newestRequest === request) tell(signInFailure(result.error, request.providerId));
  });
}

export function signIn(request: Input<'signIn'>, from: Place, draft?: unknown): void {
  send({ ...request, returnTo: toReturnTo(from, draft) });
}

export function receiveState(state: State): void {
  const previous = latest;
  latest = state;
  if (repeatsStatus(navigation.get().message)) tell(undefined);
  if (state.pending && !previous?.pending) navigation.update({ leftSignIn: false, message: undefined });

  for (const account of state.accounts) {
    const before = previous?.accounts.find(({ id }) => id === account.id);
    if (before && before.status !== 'active' && account.status === 'active') {
      announce(`${account.providerName} is connected again.`);
    } else if (before && before.status !== account.status) {
      announce(`${account.providerName}: ${account.status === 'offline' ? 'offline' : 'sign in again'}.`);
    }
  }

  const outcome = state.lastSignIn;
  if (!outcome || outcome.id === landedFrom) return;
  landedFrom = outcome.id;
  // This one gave way to a newer attempt, which is the one that the person is following.
  if (state.pending && !outcome.ok) return;
  const { place, leftSignIn } = navigation.get();
  navigation.update(
    outcome.ok
      ? { place: landing(outcome) ?? place, message: undefined, announcement: 'Signed in.' }
      : {
          place: (leftSignIn ? undefined : landing(outcome)) ?? place,
          message: signInFailure(outcome.error, outcome.providerId),
        },
  );
}
