import type { ExampleRequest } from '../../../../shared/views.ts';
import type { Pair } from './query.ts';

export const methods = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD'];

/** Says how a file is sent. The file itself is chosen each time, in the system's dialog. */
export interface Upload {
  mode: 'whole' | 'ranges' | 'form-data';
  field: string;
  /** These are the form's other fields, with their values as curl's `-F` writes them. */
  fields: Pair[];
  /** Send then asks for the file too, so that the request cannot go without it. */
  withSend: boolean;
}

export const defaultUpload: Upload = { mode: 'whole', field: 'file', fields: [], withSend: false };

/** A draft is a request as the form holds it. Its query is part of the URL. */
export interface Draft {
  method: string;
  url: string;
  headers: Pair[];
  body: string;
  upload?: Upload;
}

/** Tells whether a method is one that may change something (RFC 9110 §9.2.1). Only those send a body. */
export const isWrite = (method: string): boolean => method !== 'GET' && method !== 'HEAD';
export const named = (pairs: Pair[]): Pair[] => pairs.filter(([name]) => name.trim() !== '');

export function draftOf(example?: ExampleRequest): Draft {
  return {
    method: example?.method?.toUpperCase() ?? 'GET',
    url: example?.url ?? '',
    headers: Object.entries(example?.headers ?? {}),
    body: example?.body ?? '',
  };
}

/** Makes the GET that follows a link. It keeps only the headers that are not about the earlier request. */
export function draftForLink(from: Draft, url: string): Draft {
  const headers = from.headers.filter(([name]) => !/^\s*(content-|if-|range|idempotency-key)/i.test(name));
  return { method: 'GET', url, headers, body: '' };
}

/** Reads a form's field, whose value may end in `;type=` and a media type. */
export function formPart([name, text]: Pair): { name: string; body: string; contentType?: string } {
  const [, value = '', contentType] = /^(.*?)(?:;type=([^;]+))?$/s.exec(text) ?? [];
  return { name, body: value.replace(/^"(.*)"$/s, '$1'), contentType };
}

function guessedType(body: string): string {
  if (/^\s*[[{]/.test(body)) return 'application/json';
  // Base64 also ends in "=", so a form needs a value.
  const isForm = /=[^=]/.test(body) && body.split('&').every((field) => /^[\w.%+~[\]-]+=.*$/.test(field));
  return isForm ? 'application/x-www-form-urlencoded' : 'text/plain; charset=utf-8';
}

/** `withBody` is false for an upload, whose body is the file. */
export function toRequest(draft: Draft, withBody = true) {
  const headers = new Map<string, string>();
  for (const [name, value] of named(draft.headers)) {
    const key = name.trim().toLowerCase();
    headers.set(key, headers.has(key) ? `${headers.get(key)}, ${value.trim()}` : value.trim());
  }
  let body = withBody && isWrite(draft.method) && draft.body !== '' ? draft.body : undefined;
  if (body !== undefined && !headers.has('content-type')) {
    headers.set('content-type', guessedType(body));
  }
  // A text area turns each CRLF into LF, and a multipart body needs its CRLFs (RFC 2046 §5.1.1).
  if (/^multipart\//i.test(headers.get('content-type') ?? '') && !body?.includes('\r')) {
    body = body?.replaceAll('\n', '\r\n');
  }
  return {
    method: draft.method,
    url: draft.url.trim().replace(/#.*/s, ''),
    headers: Object.fromEntries(headers),
    ...(body === undefined ? {} : { body }),
  };
}
