import * as fc from 'fast-check';
import { EventEmitter } from 'node:events';
import { expect, test, vi } from 'vitest';
import { parseCommandLine } from './command-line.ts';
import { TestClock } from '../testing/core.ts';
import { collectLinks } from './inbox.ts';

const link = 'myapp://cb?code=c&state=s';
const parse = (...argv: string[]) => parseCommandLine(argv, (file) => `/cwd/${file}`);

test('finds the link at any position among flags and paths', async () => {
  const others = [
    '--allow-file-access-from-files',
    '--origin=https://a.example',
    'C:\\app',
    '/opt/app',
    '.',
    '--',
  ];
  await fc.assert(
    fc.property(fc.shuffledSubarray(others), fc.nat(), (argv, at) => {
      expect(parse(...argv.toSpliced(at % (argv.length + 1), 0, link)).links).toEqual([link]);
    }),
    { seed: 8252 },
  );
});

test('reads paths with or without an equals sign, and carries them as absolute ones', () => {
  expect(
    parse(link, '--providers', 'a b.json', '--user-data-dir=x=y', '--no-sandbox', '--inspect=0'),
  ).toEqual({
    providers: '/cwd/a b.json',
    userDataDir: '/cwd/x=y',
    links: [link],
    carried: ['--providers=/cwd/a b.json', '--user-data-dir=/cwd/x=y', '--no-sandbox'],
  });
});

test('takes no flag from after the end of the flags', () => {
  expect(parse('--', link, '--providers=evil.json')).toEqual({ links: [link], carried: [] });
});

test('holds links from the start, a second instance and an early open-url until they can be read', () => {
  const app = new EventEmitter();
  const preventDefault = vi.fn();
  const readLinks = collectLinks(app, { links: ['a.b:/1'], carried: [] }, () => {}, new TestClock());
  app.emit('open-url', { preventDefault }, 'a.b:/2');
  app.emit('second-instance', {}, ['C:\\app.exe', '--flag', 'a.b:/3']);
  const read: string[][] = [];
  readLinks((links) => read.push(links));
  app.emit('second-instance', {}, ['/opt/app']);
  app.emit('open-url', { preventDefault }, 'a.b:/4');
  expect(read).toEqual([['a.b:/1', 'a.b:/2', 'a.b:/3'], [], ['a.b:/4']]);
  expect(preventDefault).toHaveBeenCalledTimes(2);
});

test('a start or a link during a quit is kept for the next process, unless the quit is cancelled', () => {
  const app = new EventEmitter();
  const [read, startAfterQuit, clock] = [vi.fn(), vi.fn(), new TestClock()];
  collectLinks(app, { links: [], carried: ['--own'] }, startAfterQuit, clock)(read);
  app.emit('activate');
  app.emit('before-quit');
  app.emit('activate');
  app.emit('second-instance', {}, ['/opt/app', '--added-by-chromium', link], '/', { carried: ['--its'] });
  app.emit('second-instance', {}, ['/opt/app'], '/', { carried: [] });
  expect(startAfterQuit.mock.calls.flat()).toEqual([['--own'], ['--its', '--', link], ['--', link]]);
  expect(read).not.toHaveBeenCalled();

  clock.advance(8000);
  app.emit('second-instance', {}, ['/opt/app']);
  expect([read.mock.calls, startAfterQuit.mock.lastCall]).toEqual([[[[link]], [[]]], [undefined]]);
});

test('reads --help and --version, but not after the end of the flags', () => {
  const lines = [['-v', '--help'], ['-h', '--version'], ['--version'], ['--', '--help']];
  expect(lines.map((argv) => parse(...argv).print)).toEqual(['help', 'help', 'version', undefined]);
});
