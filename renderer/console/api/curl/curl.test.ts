import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { draftOf, toRequest } from '../request/draft.ts';
import { formatCurl } from './format.ts';
import { isCurl, parseCurl } from './parse.ts';

const url = 'https://api.example/v1/notes?a=1%202&b=[x]';
const body = '{"text":"it\'s 100% \\"é\\" & more!"}';
const note = { method: 'POST', url, headers: [['Content-Type', 'application/json']], body };
const raw = String.raw;

test.each(
  Object.entries({
    'a document': raw`$ curl -sSLX POST \
    --url "https://api.example/v1/notes?a=1%202&b=[x]" \
    --header "Authorization: Bearer $TOKEN" -H'Content-Type: application/json' \
    -d '{"text":"it'\''s 100% \"é\" & more!"}' | jq .`,
    'a one-line field': raw`curl '${url}' \   -u me:secret \   -H 'Content-Type: application/json' \   -d "{\"text\":\"it's 100% \\\"é\\\" & more!\"}" 2>/dev/null`,
    'a here-document': `curl '${url}' -H 'Authorization: Bearer <token>' -H 'Content-Type: application/json' -d @- <<'EOF'\n${body}\nEOF\n`,
    'Chrome for bash': raw`curl 'https://api.example/v1/notes?a=1%202&b=\[x\]' \
  -H 'Content-Type: application/json' \
  -b 'session=secret' \
  -H 'sec-ch-ua: "Chromium";v="140"' \
  --data-raw $'{"text":"it\'s 100% \\"é\\" & more\u0021"}'`,
    'Firefox for POSIX': raw`curl '${url}' --compressed -X POST -H 'Accept-Encoding: gzip' -H 'Content-Type: application/json' -H 'Origin: https://a.example' -H 'Connection: keep-alive' -H 'Cookie: s=secret' -H 'TE: trailers' --data-raw $'{"text":"it\'s 100% \\"\xe9\\" & more\041"}'`,
    'Chrome for cmd': raw`curl ^"https://api.example/v1/notes?a=1^%^202^&b=^\[x^\]^" ^
  -H ^"Content-Type: application/json^" ^
  -H ^"authorization: Bearer secret^" ^
  --data-raw ^"^{^\^"text^\^":^\^"it's 100^% ^\^\^\^"^é^\^\^\^" ^& more^!^\^"^}^"`.replaceAll('\n', '\r\n'),
    'older browsers for cmd': raw`curl "https://api.example/v1/notes?a=1"%"202&b=[x]" ^
  -H "Cookie: s=secret" -H "Content-Type: application/json" --data-binary "{""text"":""it's 100"%" \\""é\\"" & more!""}"`,
    'older browsers for cmd, on one line': raw`curl "https://api.example/v1/notes?a=1"%"202&b=[x]" -H "Cookie: s=secret" -H "Content-Type: application/json" --data-raw "{""text"":""it's 100"%" \\""é\\"" & more!""}"`,
    'a document with a comment and a variable': `# Add a note\nexport TOKEN=secret\ncurl\\\n -u <user>:<api secret> -H 'Content-Type: application/json'\n  '${url}' -d '${body.replace("'", "'\\''")}'`,
    PowerShell: `curl.exe -X POST "${url}" \`\n  -H "Authorization: Bearer $env:TOKEN" \`\n  -H 'Content-Type: application/json' \`\n  -d '${body.replace("'", "''")}'`,
  }),
)('reads a command from %s, and drops its credentials with a word', (_, command) => {
  expect(isCurl(command)).toBe(true);
  const { draft, notes } = parseCurl(command);
  expect(draft).toEqual(note);
  expect(notes[0]).toContain('credentials were dropped');
  expect(notes.join()).not.toContain('secret');
});

const form = [['Content-Type', 'application/x-www-form-urlencoded']];

test.each([
  [
    'curl -H "Accept: application/json" https://api.example/v1/me',
    { method: 'GET', url: 'https://api.example/v1/me', headers: [['Accept', 'application/json']] },
  ],
  [
    'curl api.example/me -d a=1 --data-urlencode "b=c d&"',
    { method: 'POST', url: 'https://api.example/me', headers: form, body: 'a=1&b=c%20d%26' },
  ],
  [
    'curl -G https://a.example/?x -d limit=3 -o out.json',
    { method: 'GET', url: 'https://a.example/?x&limit=3', body: '' },
  ],
  ['curl -I --max-time 5 https://a.example/?a=1&b=2', { method: 'HEAD', url: 'https://a.example/?a=1&b=2' }],
  [
    'curl --json {} --request=patch https://a.example',
    {
      method: 'PATCH',
      headers: [
        ['Content-Type', 'application/json'],
        ['Accept', 'application/json'],
      ],
    },
  ],
  ['curl https://me:pw@a.example/?access_token=t&q=1', { url: 'https://a.example/?q=1' }],
  ['curl -H “X-A: b” ‘https://a.example’', { url: 'https://a.example', headers: [['X-A', 'b']] }],
  [
    'curl https://a.example/<id>\n  -H "X-Empty;" -H "Accept:"\nrm -rf x',
    { url: 'https://a.example/<id>', headers: [['X-Empty', '']] },
  ],
  ['curl https://a.example -d "^ a ` b"', { body: '^ a ` b' }],
  ['curl "https://a.example" -d "{"^\n\n"  ""a"": ""2 ^ 3"""^\n\n"}"', { body: '{\n  "a": "2 ^ 3"\n}' }],
  ['C:\\> curl -H "A: b"^\n -d "{\\"a\\":1}"^\n https://a.example', { body: '{"a":1}' }],
  [raw`curl "https://a.example" -H "If-Match: ^\^"1^\^""`, { headers: [['If-Match', '"1"']] }],
  [raw`curl.exe -d '{\"a\":1}' https://a.example`, { body: '{"a":1}' }],
  ['curl.exe -d "{`"a`":1}" https://a.example', { body: '{"a":1}' }],
  ['curl -H "A: b" \\\n> -d x \\\n> https://a.example', { url: 'https://a.example', body: 'x' }],
  [
    'curl https://a.example/<your id> -H "A: b"',
    { url: 'https://a.example/<your id>', headers: [['A', 'b']] },
  ],
  [
    `curl –X PUT -H “A: b” —data '{"a":"“x”"}' https://a.example`,
    { method: 'PUT', headers: [['A', 'b'], ...form], body: '{"a":"“x”"}' },
  ],
  ['curl https://a.example -d access_token=abc -d a=1', { body: 'a=1' }],
  ['curl https://a.example -H "X-Forwarded-For: 1" -H "Forwarded: for=1"', { headers: [] }],
  ['curl 127.0.0.1:8080/me', { url: 'http://127.0.0.1:8080/me' }],
])('reads %j', (command, expected) => expect(parseCurl(command).draft).toMatchObject(expected));

