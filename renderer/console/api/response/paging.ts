// Finds the requests for the next and the previous page. The main process decides whether they may be sent.
import { applyEdits, modify } from 'jsonc-parser';
import { fieldAt, isRecord, parseJson } from '../../json.ts';
import { absolute } from '../request/address.ts';
import { draftForLink, type Draft } from '../request/draft.ts';
import { queryOf, withQuery } from '../request/query.ts';

type Direction = 'next' | 'previous';

export interface Page {
  /** This is the request as it was sent. */
  draft: Draft;
  apis: string[];
  link?: string;
  json: unknown;
}

const words = { next: ['next'], previous: ['prev', 'previous'] };

/** These objects of a response may hold its links and cursors. */
const holders = [
  [],
  ['paging'],
  ['pagination'],
  ['links'],
  ['_links'],
  ['meta'],
  ['response_metadata'],
  ['meta', 'pagination'],
  ['meta', 'pagination', 'links'],
  ['d'],
];

/** Maps each field that holds a cursor to the parameter that takes it by convention. `*` is the direction. */
const cursorFields = {
  '*PageToken': 'pageToken',
  '*_page_token': 'page_token',
  '*_cursor': 'cursor',
  '*Cursor': 'cursor',
  '*_token': 'next_token',
  '*Token': 'nextToken',
};

/** A request that has one of these fields shows where its cursor goes. */
const cursorPlace = /^(start_?|next_?|page_?)?cursor$|^(next_?page|next|page|pagination)_?token$/i;

/** Finds a relation's target in a `Link` header (RFC 8288 §3). */
function fromLinkHeader(header: string, relations: string[]): string | undefined {
  for (const [, target, parameters = ''] of header.matchAll(/<([^<>]*)>((?:"[^"]*"|[^<"])*)/g)) {
    const [, quoted, bare] = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))/i.exec(parameters) ?? [];
    const given = (quoted ?? bare)?.toLowerCase().split(' ');
    if (relations.some((relation) => given?.includes(relation))) return target;
  }
  return undefined;
}

function fromBody(json: unknown, relations: string[]): string | undefined {
  const names = relations.flatMap((word) => [
    `@odata.${word}Link`,
    `__${word}`,
    ...['Link', '', '_href', '_url', 'Url', '_page', 'Page', '_page_url', 'RecordsUrl'].map(
      (end) => word + end,
    ),
  ]);
  const links = fieldAt(json, ['links']);
  return [
    ...holders.flatMap((holder) => names.map((name) => fieldAt(json, [...holder, name]))),
    ...(Array.isArray(links)
      ? (links as unknown[]).filter((link) => relations.includes(String(fieldAt(link, ['rel']))))
      : []),
  ]
    .map((link) => fieldAt(link, ['href']) ?? fieldAt(link, ['link']) ?? link)
    .find((link): link is string => typeof link === 'string' && /^(https?:\/\/|[/?]|[\w./-]+\?)/.test(link));
}

interface Cursor {
  value: string | number;
  parameter: string;
}

function cursorOf(json: unknown, relations: string[]): Cursor | undefined {
  for (const [pattern, parameter] of Object.entries(cursorFields)) {
    for (const path of holders.flatMap((holder) =>
      relations.map((word) => [...holder, pattern.replace('*', word)]),
    )) {
      const value = fieldAt(json, path);
      if (value && value !== '0' && (typeof value === 'string' || typeof value === 'number'))
        return { value, parameter };
    }
  }
  const value = relations.includes('next') && fieldAt(json, ['NextToken']);
  return value && typeof value === 'string' ? { value, parameter: 'NextToken' } : undefined;
}

function inQuery(draft: Draft, { value, parameter }: Cursor): Draft {
  const pairs = queryOf(draft.url);
  const name = pairs.find(([each]) => cursorPlace.test(each))?.[0] ?? parameter;
  const at = pairs.findIndex(([each]) => each === name);
  return {
    ...draft,
    url: withQuery(draft.url, pairs.toSpliced(at < 0 ? pairs.length : at, 1, [name, String(value)])),
  };
}

