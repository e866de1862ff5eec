// Undoes percent-encoding, JSON's escapes and HTML's character references, in any mix and to any depth.
const [space, percent, ampersand, plus] = [0x20, 0x25, 0x26, 0x2b];
const [semicolon, backslash, letterU] = [0x3b, 0x5c, 0x75];
const unicodeEscape = Buffer.from('\\u00').readInt32BE();

/** Any other byte is so far below zero that a pair of digits with it is negative too. */
const hexDigits = new Int16Array(256).fill(-256);
for (const digit of '0123456789abcdefABCDEF') hexDigits[digit.charCodeAt(0)] = parseInt(digit, 16);

const punctuation = '!"#$%&\'()*+,./:;<=>?@[\\]^_`{|}';
const entityNames = `excl quot num dollar percnt amp apos lpar rpar ast plus comma period sol colon semi lt
  equals gt quest commat lbrack bsol rsqb Hat lowbar grave lbrace vert rcub`.split(/\s+/);
const longestEscape = '&#x0000002f;'.length;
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
  let meant = hexDigits[bytes[last - 1]!]! * 16 + hexDigits[byte]!;
  if (meant >= 0) {
    if (bytes[last - 2] === percent) first = last - 2;
    else if (bytes.readInt32BE(last - 5) === unicodeEscape) first = last - 5;
  } else if (bytes[last - 1] === backslash && byte !== letterU && !beginsEscape(byte)) {
    first = last - 1;
    meant = byte;
  } else if (byte === semicolon) {
    let at = last;
    while (at > last - longestEscape && bytes[at] !== ampersand) at--;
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
  // The zeros at the start spare each look back a check of its bounds.
  const bytes = Buffer.allocUnsafe(longestEscape + size).fill(0, 0, longestEscape);
  const offsets = new Int32Array(bytes.length + 1);
  let length = longestEscape;
  for (let part = 0; part < bounds.length; part += 2) {
    for (let at = bounds[part]!, end = bounds[part + 1]!; at < end; at++, length++) {
      const byte = (bytes[length] = source[at]!);
      offsets[length] = at;
      const mayEndEscape =
        byte === semicolon ||
        bytes[length - 1] === backslash ||
        bytes[length - 2] === percent ||
        bytes[length - 5] === backslash;
      // The character that an escape stands for may itself end an outer escape.
      if (mayEndEscape) for (let first; (first = undoEscape(bytes, length)) < length;) length = first;
    }
  }
  offsets[length] = bounds.at(-1)!;
  const open = unfinishedEscapes.exec(bytes.toString('latin1', Math.max(0, length - 64), length));
  const unfinished = offsets[length - (open?.[0].length ?? 0)]!;

  let kept = 0;
  offsets[0] = offsets[longestEscape]!;
  for (let at = longestEscape; at < length; at++) {
    const byte = bytes[at]!;
    if (byte === backslash) continue;
    bytes[kept++] = byte === space ? plus : byte;
    offsets[kept] = offsets[at + 1]!;
  }
  return { bytes: bytes.subarray(0, kept), offsets, unfinished };
}
