import {
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
  visit,
  type Node,
  type ParseError,
} from 'jsonc-parser';
import { didYouMean, nearest, type Path } from './entry-faults.ts';
import { maxFaults, resolveEntries } from './entry.ts';
import { plainText } from '../../../shared/plain-text.ts';
import type { ProviderSettings } from '../settings.ts';

export interface PlacedFault {
  line: number;
  column: number;
  message: string;
}

export interface FileEntry {
  /** This is the entry's position in the list. */
  index: number;
  written: Record<string, unknown>;
  settings: ProviderSettings;
}

export interface ProvidersFile {
  entries: FileEntry[];
  faults: PlacedFault[];
  /** Unless the file is a well-formed list, an edit could land in the wrong place. */
  wellFormed: boolean;
  /** The ids of entries that have a fault are included. */
  ids: string[];
}

interface OffsetFault {
  offset: number;
  message: string;
}

export const syntax = { allowTrailingComma: true, allowEmptyContent: true };
const maxDepth = 32;
const maxEntries = 1000;
const notUtf8 = 'A character here is not UTF-8. Save the file as UTF-8.';

/** The parser recurses, so the depth is checked before the text is parsed. */
function tooDeepAt(text: string): number | undefined {
  let depth = 0;
  let found: number | undefined;
  const enter = (offset: number): void => {
    if (++depth <= maxDepth) return;
    found = offset;
    throw new RangeError();
  };
  const leave = (): number => depth--;
  try {
    visit(text, { onObjectBegin: enter, onArrayBegin: enter, onObjectEnd: leave, onArrayEnd: leave }, syntax);
  } catch (error) {
    if (found === undefined) throw error;
  }
  return found;
}

const syntaxAdvice: Partial<Record<ReturnType<typeof printParseErrorCode>, string>> = {
  CommaExpected: 'A comma is missing before this.',
  ColonExpected: 'A colon is missing before this.',
  CloseBraceExpected: 'A closing } is missing.',
  CloseBracketExpected: 'A closing ] is missing.',
  EndOfFileExpected: 'There is more text after the last }. Check the brackets before this.',
  PropertyNameExpected: 'A key in double quotes is due here.',
  ValueExpected: 'A value is missing here.',
  UnexpectedEndOfComment: 'This comment has no closing */.',
  UnexpectedEndOfString: 'This text has no closing quote on its line.',
  InvalidEscapeCharacter: 'A backslash in text must be written twice.',
  InvalidCharacter: 'This text holds a tab or another control character. Remove it.',
};

