import { applyPatch } from '../../shared/state-patch.ts';
import type { State } from '../../shared/views.ts';
import { hasBridge, inOwnWindow, noBridge } from './page.ts';

type Listener = (state: State, previous: State) => void;

/** This stands in for the state until the main process has sent the first one. */
const opening: State = {
  storage: 'opening',
  product: { name: '', scheme: '', allowUserProviders: false },
  providers: [],
  accounts: [],
  pending: null,
  lastSignIn: null,
  notices: [],
  update: null,
};

/** A page that will get no state has one notice with this code, which says what to correct. */
export const setUpFault = 'no_bridge';
const refused = (message: string): State => ({ ...opening, notices: [{ code: setUpFault, message }] });
const unbridged = refused(noBridge.message);

const listeners = new Set<Listener>();
let state = opening;
let watching = false;

function change(next: State): void {
  const previous = state;
  state = next;
  for (const listener of listeners) listener(state, previous);
}

/** Gives the app's state. With no bridge yet, as in a unit test, the first use subscribes. */
export function currentState(): State {
  if (watching) return state;
  if (!hasBridge()) return unbridged;
  watching = true;
  window.foyer.watchState((patch) => change(applyPatch(state, patch)));
  // A page that was not attached is sent nothing, and only a call brings the reason.
  if (state === opening && !inOwnWindow)
    window.foyer.getState().catch((error: Error) => change(refused(error.message)));
  return state;
}

/** Calls the listener at once and after each change, until the returned function is called. */
export function watch(listener: Listener): () => void {
  listener(currentState(), opening);
  listeners.add(listener);
  return () => listeners.delete(listener);
}

currentState();
