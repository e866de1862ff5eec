// Turns a response's bytes into the text that the server meant.
import { percentDecoded } from '../request/query.ts';
import type { Task } from '../viewer/slices.ts';

const stepBytes = 512 * 1024;

/** Servers in Java, .NET and Python use these names, which the Encoding Standard lacks. */
const aliases = new Map([
  ['cp932', 'shift_jis'],
  ['cp936', 'gbk'],
  ['cp949', 'euc-kr'],
  ['cp950', 'big5'],
  ['cp874', 'windows-874'],
]);

function known(given = ''): string | undefined {
  const label = given.toLowerCase();
  for (const name of [
    label,
    label.replaceAll('_', '-'),
    aliases.get(label.replace(/^(ms|windows-)/, 'cp')),
  ]) {
    try {
      return new TextDecoder(name ?? '').encoding;
    } catch {
      // The next spelling may be known.
    }
  }
  return undefined;
}

/** `TextDecoder` has no UTF-32. Its byte order shows in the first character, whose highest byte is zero. */
function* decodeUtf32(bytes: Uint8Array): Task<string> {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const littleEndian = view.getUint32(0) > 0x10ffff;
  let text = '';
  for (let at = 0; at < bytes.length; at += 65_536, yield) {
    const points = Array.from({ length: Math.min(65_536, bytes.length - at) >> 2 }, (_, index) =>
      view.getUint32(at + index * 4, littleEndian),
    );
    text += String.fromCodePoint(...points.map((point) => (point > 0x10ffff ? 0xfffd : point)));
  }
  return text.replace(/^\ufeff/, '');
}

function isUtf32(bytes: Uint8Array, contentType: string): boolean {
  const head = String.fromCharCode(...bytes.subarray(0, 4));
  const marked = /^(\xff\xfe\0\0|\0\0\xfe\xff|[\t-~]\0\0\0|\0\0\0[\t-~])$/.test(head);
  return marked || (head.length === 4 && /charset\s*=\s*["']?utf-?32/i.test(contentType));
}

/** Finds the encoding that the bytes themselves give away: by a byte-order mark, or as ASCII in UTF-16. */
export function markedEncoding([a, b, c, d]: Uint8Array): string | undefined {
  if (a === 0xef && b === 0xbb && c === 0xbf) return 'utf-8';
  if ((a === 0xff && b === 0xfe) || ((a ?? 0) > 8 && b === 0 && (c ?? 9) > 8 && !d)) return 'utf-16le';
  if ((a === 0xfe && b === 0xff) || (a === 0 && (b ?? 0) > 8 && !c && (d ?? 9) > 8)) return 'utf-16be';
  return undefined;
}

export function headerEncoding(contentType: string): string | undefined {
  return known(/;\s*charset\s*=\s*["']?([\w.:-]+)/i.exec(contentType)?.[1]);
}

/** Finds the encoding in an XML declaration, an HTML `meta` element or a CSS `@charset` rule. */
function inlineEncoding(bytes: Uint8Array): string | undefined {
  const head = String.fromCharCode(...bytes.subarray(0, 1024));
  const declaration =
    /(?:^\s*<\?xml[^>]*\sencoding\s*=|^\s*<.*?\bmeta\s[^>]*charset\s*=|^@charset)\s*["']?([\w.:-]+)/is;
  const encoding = known(declaration.exec(head)?.[1]);
  // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
  return encoding?.startsWith('utf-16') ? undefined : encoding;
}

export function* decodeAs(bytes: Uint8Array, encoding: string, fatal: boolean): Task<string> {
  const decoder = new TextDecoder(encoding, { fatal });
  let text = '';
  for (let at = 0; at < bytes.length; at += stepBytes, yield) {
    text += decoder.decode(bytes.subarray(at, at + stepBytes), { stream: true });
  }
  return text + decoder.decode();
}

/** A byte-order mark counts first, then the header, then the text's own declaration, as in a browser. */
export function* decode(bytes: Uint8Array, contentType: string): Task<string> {
  if (isUtf32(bytes, contentType)) return yield* decodeUtf32(bytes);
  const marked = markedEncoding(bytes);
  const declared = marked ?? headerEncoding(contentType) ?? inlineEncoding(bytes);
  // JSON is UTF-8 (RFC 8259 §8.1), though some servers add their default charset to its type.
  const triesUtf8 = !declared || (!marked && declared === 'windows-1252' && /json/i.test(contentType));
  try {
    if (triesUtf8) return yield* decodeAs(bytes, 'utf-8', true);
  } catch {
    // The bytes are not UTF-8, so the declared or the customary encoding applies.
  }
  return yield* decodeAs(bytes, declared ?? 'windows-1252', false);
}

/** An escape for one of these is left as it is, because the character would be invisible or change the syntax. */
const staysEscaped = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}\u200b\ufeff]/u;

const escapes = {
  json: {
    pattern: /\\(?:ud[89ab][\da-f]{2}\\ud[c-f][\da-f]{2}|u[\da-f]{4}|[\\/])/gi,
    read(escape: string): string {
      if (escape.length === 2) return escape === '\\/' ? '/' : escape;
      const unit = (at: number): string => String.fromCharCode(parseInt(escape.slice(at, at + 4), 16));
      const character = escape.length > 6 ? unit(2) + unit(8) : unit(2);
      if (character === '"' || character === '\\') return `\\${character}`;
      return staysEscaped.test(character) ? escape : character;
    },
  },
  markup: {
    pattern: /&#(?:x[\da-f]{1,5}|\d{1,6});/gi,
    read(escape: string): string {
      const character = String.fromCodePoint(Number(`0${escape.slice(2, -1)}`));
      return character < '\x80' || staysEscaped.test(character) ? escape : character;
    },
  },
  form: {
    pattern: /%[c-f][\da-f](?:%[89ab][\da-f]){1,3}/gi,
    read(escape: string): string {
      const character = percentDecoded(escape);
      return character.includes('\ufffd') || staysEscaped.test(character) ? escape : character;
    },
  },
};

/** Writes escaped characters as themselves. The result means the same to a parser. */
export function* unescape(text: string, syntax: keyof typeof escapes): Task<string> {
  let [result, from] = ['', 0];
  let pieces: string[] = [];
  for (const match of text.matchAll(escapes[syntax].pattern)) {
    pieces.push(text.slice(from, match.index), escapes[syntax].read(match[0]));
    from = match.index + match[0].length;
    if (pieces.length < 4000) continue;
    result += pieces.join('');
    pieces = [];
    yield;
  }
  return result + pieces.join('') + text.slice(from);
}
