import type { ExampleRequest } from '../../../../shared/views.ts';
import { isRecord } from '../../json.ts';
import { appendQuery, type Pair } from './query.ts';

export const methods = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'HEAD'];

/** A draft is a request as the form holds it. Its query is part of the URL. */
export interface Draft {
  method: string;
  url: string;
  headers: Pair[];
  body: string;
}

interface DraftRequest {
  method: string;
  url: string;
  headers: Record<string, string>;
  body?: string;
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

const isPairs = (list: unknown): list is Pair[] =>
  Array.isArray(list) &&
  list.every(
    (pair) => Array.isArray(pair) && pair.length === 2 && pair.every((item) => typeof item === 'string'),
  );

/** Reads a draft that came back from a sign-in. An earlier release kept the query apart from the URL. */
export function parseDraft(value: unknown): Draft | undefined {
  if (!isRecord(value)) return undefined;
  const { method, url, headers, body, query = [] } = value;
  if (typeof method !== 'string' || typeof url !== 'string' || typeof body !== 'string') return undefined;
  if (!isPairs(headers) || !isPairs(query)) return undefined;
  return { method, url: appendQuery(url, named(query)), headers, body };
}

/** `withBody` is false for an upload, whose body is the file. */
export function toRequest(draft: Draft, withBody = true): DraftRequest {
  const headers = new Map<string, string>();
  for (const [name, value] of named(draft.headers)) {
    const key = name.trim().toLowerCase();
    headers.set(key, headers.has(key) ? `${headers.get(key)}, ${value.trim()}` : value.trim());
  }
  let body = withBody && isWrite(draft.method) && draft.body !== '' ? draft.body : undefined;
  if (body !== undefined && !headers.has('content-type')) {
    headers.set('content-type', /^\s*[[{]/.test(body) ? 'application/json' : 'text/plain; charset=utf-8');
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
