import { FoyerError } from '../../../shared/errors.ts';
import { notAllowed } from './allow-list.ts';
import { limits, tooLarge } from '../limits.ts';
import { redactor, type Secrets } from '../../redaction/redactor.ts';

const methods = new Set(['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE']);

const reserved = new Set(
  [
    ['dpop', 'cookie', 'cookie2', 'set-cookie', 'host'],
    // These are hop-by-hop (RFC 9110 §7.6.1), or frame the message.
    ['connection', 'keep-alive', 'te', 'trailer', 'transfer-encoding', 'upgrade', 'http2-settings'],
    ['content-length', 'expect', 'via'],
    // These would have an echo come back in a form or in slices that the redaction cannot see.
    ['accept-encoding', 'accept-charset', 'request-range'],
    // Chromium acts on these two itself.
    ['origin', 'referer'],
    // Gateways route by these, which would move a call off the address that was checked.
    ['forwarded', 'x-host', 'x-http-host-override', 'x-rewrite-url'],
  ].flat(),
);
const reservedPrefix = /^(proxy|sec|x-forwarded|x-original)-/;
const methodOverrides = new Set(['x-http-method', 'x-http-method-override', 'x-method-override']);

/** A header's name is a token (RFC 9110 §5.6.2). */
const token = /^[!#$%&'*+.^_`|~\w-]+$/;
const control = /[\0-\x08\n-\x1f\x7f]/;

export const invalidInput = (message: string): FoyerError => new FoyerError('invalid_input', message);

export function checkMethod(method: string): string {
  if (methods.has(method)) return method;
  const upper = method.toUpperCase();
  if (methods.has(upper)) return upper;
  throw notAllowed('That method is not allowed. Use GET, HEAD, POST, PUT, PATCH or DELETE.');
}

export function checkHeaderValue(name: string, value: string): string {
  if (!control.test(value)) return value.trim();
  throw invalidInput(`The value of ${name} has a line break or another control character. Remove it.`);
}

/** CGI and its heirs give `X_Api_Key` and `X.Api.Key` the name of `X-Api-Key`. */
const asServersRead = (name: string): string => name.replace(/[^a-z\d]/g, '-');

/** Checks the window's headers, and returns them with their names in lower case. */
export function checkHeaders(
  given: Readonly<Record<string, string>> | undefined,
  tokenHeader: string | undefined,
  replaceToken = false,
): Record<string, string> {
  const headers: Record<string, string> = {};
  let size = 0;
  for (const [written, value] of Object.entries(given ?? {})) {
    if (!token.test(written)) {
      throw invalidInput("A header's name is empty or has a space, a colon or the like in it. Correct it.");
    }
    const name = written.toLowerCase();
    const read = asServersRead(name);
    const holdsToken = read === 'authorization' || read === asServersRead(tokenHeader ?? '');
    if (holdsToken && replaceToken) continue;
    if (holdsToken || reserved.has(read) || reservedPrefix.test(read)) {
      throw notAllowed(`The header ${written} is the app's to set. Remove it.`);
    }
    const checked = checkHeaderValue(written, value);
    // OData's MERGE is the usual reason to send an override.
    if (methodOverrides.has(read) && checked.toUpperCase() !== 'MERGE') checkMethod(checked);
    headers[name] = Object.hasOwn(headers, name) ? `${headers[name]}, ${checked}` : checked;
    size += name.length + value.length;
  }
  if (size > limits.headers)
    throw tooLarge('The headers are larger than 64 KiB. Send fewer or shorter ones.');
  return headers;
}

/** Drops the headers that describe a body, for a request that a redirect has turned into a GET. */
export function withoutBodyHeaders(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(
    Object.entries(headers).filter(([name]) => !name.startsWith('content-') && !methodOverrides.has(name)),
  );
}

/** Removes cookies and tokens from a response's headers. */
export function redactHeaders(headers: Record<string, string>, sent?: Secrets): Record<string, string> {
  const shown: Record<string, string> = {};
  for (const name in headers) {
    if (name === 'set-cookie' || name === 'set-cookie2' || redactor.foundIn(name, sent)) continue;
    shown[name] = redactor.stars(headers[name]!, sent);
  }
  return shown;
}
