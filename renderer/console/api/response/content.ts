import type { ApiResponse } from '../../../../shared/views.ts';
import { parseJson } from '../../json.ts';
import { percentDecoded } from '../request/query.ts';
import { jsonLines, textLines, type Lines } from '../viewer/lines.ts';
import type { Task } from '../viewer/slices.ts';
import { smallMembers } from '../viewer/structure.ts';
import { decode, headerEncoding, markedEncoding, unescape } from './decode.ts';

export type Content =
  | { kind: 'empty' | 'file' }
  | { kind: 'picture'; type: string }
  /** Of a large JSON response, `json` holds only the small members. */
  | { kind: 'text'; lines: Lines; json?: unknown }
  /** `lines` shows the latest of a stream's `count` events. */
  | { kind: 'events'; lines: Lines; count: number; dropped: number };

const largestParsed = 1_000_000;
/** SVG is left out because it is a document. It is shown as text. */
const rasterType = /^image\/(png|jpeg|gif|webp|avif|bmp|x-icon|vnd\.microsoft\.icon)$/;
const textType = /^text\/|[/+-](xml|yaml|toml|csv|sql|graphql|javascript|x-www-form-urlencoded|jwt)$|json/;

export function mediaType({ headers }: ApiResponse): string {
  return headers['content-type']?.split(';')[0]?.trim().toLowerCase() ?? '';
}

/** Judges by the type, and by the first bytes where the type says nothing. */
export function isText(response: ApiResponse): boolean {
  const type = mediaType(response);
  if (textType.test(type)) return true;
  if (/^(image|audio|video|font)\/|pdf|zip/.test(type)) return false;
  if (!type.endsWith('octet-stream') && headerEncoding(response.headers['content-type'] ?? '')) return true;
  const head = new TextDecoder(markedEncoding(response.body)).decode(response.body.subarray(0, 1024), {
    stream: true,
  });
  return !/[\0-\x08\ufffd]/.test(head);
}

export function* contentOf(response: ApiResponse): Task<Content> {
  const type = mediaType(response);
  if (response.body.length === 0) return { kind: 'empty' };
  if (rasterType.test(type)) return { kind: 'picture', type };
  if (!isText(response)) return { kind: 'file' };

  const text = yield* decode(response.body, response.headers['content-type'] ?? '');
  const small = text.length <= largestParsed;
  const mayBeJson = type.endsWith('json') || /^\s*[[{]/.test(text.slice(0, 1024));
  const json = mayBeJson && small ? parseJson(text) : undefined;
  // A large text is not parsed, so it counts as JSON if it starts like JSON and its brackets balance.
  if (small ? json !== undefined : /^\s*(\{\s*"|\[\s*[-\d"[{tfn])/.test(text.slice(0, 1024))) {
    const lines = yield* jsonLines(yield* unescape(text, 'json'));
    if (lines) return { kind: 'text', lines, json: small ? json : smallMembers(lines) };
  }
  const syntax = type.includes('json')
    ? 'json'
    : /xml|html/.test(type)
      ? 'markup'
      : type.endsWith('urlencoded') && 'form';
  return { kind: 'text', lines: yield* textLines(syntax ? yield* unescape(text, syntax) : text) };
}

const extensions: Record<string, string> = { plain: 'txt', jpeg: 'jpg', 'octet-stream': 'bin' };

/** Suggests a file name. The main process sanitises it, and the user can change it in the dialog. */
export function suggestedName(response: ApiResponse, url: string): string {
  const disposition = response.headers['content-disposition'] ?? '';
  const extended = /filename\*=utf-8'[^']*'([^;\s]+)/i.exec(disposition)?.[1];
  const [, quoted, bare] = /filename=(?:"([^"]+)"|([^;\s]+))/i.exec(disposition) ?? [];
  const given = extended ? percentDecoded(extended) : (quoted ?? bare);
  if (given) return given.slice(-200);

  const segment = percentDecoded(url.split('?')[0]?.split('/').at(-1) ?? '').slice(-200) || 'response';
  const subtype = /[/+]([a-z\d]{1,5}|octet-stream)$/.exec(mediaType(response))?.[1];
  return segment.includes('.') || !subtype ? segment : `${segment}.${extensions[subtype] ?? subtype}`;
}