/** The text at the place is never quoted: it may be a secret. */
function syntaxFault(text: string, { error, offset }: ParseError): OffsetFault {
  const character = text.charAt(offset);
  let message = syntaxAdvice[printParseErrorCode(error)];
  // The second byte of a character in a code page can look like a backslash.
  if (/^.*\ufffd/.test(text.slice(offset, offset + 2048))) message = notUtf8;
  else if (character === '`') message = 'Remove the ``` lines that came along with the text.';
  else if (/['‘’“”„]/.test(character)) message = 'Use straight double quotes (") here.';
  else if (character === '#') message = 'A comment starts with //, not with #.';
  else if (/[^\S \t\r\n]|\p{Cf}/u.test(character))
    message = 'There is an invisible character here. Delete it.';
  return { offset, message: message ?? 'This is not JSON. Put keys and text in double quotes.' };
}

function repeatedKeys(node: Node): OffsetFault[] {
  const seen = new Set<string>();
  return (node.children ?? []).flatMap((child) => {
    const inner = repeatedKeys(child);
    if (child.type !== 'property') return inner;
    const key = String(child.children?.[0]?.value).trim();
    if (seen.size < seen.add(key).size) return inner;
    return [{ offset: child.offset, message: `"${plainText(key, 60)}" is given twice. Keep one.` }, ...inner];
  });
}

/** Finds the key that a path names, or else its nearest ancestor that is in the file. */
function offsetOf(entry: Node, path: Path): number {
  const node = findNodeAtLocation(entry, path);
  if (!node) return offsetOf(entry, path.slice(0, -1));
  return node.parent?.type === 'property' ? node.parent.offset : node.offset;
}

function place(text: string, marks: OffsetFault[]): PlacedFault[] {
  return marks
    .sort((a, b) => a.offset - b.offset)
    .slice(0, maxFaults)
    .map(({ offset, message }) => {
      const lines = text.slice(0, offset).split(/\r\n|\r|\n/);
      return { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1, message };
    });
}

function unknownKeys(root: Node): OffsetFault[] {
  const keys = (root.children ?? []).map(({ offset, children }) => ({
    offset,
    key: String(children?.[0]?.value),
  }));
  const first = keys.find(({ key }) => key === 'providers');
  const unknown = keys.filter((each) => each !== first && each.key !== '$schema').slice(0, maxFaults);
  return unknown.map(({ offset, key }) => ({
    offset,
    message:
      key === 'providers'
        ? '"providers" is given twice. Join the two lists.'
        : `"${plainText(key, 60)}" is not a setting of the file.${didYouMean(nearest(key, ['providers'])) || ' A provider goes in the list "providers".'}`,
  }));
}

/**
 * The parser reads on after a syntax error. An entry is trusted only if there is none between its start and the
 * next entry's, since a stray bracket may have cut it short.
 */
function intactEntries(
  text: string,
  nodes: Node[],
  errors: ParseError[],
): { whole: Node[]; marks: OffsetFault[] } {
  const [first] = errors;
  if (!first) return { whole: nodes, marks: [] };
  const objects = nodes.filter(({ type }) => type === 'object');
  let next = 0;
  const firstErrors = objects.map(({ offset }, index) => {
    while ((errors[next]?.offset ?? Infinity) <= offset) next++;
    const error = errors[next];
    return error && error.offset < (objects[index + 1]?.offset ?? Infinity) ? error : undefined;
  });
  return {
    whole: objects.filter((_node, index) => !firstErrors[index]),
    marks: [...new Set([first, ...firstErrors])].flatMap((error) => (error ? syntaxFault(text, error) : [])),
  };
}

export function parseProviders(text: string, takenIds: string[] = []): ProvidersFile {
  const refused = (...marks: OffsetFault[]): ProvidersFile => ({
    entries: [],
    faults: place(text, marks),
    wellFormed: false,
    ids: [],
  });
  if (text.includes('\0')) {
    return refused({ offset: 0, message: 'This is not text in UTF-8 or UTF-16. Save the file as UTF-8.' });
  }
  const deep = tooDeepAt(text);
  if (deep !== undefined) {
    return refused({ offset: deep, message: `This is nested deeper than ${maxDepth}. Check the brackets.` });
  }
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, syntax);
  const list = root && findNodeAtLocation(root, ['providers']);
  if (list?.type !== 'array') {
    if (errors[0]) return refused(syntaxFault(text, errors[0]));
    const unknown = root?.type === 'object' ? unknownKeys(root) : [];
    if (unknown[0]) return refused(unknown[0]);
    if (!root || (root.type === 'object' && !list)) return { ...refused(), wellFormed: true };
    return refused({ offset: (list ?? root).offset, message: 'The file must be { "providers": [ … ] }.' });
  }
  const nodes = list.children ?? [];
  if (nodes.length > maxEntries) {
    return refused({ offset: list.offset, message: 'There are over 1,000 providers. Remove some.' });
  }

  const { whole, marks } = intactEntries(text, nodes, errors);
  if (root && errors.length === 0) marks.push(...unknownKeys(root));
  const written = whole.map((node) => getNodeValue(node) as Record<string, unknown> | null);
  const results = resolveEntries(written, takenIds);
  const ids = written.map((entry) => (typeof entry?.id === 'string' ? entry.id.trim() : ''));
  const entries = whole.flatMap((node, at): FileEntry[] => {
    const { settings, faults = [] } = results[at] ?? {};
    const own = [
      ...repeatedKeys(node).slice(0, maxFaults),
      ...faults.map(({ path, message }) => ({ offset: offsetOf(node, path), message })),
    ];
    if (JSON.stringify(written[at]).includes('\ufffd')) {
      own.push({ offset: text.indexOf('\ufffd', node.offset), message: notUtf8 });
    }
    const who = ids[at] ? `"${plainText(ids[at], 64)}"` : nodes.indexOf(node) + 1;
    marks.push(...own.map(({ offset, message }) => ({ offset, message: `Provider ${who}: ${message}` })));
    return settings && own.length === 0
      ? [{ index: nodes.indexOf(node), written: { ...written[at] }, settings }]
      : [];
  });
  return { entries, faults: place(text, marks), wellFormed: errors.length === 0, ids };
}
