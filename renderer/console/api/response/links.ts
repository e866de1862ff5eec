import type { Account } from '../../../../shared/views.ts';
import { showMessage } from '../../../kit/messages.ts';
import { send, type RequestStore } from '../request-store.ts';
import { absolute, isInside } from '../request/address.ts';
import { draftForLink, type Draft } from '../request/draft.ts';
import type { Links } from '../viewer/tokens.ts';

/** A link inside the account's APIs is fetched in the window, and any other https link opens in the browser. */
export function linksFor({ apis }: Account, store: RequestStore, from: Draft): Links {
  async function openInBrowser(url: string): Promise<void> {
    const result = await window.foyer.openLink({ url });
    if (!result.ok && result.error.code !== 'cancelled')
      showMessage({ tone: 'error', text: result.error.message });
  }
  return {
    resolve(text) {
      const url = URL.parse(text, absolute(from.url, apis))?.href;
      return url && (isInside(url, apis) || /^https:\/\//i.test(text)) ? url : undefined;
    },
    follow(url) {
      void (isInside(url, apis)
        ? send(store, { kind: 'request' }, draftForLink(from, url))
        : openInBrowser(url));
    },
  };
}
