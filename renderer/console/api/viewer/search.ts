import type { Lines } from './lines.ts';
import type { Task } from './slices.ts';

const windowLength = 200_000;

/** Makes the pattern for typed text. It ignores case, and in JSON the spaces that formatting puts after a key. */
export function patternFor(query: string, syntax: Lines['syntax']): RegExp {
  const literal = query.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(syntax === 'json' ? literal.replace(/" *: */g, '"\\s*:\\s*') : literal, 'gi');
}

/** Lists the offset of each match in a text. */
export function* findAll(source: string, pattern: RegExp): Task<number[]> {
  const offsets: number[] = [];
  // Each window reaches into the next, so that a match on the border is found whole.
  const overlap = pattern.source.length + 1000;
  for (let from = 0; from < source.length; yield) {
    let next = from + windowLength;
    for (const match of source.slice(from, next + overlap).matchAll(pattern)) {
      if (match.index >= windowLength) break;
      offsets.push(from + match.index);
      next = Math.max(next, from + match.index + match[0].length);
    }
    from = next;
  }
  return offsets;
}
