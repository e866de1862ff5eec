// These functions only guide the window. The main process decides where a token may go.
import { asFolder, isUnder } from '../../../../shared/base-url.ts';

/** Resolves a typed URL as the main process does, against the account's first API. */
export function absolute(url: string, apis: string[]): string | undefined {
  return URL.parse(url.trim(), apis[0] && asFolder(apis[0]))?.href;
}

export function isInside(url: string, apis: string[]): boolean {
  const parsed = URL.parse(url);
  return parsed !== null && apis.some((api) => isUnder(parsed, api));
}

/** Guesses the address that was meant by one that lacks the base's path, repeats it, or has no scheme. */
export function meantAddress(typed: string, apis: string[]): string | undefined {
  const url = typed.trim();
  const sent = URL.parse(absolute(url, apis) ?? '');
  if (!sent) return undefined;
  const bases = apis.flatMap((api) => URL.parse(asFolder(api)) ?? []);
  // A whole URL is meant as it stands, and so is a path that begins as the base's does.
  const lacksBase = (base: URL): boolean =>
    url.startsWith('/') &&
    !isInside(sent.href, apis) &&
    sent.pathname.split('/')[1] !== base.pathname.split('/')[1];
  const guesses = bases.flatMap((base) => [
    `${base.protocol}//${url.replace(/^https?:\/\//i, '')}`,
    `${base.origin}/${url.replace(/^\//, '')}`,
    ...(sent.origin === base.origin && lacksBase(base)
      ? [base.href + sent.pathname.slice(1) + sent.search]
      : []),
  ]);
  return guesses
    .map((guess) => URL.parse(guess)?.href)
    .find((guess) => guess !== undefined && guess !== sent.href && isInside(guess, apis));
}

/** Gives an address as the person would type it: from the first API's base, if it lies under that. */
export function shortAddress(typed: string, apis: string[]): string {
  const [url, base] = [absolute(typed, apis), absolute('', apis)];
  const path = url && base && url.startsWith(base) ? url.slice(base.length) : '';
  return path && URL.canParse(typed) ? path : typed;
}
