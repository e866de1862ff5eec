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
  const guesses = bases.flatMap(({ protocol, origin, href }) => [
    `${protocol}//${url.replace(/^https?:\/\//i, '')}`,
    `${origin}/${url.replace(/^\//, '')}`,
    ...(sent.origin === origin && !isInside(sent.href, apis)
      ? [href + sent.pathname.slice(1) + sent.search]
      : []),
  ]);
  return guesses
    .map((guess) => URL.parse(guess)?.href)
    .find((guess) => guess !== undefined && guess !== sent.href && isInside(guess, apis));
}
