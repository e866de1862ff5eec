import { asFolder } from '../../shared/base-url.ts';
import { createBridgeFetch, type FetchBridge } from '../../shared/fetch.ts';
import { currentState } from './state.ts';
import { requestStepUp } from './step-up.ts';

export { FetchError } from '../../shared/fetch.ts';

/** A `Request` resolves a relative URL against the page, so this turns such a URL back into a relative one. */
function addressOf(accountId: string, given: string): string {
  const page = `${location.protocol}//${location.host}/`;
  if (!given.startsWith(page)) return given;
  const path = given.slice(page.length - 1);
  const api = currentState().accounts.find(({ id }) => id === accountId)?.apis[0];
  return api && path.startsWith(new URL(asFolder(api)).pathname) ? path : `.${path}`;
}

/** `window.foyer` is looked up at each call, so that this module loads where there is none. */
const bridge: FetchBridge = {
  request: (input) => window.foyer.request(input),
  readStream: (input) => window.foyer.readStream(input),
  cancelRequest: (input) => window.foyer.cancelRequest(input),
  getState: () => window.foyer.getState(),
  requestStepUp,
  addressOf,
};

/**
 * Gives a standard `fetch` that calls an account's APIs through the main process, which adds the token.
 * A relative URL resolves against the account's first API.
 */
export function createFetch(accountId: string): typeof fetch {
  return createBridgeFetch(bridge, accountId);
}
