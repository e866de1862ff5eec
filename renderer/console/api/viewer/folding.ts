import { role, type Lines } from './lines.ts';
import { closerOf, firstLineOf, parentOf } from './structure.ts';

/** Containers at `depth` start folded and the others open. `toggled` holds the lines that differ from that. */
export interface Folds {
  depth?: number;
  toggled: ReadonlySet<number>;
}

export const unfolded: Folds = { toggled: new Set() };

export const anyFolded = ({ depth, toggled }: Folds): boolean => depth !== undefined || toggled.size > 0;

export function isFolded(lines: Lines, { depth, toggled }: Folds, line: number): boolean {
  return lines.roles[line] === role.opens && (lines.depths[line] === depth) !== toggled.has(line);
}

export function toggle(folds: Folds, line: number): Folds {
  const toggled = new Set(folds.toggled);
  if (!toggled.delete(line)) toggled.add(line);
  return { ...folds, toggled };
}

/** Opens every container that hides a line. */
export function reveal(lines: Lines, folds: Folds, line: number): Folds {
  if (!anyFolded(folds)) return folds;
  let opened = folds;
  for (let at = parentOf(lines, line); at >= 0; at = parentOf(lines, at)) {
    if (isFolded(lines, opened, at)) opened = toggle(opened, at);
  }
  return opened;
}

/** Finds the visible line after a visible one. It is past the last line at the end. */
export function nextLine(lines: Lines, folds: Folds, line: number): number {
  return (isFolded(lines, folds, line) ? closerOf(lines, line) : line) + 1;
}

/** Finds the line that stands for `line` on the screen: itself, or the outermost fold that hides it. */
export function visibleLine(lines: Lines, folds: Folds, line: number): number {
  if (!anyFolded(folds)) return line;
  let shown = line;
  const inner = lines.roles[line] === role.closes ? firstLineOf(lines, line) : parentOf(lines, line);
  for (let at = inner; at >= 0; at = parentOf(lines, at)) if (isFolded(lines, folds, at)) shown = at;
  return shown;
}

export const blockLines = 64;
const blockCharacters = 8000;

/** Groups the visible lines into the blocks that are drawn together, and returns each block's first line. */
export function blockStarts(lines: Lines, folds: Folds): number[] {
  const { starts, roles } = lines;
  const blocks: number[] = [];
  const lengthOf = (from: number, to: number): number =>
    (starts[to] ?? lines.source.length) - (starts[from] ?? 0);
  for (let line = 0; line < roles.length;) {
    blocks.push(line);
    if (!anyFolded(folds) && lengthOf(line, line + blockLines) <= blockCharacters) line += blockLines;
    else {
      for (
        let count = 0, length = 0;
        count < blockLines && length <= blockCharacters && line < roles.length;
        count++
      ) {
        length += lengthOf(line, line + 1);
        line = nextLine(lines, folds, line);
      }
    }
  }
  return blocks;
}
