import { randomUUID } from 'node:crypto';
import type { Input } from '../../../shared/contract.ts';
import { checkHeaderValue, invalidInput } from '../rules/headers.ts';
import { limits, tooLarge } from '../limits.ts';

type Content = string | Uint8Array;
type Multipart = NonNullable<Input<'request'>['multipart']>;
type Part = Multipart['parts'][number];

export interface Payload {
  /** The body is opened for each request, since a retry or a redirect needs the body again. */
  open(): Uint8Array | AsyncIterable<Uint8Array>;
  /** This type is used unless the window sets `Content-Type`. */
  type?: string;
  /** The `Content-Type` of a multipart body is the app's to set. */
  multipart?: boolean;
  onSent?: (bytes: number) => void;
}

interface CallInput {
  url?: string;
  headers?: Record<string, string>;
  body?: Content;
  multipart?: { parts?: Part[] };
}

/** Measures the memory that a call's input takes up, and refuses a body that is too large for the bridge. */
export function inputBytes({ url = '', headers = {}, body, multipart }: CallInput): number {
  let other = url.length;
  for (const name in headers) other += name.length + headers[name]!.length;
  if (body === undefined && !multipart) return other;

  const parts = multipart?.parts ?? [];
  for (const { name = '', filename = '', contentType = '' } of parts) {
    other += name.length + filename.length + contentType.length;
  }
  const contents = [body ?? '', ...parts.map((part) => part.body)];
  const sum = (sizes: number[]): number => sizes.reduce((a, b) => a + b, 0);
  const sent = sum(contents.map((content) => Buffer.byteLength(content)));
  if (sent > limits.body) throw tooLarge('The body is larger than 32 MiB. Send it from a file with upload.');
  // A view brings its whole buffer across the bridge. Text and parts are held twice: as they came, and as sent.
  const buffers = new Set(contents.flatMap((content) => (typeof content === 'string' ? [] : content.buffer)));
  const text = sum(contents.map((content) => (typeof content === 'string' ? content.length : 0)));
  const copy = body instanceof Uint8Array ? 0 : sent;
  return other + sum([...buffers].map((buffer) => buffer.byteLength)) + text + copy;
}

const bytesOf = (content: Content): Uint8Array =>
  typeof content === 'string' ? Buffer.from(content) : content;

/** Quotes a name for multipart/form-data as HTML does. A backslash would escape the closing quote. */
const quoted = (name: string): string =>
  `"${name.replace(/[\0-\x1f"\\]/g, (character) => encodeURIComponent(character))}"`;

/** Writes the bytes that surround the contents of a multipart body (RFC 7578, RFC 2387). */
export class MultipartFrame {
  readonly #kind: Multipart['type'];
  readonly #boundary = `foyer-${randomUUID()}`;

  constructor(kind: Multipart['type']) {
    this.#kind = kind;
  }

  type(root: Omit<Part, 'body'> | undefined): string {
    const rootType = this.#kind === 'related' && root?.contentType?.split(';')[0]?.trim();
    return `multipart/${this.#kind}; boundary=${this.#boundary}${rootType ? `; type=${quoted(rootType)}` : ''}`;
  }

  head({ name, filename, contentType }: Omit<Part, 'body'>): Uint8Array {
    const lines = [`--${this.#boundary}`];
    const file = filename === undefined ? '' : `; filename=${quoted(filename)}`;
    if (this.#kind === 'form-data') {
      if (name === undefined) throw invalidInput('A part of a form has no name. Give each part one.');
      lines.push(`Content-Disposition: form-data; name=${quoted(name)}${file}`);
    } else {
      if (name) lines.push(`Content-ID: <${encodeURI(Buffer.from(name).toString())}>`);
      if (file) lines.push(`Content-Disposition: attachment${file}`);
    }
    const type = contentType ?? (file ? 'application/octet-stream' : undefined);
    if (type) lines.push(`Content-Type: ${checkHeaderValue("a part's contentType", type)}`);
    return Buffer.from(`${lines.join('\r\n')}\r\n\r\n`);
  }

  whole(parts: Part[]): Uint8Array[] {
    return parts.flatMap((part) => [this.head(part), bytesOf(part.body), Buffer.from('\r\n')]);
  }

  close(): Uint8Array {
    return Buffer.from(`--${this.#boundary}--\r\n`);
  }
}

/** Encodes the body that the window gave. */
export function payloadOf(
  method: string,
  { body, multipart }: { body?: Content; multipart?: Multipart },
): Payload | undefined {
  if (body === undefined && !multipart) return undefined;
  if (body !== undefined && multipart) throw invalidInput('Give either body or multipart, not both.');
  if (method === 'GET' || method === 'HEAD') {
    if (body?.length === 0) return undefined;
    throw invalidInput(`A ${method} has no body. Remove the body, or use another method.`);
  }
  if (multipart) {
    const frame = new MultipartFrame(multipart.type);
    const bytes = Buffer.concat([...frame.whole(multipart.parts), frame.close()]);
    return { open: () => bytes, type: frame.type(multipart.parts[0]), multipart: true };
  }
  const bytes = bytesOf(body ?? '');
  const type = typeof body === 'string' ? 'text/plain;charset=UTF-8' : 'application/octet-stream';
  return { open: () => bytes, type };
}
