import { expect, test } from 'vitest';
import { checkAddress, isLocal, isLoopbackHost, isPrivateHost } from './address.ts';

const hostOf = (host: string) => new URL(`https://${host}/`).hostname;

test.each(
  'localhost LOCALHOST. a.b.localhost 127.0.0.1 127.9.9.9 127.1 0x7f.1 2130706433 0 [::1] [::] [::ffff:127.0.0.1]'.split(
    ' ',
  ),
)('%s is this computer', (host) => {
  expect([isLoopbackHost(hostOf(host)), isPrivateHost(hostOf(host))]).toEqual([true, true]);
});

test.each(
  '10.0.0.1 172.31.0.1 192.168.1.1 169.254.1.1 100.64.0.1 [fd00::1] [fe80::1] [::ffff:10.0.0.1]'.split(' '),
)('%s is private but another computer', (host) =>
  expect([isLoopbackHost(hostOf(host)), isPrivateHost(hostOf(host))]).toEqual([false, true]),
);

test.each('localhost.example notlocalhost 127.0.0.1.example 172.32.0.1 100.128.0.1 [2001:db8::1]'.split(' '))(
  '%s is public',
  (host) => expect(isPrivateHost(hostOf(host))).toBe(false),
);

test.each([
  ['http://id.example/', true],
  ['file:///etc/passwd', true],
  ['javascript:alert(1)', true],
  ['ms-msdt:/id', true],
  ['/authorize', true],
  ['https://user:hunter2@id.example/', true],
  ['https://127.0.0.1/', false],
  ['http://localhost:8080/', false],
])('%s is refused, naming what it was for (local: %s)', (address, local) => {
  expect(() => checkAddress(address, local, 'the sign-in page')).toThrow(/^The sign-in page (?!.*hunter2)/);
});

test('https is taken from anyone, and plain http only on loopback from a local provider', () => {
  expect(checkAddress('https://id.example/a?b', false, 'it').href).toBe('https://id.example/a?b');
  expect(checkAddress('http://[::1]:9/', true, 'it').port).toBe('9');
});

test('a remote issuer does not become local through one endpoint', () => {
  const settings = { issuer: 'https://id.example', endpoints: { token: 'http://127.0.0.1/token' } };
  expect(isLocal({ ...settings, discovery: true })).toBe(false);
  expect(isLocal({ ...settings, discovery: false })).toBe(true);
});
