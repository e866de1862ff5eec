import { expect, test } from 'vitest';
import { inSlices } from '../viewer/slices.ts';
import { contentOf, suggestedName } from './content.ts';
import { EventLog, logLength } from './events.ts';
import { durationText, retryTime, sizeText } from './format.ts';

const response = (type, text, headers = {}) => ({
  status: 200,
  headers: { ...(type && { 'content-type': type }), ...headers },
  body: Buffer.from(text),
});

test.each([
  ['application/problem+json', '{"a":1}', 'json'],
  ['text/plain', '\ufeff[1]', 'json'],
  ['', '{}', 'json'],
  ['application/json', '{"cut":', 'text'],
  ['text/html; charset=nonsense', '<p>', 'text'],
  ['image/svg+xml', '<svg/>', 'text'],
  ['IMAGE/PNG', 'x', 'picture'],
  ['application/x-pem-file', '-----BEGIN', 'text'],
  ['message/rfc822', 'From: a', 'text'],
  ['application/vnd.ms-excel', '\0\x01', 'file'],
  ['application/pdf', '%PDF', 'file'],
  ['application/octet-stream', '\0\x01', 'file'],
  ['application/json', '', 'empty'],
])('%s holding %j is shown as %s', async (type, text, kind) => {
  const content = await inSlices(contentOf(response(type, text)));
  expect(content.lines?.syntax ?? content.kind).toBe(kind);
});

const latin1 = (text) => Buffer.from(text, 'latin1');
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each([
  ['text/plain; charset=ISO-8859-1', latin1('café'), 'café'],
  ['text/plain;Charset="Shift_JIS"', [0x93, 0xfa, 0x96, 0x7b], '日本'],
  ['text/plain', latin1('café!'), 'café!'],
  ['text/plain', latin1('café'), 'café'],
  ['text/plain; charset=iso-8859-1', '\ufeffcafé', 'café'],
  ['text/csv', utf16('\ufeff文,é'), '文,é'],
  ['', utf16('\ufeff文,é').swap16(), '文,é'],
  ['application/json', utf16('["文"]'), '["文"]'],
  ['application/json; charset=ISO-8859-1', '["é"]', '["é"]'],
  ['application/json; charset=ISO-8859-1', latin1('["é"]'), '["é"]'],
  [
    'application/xml',
    latin1('<?xml version="1.0" encoding="koi8-r"?>\xc4\xc1'),
    '<?xml version="1.0" encoding="koi8-r"?>да',
  ],
  ['text/html', latin1('<meta charset=windows-1251>\xe4\xe0'), '<meta charset=windows-1251>да'],
  ['text/html', '<p>&#233;&#x6587;&#60;&lt;', '<p>é文&#60;&lt;'],
  ['application/json', String.raw`["\u00e9\ud83d\ude00 a\/b \u003c"]`, '["é😀 a/b <"]'],
  [
    'application/json',
    String.raw`["\\u00e9 \u0022 \u202e \ud83d \n"]`,
    String.raw`["\\u00e9 \" \u202e \ud83d \n"]`,
  ],
  ['text/plain; charset=cp932', [0x93, 0xfa], '日'],
  ['text/plain; charset=euc_kr', [0xc7, 0xd1], '한'],
  ['text/plain; charset=utf-32', [0xff, 0xfe, 0, 0, 0, 0xf6, 1, 0], '😀'],
  ['application/json', [0, 0, 0, 0x5b, 0, 0, 0, 0x5d], '[]'],
  ['text/plain; charset=UTF-32LE', [0x87, 0x65, 0, 0, 0, 0, 0, 9], '文\ufffd'],
  ['application/x-www-form-urlencoded', 'a=Zo%C3%AB%26&b=%E9', 'a=Zoë%26&b=%E9'],
  ['text/plain', '文'.repeat(200_000), '文'.repeat(200_000)],
])('text of the type %s is shown as the server meant it (%#)', async (type, bytes, text) => {
  expect((await inSlices(contentOf(response(type, bytes)))).lines.source).toBe(text);
});

test('of a large JSON response only the small members are parsed, with exact integers', async () => {
  const text = `{"rows":[${'1,'.repeat(600_000)}1],"links":{"next":"/n"},"next_cursor":9007199254740993}`;
  const { json } = await inSlices(contentOf(response('application/json', text)));
  expect(json).toEqual({ links: { next: '/n' }, next_cursor: '9007199254740993' });
});

test.each([
  ['text/plain', `[${'"a",'.repeat(300_000)}1]`, 'json'],
  ['application/json', 'An error page. '.repeat(80_000), 'text'],
])('a large text is judged by what it holds, not by the type %s', async (type, text, syntax) => {
  expect((await inSlices(contentOf(response(type, text)))).lines.syntax).toBe(syntax);
});

async function logOf(type, pieces) {
  const log = new EventLog(response(type, ''));
  for (const piece of pieces) log.feed(Buffer.from(piece), 1.5);
  return inSlices(log.content());
}

test('events are read whole, wherever the network cuts them', async () => {
  const bytes = (text) => [...Buffer.from(text)].map((byte) => [byte]);
  const sse = await logOf(
    'text/event-stream',
    bytes(': ping\r\n\r\nevent: note\nid: 7\ndata: 文\ndata: b\n\ndata: half'),
  );
  expect(sse.lines.source).toBe('  1.50 s  note  #7  文\n          b');
  const ndjson = await logOf('application/x-ndjson', bytes('{"a":"\\u00e9"}\r\n\n{"b"'));
  expect(ndjson.lines.source).toBe('  1.50 s  {"a":"é"}\n  1.50 s  {"b"');
});

test('an endless stream keeps its latest events, and an endless event is cut off', async () => {
  const many = await logOf(
    'text/event-stream',
    Array.from({ length: 2000 }, (_, id) => `data: ${'x'.repeat(1000)}${id}\n\n`),
  );
  expect(many).toMatchObject({ count: 2000, dropped: 1508 });
  expect(many.lines.source).toMatch(/x1999$/);
  const endless = await logOf('text/event-stream', ['data: ', ...Array(10).fill('x'.repeat(logLength))]);
  expect(endless.count).toBe(1);
  expect(endless.lines.source.length).toBeLessThan(logLength);
});

test('suggests the name that the API gave, or else one from the path and type', () => {
  const named = (disposition) => suggestedName(response('', '', { 'content-disposition': disposition }), 'x');
  expect(named(`attachment; filename="a.txt"; filename*=UTF-8''%E6%96%87.txt`)).toBe('文.txt');
  expect(named('attachment; filename="a b.txt"')).toBe('a b.txt');
  expect(suggestedName(response('image/jpeg', ''), 'me/photo?size=2')).toBe('photo.jpg');
  expect(suggestedName(response('application/hal+json', ''), '')).toBe('response.json');
});

test('reads Retry-After as seconds or as a date', () => {
  expect(retryTime('30', 1000)).toBe(31_000);
  expect(retryTime('Thu, 01 Jan 1970 00:01:00 GMT', 0)).toBe(60_000);
  for (const header of [undefined, '-1', 'soon']) expect(retryTime(header, 0)).toBeUndefined();
});

test('a figure that rounds up moves to the next unit', () => {
  expect([999, 1000, 999_999, 2 ** 30].map(sizeText)).toEqual(['999 B', '1.0 kB', '1.0 MB', '1.07 GB']);
  expect([12.4, 999.7].map(durationText)).toEqual(['12 ms', '1.0 s']);
});
