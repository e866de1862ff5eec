// Edits the providers file in place. jsonc-parser's own `modify` would drop comments and lay out lines anew.
import { isDeepStrictEqual } from 'node:util';
import { createScanner, findNodeAtLocation, getNodeValue, parseTree, type Node } from 'jsonc-parser';
import type { Path } from './entry-faults.ts';
import { isObject } from '../request.ts';
import { syntax } from './parse.ts';

const endOf = (node: Node): number => node.offset + node.length;
const lineBreakOf = (text: string): string => /\r\n|\r|\n/.exec(text)?.[0] ?? '\n';
const splice = (text: string, from: number, to: number, insert = ''): string =>
  text.slice(0, from) + insert + text.slice(to);
const lineStart = (text: string, offset: number): number =>
  Math.max(text.lastIndexOf('\n', offset - 1), text.lastIndexOf('\r', offset - 1)) + 1;
const indentAt = (text: string, offset: number): string =>
  /^[ \t]*/.exec(text.slice(lineStart(text, offset), offset))?.[0] ?? '';

function nodeAt(text: string, path: Path): Node {
  const root = parseTree(text, [], syntax);
  const node = root && findNodeAtLocation(root, path);
  if (!node) throw new RangeError('The place of an edit is not in the file.');
  return node;
}

function* tokens(text: string, from: number, to: number): Generator<{ offset: number; token: string }> {
  const scanner = createScanner(text);
  for (scanner.setPosition(from); scanner.getPosition() < to;) {
    scanner.scan();
    const offset = scanner.getTokenOffset();
    yield { offset, token: text.slice(offset, scanner.getPosition()) };
  }
}

function commaBetween(text: string, from: number, to: number): number | undefined {
  for (const { offset, token } of tokens(text, from, to)) if (token === ',') return offset;
  return undefined;
}

/** Returns the comments inside a node, formatted to take its place. */
function commentsIn(text: string, node: Node): string {
  const newLine = lineBreakOf(text) + indentAt(text, node.offset);
  return [...tokens(text, node.offset, endOf(node))]
    .filter(({ token }) => token.startsWith('/'))
    .map(({ token }) => token + (token.startsWith('//') ? newLine : ' '))
    .join('');
}

function print(value: unknown, newLine: string, step: string): string {
  if (Array.isArray(value) && !value.some(isObject)) {
    return `[${value.map((item) => JSON.stringify(item)).join(', ')}]`;
  }
  return JSON.stringify(value, null, step).replaceAll('\n', newLine);
}

const stepOf = (text: string): string => /^[ \t]+(?=")/m.exec(text)?.[0].slice(0, 8) ?? '  ';

function append(text: string, parent: Node, value: unknown, key?: string): string {
  const last = parent.children?.at(-1);
  const close = endOf(parent) - 1;
  const step = stepOf(text);
  const ownLine = last && lineStart(text, last.offset) > parent.offset;
  const indent = ownLine ? indentAt(text, last.offset) : indentAt(text, parent.offset) + step;
  const newLine = lineBreakOf(text) + indent;
  const trailing = last && commaBetween(text, endOf(last), close) !== undefined;
  const name = key === undefined ? '' : `${JSON.stringify(key)}: `;
  const item = name + print(value, newLine, step) + (trailing ? ',' : '');
  // The item goes after any comment on the last item, so that the comment stays beside that one.
  const at = text.slice(0, close).trimEnd().length;
  const closesApart = /[\r\n]/.test(text.slice(at, close));
  const insert = closesApart
    ? newLine + item
    : key === undefined
      ? newLine + item + lineBreakOf(text) + indentAt(text, parent.offset)
      : ` ${item}`;
  const added = splice(text, at, at, insert);
  return last && !trailing ? splice(added, endOf(last), endOf(last), ',') : added;
}

function remove(text: string, node: Node, kept: string): string {
  const { parent = node } = node;
  const siblings = parent.children ?? [];
  const index = siblings.indexOf(node);
  const previous = siblings[index - 1];
  const after = commaBetween(text, endOf(node), siblings[index + 1]?.offset ?? endOf(parent) - 1);
  const before =
    after === undefined && previous ? commaBetween(text, endOf(previous), node.offset) : undefined;

  let rest = after === undefined ? text : splice(text, after, after + 1);
  rest = splice(rest, node.offset, endOf(node), kept);
  const start = lineStart(rest, node.offset);
  const blank = /^[ \t]*(\r\n|\r|\n)/.exec(rest.slice(start));
  if (blank) rest = splice(rest, start, start + blank[0].length);
  else if (rest[node.offset] === ' ') rest = splice(rest, node.offset, node.offset + 1);
  return before === undefined ? rest : splice(rest, before, before + 1);
}

/** A parsed value's objects have no prototype, which a strict comparison would notice. */
const plain = (value: unknown): unknown => JSON.parse(JSON.stringify(value));

function change(text: string, path: Path, value: unknown): string {
  const node = nodeAt(text, path);
  const old = plain(getNodeValue(node));
  if (isDeepStrictEqual(old, value)) return text;
  if (!isObject(old) || !isObject(value)) {
    const printed = print(value, lineBreakOf(text) + indentAt(text, node.offset), stepOf(text));
    return splice(text, node.offset, endOf(node), commentsIn(text, node) + printed);
  }
  return Object.keys({ ...old, ...value }).reduce((edited, key) => {
    if (!Object.hasOwn(old, key)) return append(edited, nodeAt(edited, path), value[key], key);
    if (Object.hasOwn(value, key)) return change(edited, [...path, key], value[key]);
    const { parent = node } = nodeAt(edited, [...path, key]);
    return remove(edited, parent, commentsIn(edited, parent));
  }, text);
}

export function withEntryAdded(text: string, entry: Record<string, unknown>): string {
  const root = parseTree(text, [], syntax);
  if (!root) {
    const lead = text.trim() === '' ? [] : [text.trimEnd()];
    return withEntryAdded([...lead, '{', '  "providers": []', '}', ''].join(lineBreakOf(text)), entry);
  }
  const list = findNodeAtLocation(root, ['providers']);
  return list ? append(text, list, entry) : withEntryAdded(append(text, root, [], 'providers'), entry);
}

/** Only the keys that differ are touched, and every comment stays. */
export function withEntryChanged(text: string, index: number, entry: Record<string, unknown>): string {
  return change(text, ['providers', index], plain(entry));
}

/** The comments inside the entry go with it. */
export function withEntryRemoved(text: string, index: number): string {
  return remove(text, nodeAt(text, ['providers', index]), '');
}
