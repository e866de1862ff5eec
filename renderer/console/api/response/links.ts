import type { Account } from '../../../../shared/views.ts';
import { orShowFailure } from '../../failure.ts';
import { send, type RequestStore } from '../request-store.ts';
import { absolute, isInside } from '../request/address.ts';
import { draftForLink, type Draft } from '../request/draft.ts';
import type { Links } from '../viewer/tokens.ts';

/** A link inside the account's APIs is fetched in the window, and any other https link opens in the browser. */
export function linksFor({ apis }: Account, store: RequestStore, from: Draft): Links {
  return {
    resolve(text) {
      const url = URL.parse(text, absolute(from.url, apis))?.href;
      return url && (isInside(url, apis) || /^https:\/\//i.test(text)) ? url : undefined;
    },
    follow(url) {
      if (isInside(url, apis)) void send(store, 'request', draftForLink(from, url));
      else void orShowFailure(window.foyer.openLink({ url }));
    },
  };
}
