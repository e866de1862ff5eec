// Answers questions about the JSON value, or the line of text, that a line belongs to.
import { parseJson } from '../../json.ts';
import { role, type Lines } from './lines.ts';

const member = /^("(?:[^"\\]|\\.)*")\s*:\s*/s;

/** Finds the line that closes the container which `line` opens. */
export const closerOf = ({ depths }: Lines, line: number): number =>
  depths.indexOf(depths[line] ?? 0, line + 1);

/** Finds the line that opens the container around `line`, or -1 at the top. */
export function parentOf({ depths }: Lines, line: number): number {
  const depth = depths[line] ?? 0;
  return depth === 0 ? -1 : depths.lastIndexOf(depth - 1, line);
}

/** Finds the first line of the value that `line` is a part of. */
export function firstLineOf({ depths, roles }: Lines, line: number): number {
  let first = line;
  while (roles[first] === role.continues) first--;
  return roles[first] === role.closes ? depths.lastIndexOf(depths[first] ?? 0, first - 1) : first;
}

/** Returns the source of a whole value with its key, or of a whole line of text. */
function sourceOf(lines: Lines, line: number): string {
  const first = firstLineOf(lines, line);
  let end = (lines.roles[first] === role.opens ? closerOf(lines, first) : first) + 1;
  while (lines.roles[end] === role.continues) end++;
  return lines.source.slice(lines.starts[first], lines.starts[end]);
}

function memberAt(lines: Lines, line: number): { key?: string; json: string } {
  const source = sourceOf(lines, line).trimEnd().replace(/,$/, '');
  const [label = '', key] = member.exec(source.slice(0, 10_000)) ?? [];
  return { key: key && String(parseJson(key)), json: source.slice(label.length).trimEnd() };
}

/** Returns what "Copy value" copies: a string without its quotes and escapes, and anything else as it came. */
export function valueAt(lines: Lines, line: number): string {
  if (lines.syntax === 'hex') return lines.text(line);
  if (lines.syntax === 'text') return sourceOf(lines, line).replace(/\r?\n?$/, '');
  const { json } = memberAt(lines, line);
  const string = json.startsWith('"') ? parseJson(json) : undefined;
  return typeof string === 'string' ? string : json;
}

/** Counts the items of an array that come before a line. */
function positionOf({ depths, roles }: Lines, array: number, line: number): number {
  const [depth, opens] = [depths[line], role.opens];
  let position = 0;
  for (let at = array + 1; at < line; at++) if (depths[at] === depth && (roles[at] ?? 0) <= opens) position++;
  return position;
}

/** Returns the JSONPath (RFC 9535) of the value on a line. */
export function pathAt(lines: Lines, line: number): string {
  const steps: string[] = [];
  for (let at = firstLineOf(lines, line), parent; (parent = parentOf(lines, at)) >= 0; at = parent) {
    if (lines.text(parent).endsWith('[')) {
      steps.push(`[${positionOf(lines, parent, at)}]`);
    } else {
      const key =
        member.exec(lines.source.slice(lines.starts[at], (lines.starts[at] ?? 0) + 10_000))?.[1] ?? '""';
      steps.push(/^"[a-z_]\w*"$/i.test(key) ? `.${key.slice(1, -1)}` : `[${key}]`);
    }
  }
  return `$${steps.reverse().join('')}`;
}

/** Parses the small members of a top-level object, which is where a large response says how to page. */
export function smallMembers(lines: Lines): Record<string, unknown> {
  const members: [string, unknown][] = [];
  for (let line = 0, seen = 0; seen < 200 && (line = lines.depths.indexOf(1, line + 1)) > 0; seen++) {
    if ((lines.roles[line] ?? 0) > role.opens) continue;
    const { key, json } = memberAt(lines, line);
    if (key !== undefined && json.length < 20_000) members.push([key, parseJson(json)]);
  }
  return Object.fromEntries(members);
}