/** Edits the body's text, so that the rest of it is sent again exactly as it was. */
function inBody(draft: Draft, path: string[], value: Cursor['value']): Draft {
  return { ...draft, body: applyEdits(draft.body, modify(draft.body, path, value, {})) };
}

function pageInfos(value: unknown, depth = 0): unknown[] {
  if (!isRecord(value) || depth > 8) return [];
  return 'pageInfo' in value
    ? [value.pageInfo]
    : Object.values(value).flatMap((each) => pageInfos(each, depth + 1));
}

/** Pages a GraphQL query that has one connection and takes its `after` from a variable. */
function nextOfGraphQl(draft: Draft, query: string, json: unknown): Draft | undefined {
  const variable = /\bafter\s*:\s*\$(\w+)/.exec(query)?.[1];
  const [info, ...others] = pageInfos(fieldAt(json, ['data']));
  const cursor = fieldAt(info, ['endCursor']);
  if (!variable || others.length > 0 || /\bmutation\b/.test(query) || typeof cursor !== 'string')
    return undefined;
  if (fieldAt(info, ['hasNextPage']) === false) return undefined;
  return isRecord(fieldAt(parseJson(draft.body), ['variables']))
    ? inBody(draft, ['variables', variable], cursor)
    : undefined;
}

/** A POST is paged only where the cursor's place is certain: a wrong guess would repeat the same POST. */
function pageOfPost({ draft, json }: Page, direction: Direction, cursor?: Cursor): Draft | undefined {
  const body = parseJson(draft.body);
  const query = fieldAt(body, ['query']);
  if (!cursor)
    return direction === 'next' && typeof query === 'string' ? nextOfGraphQl(draft, query, json) : undefined;
  const hasPlace = (url: string): boolean => queryOf(url).some(([name]) => cursorPlace.test(name));
  if (hasPlace(draft.url)) return inQuery(draft, cursor);
  if (!isRecord(body)) {
    // A form is written like a query.
    const url = `?${draft.body}`;
    return body === undefined && hasPlace(url)
      ? { ...draft, body: inQuery({ ...draft, url }, cursor).url.slice(1) }
      : undefined;
  }
  const paths = Object.entries(body).flatMap(([key, value]) =>
    isRecord(value) ? Object.keys(value).map((inner) => [key, inner]) : [[key]],
  );
  const places = paths.filter((path) => cursorPlace.test(path.at(-1) ?? ''));
  const outermost = places.filter((path) => path.length === 1);
  const [place, rival] = outermost.length > 0 ? outermost : places;
  if (rival) return undefined;
  // Google's API design guide fixes the name of a page token, but APIs differ on that of a cursor.
  const path = place ?? (cursor.parameter.startsWith('page') ? [cursor.parameter] : undefined);
  return path && inBody(draft, path, cursor.value);
}

function requestFor(page: Page, direction: Direction): Draft | undefined {
  const { draft, apis, link = '', json } = page;
  const relations = words[direction];
  const cursor = cursorOf(json, relations);
  if (draft.method === 'POST') return pageOfPost(page, direction, cursor);
  if (draft.method !== 'GET') return undefined;
  const target = fromLinkHeader(link, relations) ?? fromBody(json, relations);
  if (target === undefined) return cursor && inQuery(draft, cursor);
  const url = URL.parse(target, absolute(draft.url, apis))?.href;
  return url === undefined ? undefined : draftForLink(draft, url);
}

export function pageRequest(page: Page, direction: Direction): Draft | undefined {
  const { draft, apis, json } = page;
  const isLast = holders.some((holder) =>
    ['has_more', 'hasMore'].some((name) => fieldAt(json, [...holder, name]) === false),
  );
  const found = direction === 'next' && isLast ? undefined : requestFor(page, direction);
  if (!found) return undefined;
  // Some APIs mark the last page by giving its own cursor back.
  const sameBody = found.method === 'GET' || found.body === draft.body;
  if (sameBody && absolute(found.url, apis) === absolute(draft.url, apis)) return undefined;
  // A server would answer a repeated Idempotency-Key with the same page.
  return {
    ...found,
    headers: found.headers.filter(([name]) => name.trim().toLowerCase() !== 'idempotency-key'),
  };
}
