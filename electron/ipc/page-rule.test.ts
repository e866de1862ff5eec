import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { pageRule } from './page-rule.ts';

const file = path.resolve('/My App/app.asar/out/index.html');
const beside = (name: string) => new URL(name, pathToFileURL(file)).href;

test.each([
  ['http://localhost:5173', 'http://localhost:5173/orders?a#b', true],
  ['http://localhost:5173', 'http://localhost:5174/', false],
  ['http://localhost:5173', 'https://localhost:5173/', false],
  ['http://localhost:5173', 'blob:http://localhost:5173/1', false],
  ['https://app.example/a', 'https://app.example:443/b', true],
  ['https://app.example', 'https://app.example.other.example/', false],
  ['notes://App/index.html', 'notes://app/orders', true],
  ['notes://app/', 'notes://uploads/', false],
  ['notes://app/', 'other://app/', false],
  ['notes://app/', '', false],
  [file, beside('settings/index.html#a'), true],
  [file, beside('..hidden.html'), true],
  [beside('index.html').replaceAll('%20', ' '), beside('index.html'), true],
  [file, beside('../out-too/index.html'), false],
  [beside('.'), beside('../out-too/index.html'), false],
  [beside('.'), beside('index.html'), true],
  [file, beside('a%2f..%2f..%2findex.html'), false],
  [file, beside('index.html').replace('file://', 'file://server'), false],
  [file, beside('index.html').replace('file://', 'https://app.example'), false],
])('with %s attached, %s may use the bridge: %s', (attached, address, allowed) => {
  expect(pageRule(attached)(address)).toBe(allowed);
});

test.each([undefined, '', 'index.html', 'localhost:5173', 'about:blank', 'data:text/html,a'])(
  'refuses to attach %s',
  (url) => expect(() => pageRule(url)).toThrow('"url" must be'),
);
