import { asFolder, isUnder } from '../../shared/base-url.ts';
import { createBridgeFetch, FetchError, type FetchBridge, type FetchOptions } from '../../shared/fetch.ts';
import { hasBridge, noBridge } from './page.ts';
import { currentState } from './state.ts';
import { requestStepUp } from './step-up.ts';

export { FetchError };

/** A `Request` resolves a relative URL against the page, so this turns such a URL back into a relative one. */
function addressOf(accountId: string, given: string): string {
  if (!hasBridge()) throw new FetchError(noBridge);
  const root = `${location.protocol}//${location.host}/`;
  if (!given.startsWith(root)) return given;
  const apis = currentState().accounts.find(({ id }) => id === accountId)?.apis ?? [];
  const url = new URL(given);
  if (apis.some((api) => isUnder(url, api))) return given;
  const folder = new URL('.', document.baseURI).href;
  if (folder !== root && given.startsWith(folder)) return `./${given.slice(folder.length)}`;
  // On Windows, `/files` on a `file:` page keeps the drive's letter.
  const path = given.slice(root.length - 1).replace(/^\/[a-z]:(?=\/)/i, '');
  return apis[0] && path.startsWith(new URL(asFolder(apis[0])).pathname) ? path : `.${path}`;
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
export function createFetch(accountId: string, options?: FetchOptions): typeof fetch {
  return createBridgeFetch(bridge, accountId, options);
}
