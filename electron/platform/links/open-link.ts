import { isUnder } from '../../../shared/base-url.ts';
import { FoyerError } from '../../../shared/errors.ts';
import type { Browser, Confirm } from '../../ports.ts';

/** The dialog shows the whole address, in lines that fit it, so a longer one could not be read. */
const shown = { lineLength: 70, longest: 2048 };

/** A server may decode these escapes before it resolves the path, and so leave a base. */
const doubtfulPath = /%2f|%5c|%2e|%25|\.\.;/i;

function parseLink(address: string): URL {
  if (!URL.canParse(address)) {
    throw new FoyerError('invalid_input', 'The link is not a whole URL. Give one that starts with https://.');
  }
  const url = new URL(address);
  if (url.protocol !== 'https:') {
    throw new FoyerError('not_allowed', 'Only https links are opened. Give one that starts with https://.');
  }
  if (url.username || url.password) {
    throw new FoyerError('not_allowed', 'A link with a user name or password is not opened. Leave them out.');
  }
  return url;
}

interface Dependencies {
  links: string[];
  /** This is where the update on offer is downloaded. The publisher signed it, so it carries no data out. */
  updateUrl?: string;
  confirm: Confirm;
  browser: Pick<Browser, 'open'>;
}

/**
 * Opens an https address in the browser. The window has no network and an address can carry data out, so the
 * person is asked unless it is under one of the product's own `links`.
 */
export async function openLink(
  address: string,
  { links, updateUrl, confirm, browser }: Dependencies,
): Promise<void> {
  if (address === updateUrl) return browser.open(new URL(address));
  const url = parseLink(address);
  if (doubtfulPath.test(url.pathname) || !links.some((base) => isUnder(url, base))) {
    if (url.href.length > shown.longest) {
      throw new FoyerError('too_large', 'The link is too long to show. Copy it and paste it into a browser.');
    }
    const agreed = await confirm({
      title: 'Open a link',
      message: `Open ${url.host} in your browser?`,
      lines: url.href.match(new RegExp(`.{1,${shown.lineLength}}`, 'g')) ?? [],
      action: 'Open',
      warning: false,
    });
    if (!agreed) throw new FoyerError('cancelled', 'The link was not opened.');
  }
  await browser.open(url);
}