test('form fields become a multipart body that survives the text area', async () => {
  const { draft, notes } = parseCurl('curl https://a.example -F title=Hello -F "text=</tmp/a.txt"');
  const sent = toRequest({ ...draft, body: draft.body.replaceAll('\r', '') });
  expect([...(await new Response(sent.body, sent).formData())]).toEqual([['title', 'Hello']]);
  expect(notes).toEqual([expect.stringContaining('/tmp/a.txt was not read')]);
});

test('a file is left for Send to ask for, in the place that the command gives it', () => {
  const form = parseCurl(
    'curl https://a.example -H "Content-Type: multipart/form-data" -F a=1 -F "logo=@a.png;type=image/png" -F b=@b.png',
  );
  expect(form.draft).toMatchObject({ method: 'POST', headers: [], body: '' });
  expect(form.draft.upload).toEqual({
    mode: 'form-data',
    field: 'logo',
    fields: [['a', '1']],
    withSend: true,
  });
  expect(form.notes.join(' ')).toMatch(/asks you for the file a\.png.*b\.png was not read/);
  for (const option of ['-T a.zip', '--data-binary @a.zip'])
    expect(parseCurl(`curl https://a.example ${option}`).draft.upload).toMatchObject({
      mode: 'whole',
      withSend: true,
    });
});

test('drops the header in which the provider takes its token', () => {
  expect(
    parseCurl('curl https://a.example -H "x-shop-token: t"', { header: 'X-Shop-Token', prefix: '' }).draft
      .headers,
  ).toEqual([]);
});

test.each([
  ['curl https://a.example -d "{', 'never closed'],
  [`curl https://a.example -d "${'\\"'.repeat(400_000)}`, 'never closed'],
  ['curl -v', 'no URL'],
  ['$session = New-Object X\nInvoke-WebRequest -Uri "https://a.example"', 'Copy as cURL'],
  ['fetch("https://a.example", {})', 'Copy as cURL'],
  ['curl -X TRACE https://a.example', 'TRACE cannot be sent'],
  [`curl ${'a'.repeat(1_000_000)}`, 'longer than'],
])('says why it cannot read a command (%#)', (command, reason) => {
  expect(isCurl(command)).toBe(true);
  expect(parseCurl(command)).toEqual({ notes: [expect.stringContaining(reason)] });
});

const account = { apis: ['https://api.example/v1/'], dpop: false };
const awkward = fc.string({
  unit: fc.constantFrom(...'a\'"\\$`!^%&|;<>(){}*#@~ é\n\r\t\x1b'.split('')),
  minLength: 1,
  maxLength: 30,
});

test('a copied command reads back as the same request', async () => {
  await fc.assert(
    fc.property(awkward, (text) => {
      const draft = { ...note, headers: [['content-type', 'text/plain']], body: text };
      expect(parseCurl(formatCurl(draft, account)).draft).toEqual(draft);
    }),
    { seed: 5, numRuns: 500 },
  );
});

test.skipIf(process.platform === 'win32')(
  'bash hands curl each copied value unchanged, with the token in its place',
  async () => {
    const bodies = await fc.sample(awkward, { seed: 5, numRuns: 100 });
    const commands = bodies.map((text) =>
      formatCurl({ method: 'PUT', url: "a'b", headers: [['@file', 'x']], body: text }, account),
    );
    const script = `TOKEN=t; curl() { printf '%s\\0' "$@"; }\n${commands.join('\n')}`;
    const { stdout } = await promisify(execFile)('bash', ['-c', script]);
    const words = stdout.split('\0');
    expect(words.slice(0, 5)).toEqual([
      '-X',
      'PUT',
      "https://api.example/v1/a'b",
      '-H',
      'Authorization: Bearer t',
    ]);
    expect(words.filter((_, index) => index % 9 === 8)).toEqual(bodies);
  },
);

test('the placeholder goes where the provider takes its token, and never to another address', () => {
  const me = draftOf({ url: 'me?a=1' });
  expect(formatCurl(me, { ...account, tokenPlacement: { query: 'key' } })).toBe(
    `curl 'https://api.example/v1/me?a=1&key='"$TOKEN"`,
  );
  expect(formatCurl(me, { ...account, dpop: true })).toMatch(
    /"Authorization: DPoP \$TOKEN".*"DPoP: \$DPOP_PROOF"/s,
  );
  expect(formatCurl(draftOf({ url: 'https://elsewhere.example/' }), account)).toBeUndefined();
});
