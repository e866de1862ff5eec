import { role, type Lines } from './lines.ts';
import { firstLineOf, valueAt } from './structure.ts';

export interface Links {
  /** Returns the address that a text leads to, or undefined if it cannot be followed. */
  resolve(text: string): string | undefined;
  follow(url: string): void;
}

export interface Token {
  text: string;
  kind?: 'key' | 'string' | 'number' | 'literal';
  link?: string;
}

/** Splits text around its links. Punctuation that ends a sentence is not a part of one, and markup escapes its "&". */
export function withLinks(text: string, links: Links, kind?: Token['kind']): Token[] {
  return text.split(/(https?:\/\/[^\s"<>\\]*[^\s"'<>\\.,;:!?)\]])/i).map((part, index) => {
    const link = index % 2 === 1 ? links.resolve(part.replaceAll('&amp;', '&')) : undefined;
    return { text: part, kind, link };
  });
}

function jsonString(text: string, links: Links): Token[] {
  const inside = /^"((?:https?:\/)?\/[^"\\]+)"$/i.exec(text)?.[1];
  // An OData link may hold spaces, but then only in its query.
  const link = inside && !/^[^?]*\s/.test(inside) && links.resolve(inside);
  const mark: Token = { text: '"', kind: 'string' };
  return link ? [mark, { text: inside, kind: 'string', link }, mark] : withLinks(text, links, 'string');
}

export function tokensOf(lines: Lines, line: number, links: Links): Token[] {
  const text = lines.text(line);
  const isBroken = lines.roles[line + 1] === role.continues || lines.roles[line] === role.continues;
  // A link that a line break cuts in two would lead to the wrong address.
  const usable = isBroken ? { ...links, resolve: () => undefined } : links;
  if (lines.syntax !== 'json') return lines.syntax === 'hex' ? [{ text }] : withLinks(text, usable);
  if (lines.roles[line] === role.continues) return [{ text, kind: 'string' }];
  return [
    ...text.matchAll(/("(?:[^"\\]|\\.)*(?:"|\\?$))(?=(:)?)|(-?\d[\w.+-]*)|([a-z]+)|[^"\da-z-]+|./gs),
  ].flatMap(([part, string, colon, number, literal]): Token[] => {
    if (string) return colon ? [{ text: part, kind: 'key' }] : jsonString(part, usable);
    return [{ text: part, kind: number ? 'number' : literal ? 'literal' : undefined }];
  });
}

/** Finds the link that Enter follows on a line. A value that is too long for one line may be a link as a whole. */
export function linkAt(lines: Lines, line: number, links: Links): string | undefined {
  const first = firstLineOf(lines, line);
  if (lines.roles[first + 1] !== role.continues)
    return tokensOf(lines, line, links).find(({ link }) => link)?.link;
  if (!/https?:/.test(lines.text(first)) || lines.roles[first + 9] === role.continues) return undefined;
  const value = valueAt(lines, first);
  return /^https?:\/\/\S{1,16000}$/.test(value) ? links.resolve(value) : undefined;
}
