// Undoes percent-encoding, JSON's escapes and HTML's character references, in any mix and to any depth.
const code = (character: string): number => character.charCodeAt(0);
const [space, percent, ampersand, plus] = [code(' '), code('%'), code('&'), code('+')];
const [zero, semicolon, backslash, letterU] = [code('0'), code(';'), code('\\'), code('u')];

/** Any other byte is so far below zero that a pair of digits with it is negative too. */
const hexDigits = new Int16Array(256).fill(-256);
for (const digit of '0123456789abcdefABCDEF') hexDigits[code(digit)] = parseInt(digit, 16);

const punctuation = '!"#$%&\'()*+,./:;<=>?@[\\]^_`{|}';
const entityNames = `excl quot num dollar percnt amp apos lpar rpar ast plus comma period sol colon semi lt
  equals gt quest commat lbrack bsol rsqb Hat lowbar grave lbrace vert rcub`.split(/\s+/);
const longestReference = '&#x0000002f'.length;
const unfinishedEscapes = /(%[\da-f]?|\\(u[\da-f]{0,3})?|&#?[a-z\d]{0,9})+$/i;

export const beginsEscape = (byte: number): boolean =>
  byte === percent || byte === backslash || byte === ampersand;

export const mayHaveEscapes = (bytes: Buffer): boolean =>
  bytes.includes(percent) || bytes.includes(backslash) || bytes.includes(ampersand);

/** Reads what stands between `&` and `;`. The result is NaN for anything but a character reference. */
const referenced = (name: string): number =>
  name.startsWith('#') ? Number(`0${name.slice(1)}`) : punctuation.charCodeAt(entityNames.indexOf(name));

/** Replaces the escape that ends at `last`, if there is one, with its character, and gives that one's place. */
function undoEscape(bytes: Buffer, last: number): number {
  const byte = bytes[last]!;
  let first = last;
  let meant = last < 2 ? -1 : hexDigits[bytes[last - 1]!]! * 16 + hexDigits[byte]!;
  if (meant >= 0) {
    if (bytes[last - 2] === percent) first = last - 2;
    else if (last >= 5 && bytes[last - 5] === backslash && bytes[last - 4] === letterU)
      if (bytes[last - 3] === zero && bytes[last - 2] === zero) first = last - 5;
  } else if (last > 0 && bytes[last - 1] === backslash && byte !== letterU && !beginsEscape(byte)) {
    first = last - 1;
    meant = byte;
  } else if (byte === semicolon) {
    let at = last;
    while (at > 0 && at > last - longestReference && bytes[at] !== ampersand) at--;
    meant = bytes[at] === ampersand ? referenced(bytes.toString('latin1', at + 1, last)) : NaN;
    if (meant < 0x80) first = at;
  }
  if (first < last) bytes[first] = meant;
  return first;
}

export interface Unescaped {
  /** These have no backslashes, and a `+` for each space, since forms confuse the two. */
  bytes: Buffer;
  /** Holds where each byte began in the source, and then where the last one ended. */
  offsets: Int32Array;
  /** From this offset on, the source ends in an escape that more bytes could finish. */
  unfinished: number;
}

/** Unescapes and joins parts of the source. `bounds` has the start and the end of each in turn. */
export function unescape(source: Uint8Array, bounds = [0, source.length]): Unescaped {
  const size = bounds.reduce((sum, bound, index) => sum + (index % 2 ? bound : -bound), 0);
  const bytes = Buffer.allocUnsafe(size);
  const offsets = new Int32Array(size + 1);
  let length = 0;
  for (let part = 0; part < bounds.length; part += 2) {
    for (let at = bounds[part]!; at < bounds[part + 1]!; at++) {
      offsets[length] = at;
      bytes[length] = source[at]!;
      // The character that an escape stands for may itself end an outer escape.
      for (let first; (first = undoEscape(bytes, length)) < length;) length = first;
      length++;
    }
  }
  offsets[length] = bounds.at(-1) ?? 0;
  const open = unfinishedEscapes.exec(bytes.toString('latin1', Math.max(0, length - 64), length));
  const unfinished = offsets[length - (open?.[0].length ?? 0)]!;

  let kept = 0;
  for (let at = 0; at < length; at++) {
    if (bytes[at] === backslash) continue;
    bytes[kept++] = bytes[at] === space ? plus : bytes[at]!;
    offsets[kept] = offsets[at + 1]!;
  }
  return { bytes: bytes.subarray(0, kept), offsets, unfinished };
}
