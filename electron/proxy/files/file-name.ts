const parameter = /;\s*(filename\*?)\s*=\s*("(?:[^"\\]|\\.)*"|[^;]*)/gi;
/** File systems allow a name of 255 bytes, and the person may want to add to it. */
const longestName = 200;

/** Reads a quoted string (RFC 9110 §5.6.4). */
const unquote = (value: string): string =>
  value.startsWith('"') ? value.slice(1, -1).replace(/\\(.)/g, '$1') : value;

function percentDecoded(text: string, encoding: 'utf8' | 'latin1'): string {
  return text.replace(/(%[\da-f]{2})+/gi, (run) =>
    Buffer.from(run.replaceAll('%', ''), 'hex').toString(encoding),
  );
}

/** RFC 6266 §4.3: `filename*` wins. Like browsers, this takes raw or percent-encoded UTF-8 in `filename`. */
function fromDisposition(header: string): string | undefined {
  let plain: string | undefined;
  for (const [, name = '', written = ''] of header.slice(0, 4096).matchAll(parameter)) {
    const value = unquote(written.trim());
    const [, charset, encoded] = /^(utf-8|iso-8859-1)'[^']*'(.+)$/i.exec(value) ?? [];
    if (!name.endsWith('*')) plain ??= percentDecoded(value, 'utf8');
    else if (encoded) return percentDecoded(encoded, charset?.toLowerCase() === 'utf-8' ? 'utf8' : 'latin1');
  }
  return plain;
}

/** Gives the file name that the server offers. It still has to pass `safeName`. */
export function offeredName(disposition: string | undefined, url: URL): string {
  return fromDisposition(disposition ?? '') || percentDecoded(url.pathname.split('/').at(-1) ?? '', 'utf8');
}

/** Makes a name harmless on every system: no folder, no hidden file, no device, no reversed text. */
export function safeName(name: string): string {
  const characters = Array.from(
    (name.split(/[/\\]/).at(-1) ?? '').replace(/[\p{Cc}\p{Cs}\p{Bidi_Control}<>:"|?*]/gu, '_'),
  ).slice(-1024);
  // The middle goes, so that the extension stays.
  while (Buffer.byteLength(characters.join('')) > longestName) characters.splice(-20, 1);
  const trimmed = characters.join('').replace(/^[\s.~]+|[\s.]+$/g, '');
  if (trimmed === '') return 'download';
  return /^(con|prn|aux|nul|com\d|lpt\d)\s*(\.|$)/i.test(trimmed) ? `_${trimmed}` : trimmed;
}
