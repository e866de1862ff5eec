import { memo, type CSSProperties, type ReactNode } from 'react';
import { role, type Lines } from './lines.ts';
import { closerOf } from './structure.ts';
import { tokensOf, type Links } from './tokens.ts';

/** All lines of a text are drawn from this. `pattern` matches what Find looks for. */
export interface View {
  lines: Lines;
  links: Links;
  pattern?: RegExp;
}

/** A new object scrolls its line into view, even if that line was selected already. */
export interface Selection {
  line: number;
  /** This says which of the line's matches is the current one. */
  match?: number;
}

interface Props {
  id: string;
  view: View;
  line: number;
  folded: boolean;
  /** Only the selected line has this. */
  selection?: Selection;
}

const deepestIndent = 24;
const previewLength = 48;

/** Marks the parts of a token that the line's matches cover. `start` is the token's offset in the line. */
function withMarks(text: string, start: number, matches: RegExpExecArray[], current?: number): ReactNode[] {
  const parts: ReactNode[] = [];
  let done = 0;
  for (const [index, match] of matches.entries()) {
    const [from, to] = [Math.max(0, match.index - start), match.index + match[0].length - start];
    if (to <= 0 || from >= text.length) continue;
    parts.push(
      text.slice(done, from),
      <mark key={index} className={index === current ? 'current' : undefined}>
        {text.slice(from, to)}
      </mark>,
    );
    done = to;
  }
  return [...parts, text.slice(done)];
}

/** Shows the start of what a fold hides, which is often enough to tell one item from the next. */
function foldPreview(lines: Lines, line: number): string {
  const end = closerOf(lines, line);
  let text = '';
  let next = line + 1;
  while (next < end && text.length < previewLength) text += `${lines.text(next++)} `;
  const whole = next === end && text.length <= previewLength;
  return whole ? text.trimEnd() : `${text.slice(0, previewLength).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** Draws one line. The list around it handles its clicks and keys. */
export const Line = memo(function Line({ id, view, line, folded, selection }: Props): ReactNode {
  const { lines, links, pattern } = view;
  const matches = pattern ? [...lines.text(line).matchAll(pattern)] : [];
  const depth = lines.depths[line] ?? 0;
  const opens = lines.roles[line] === role.opens;
  const indent = lines.roles[line] === role.continues ? 0 : Math.min(depth, deepestIndent) * 2;

  const parts: ReactNode[] = [];
  let offset = 0;
  for (const { text, kind, link } of tokensOf(lines, line, links)) {
    const marked = withMarks(text, offset, matches, selection?.match);
    parts.push(
      kind || link ? (
        <span key={parts.length} className={kind} data-link={link} title={link}>
          {marked}
        </span>
      ) : (
        marked
      ),
    );
    offset += text.length;
  }

  return (
    <span
      id={id}
      className="line"
      role="treeitem"
      aria-level={depth + 1}
      aria-expanded={opens ? !folded : undefined}
      aria-selected={selection !== undefined}
      data-line={line}
      style={{ '--indent': indent } as CSSProperties}
    >
      {opens && <span className="fold" />}
      {' '.repeat(indent)}
      {parts}
      {folded && <span className="elided"> {foldPreview(lines, line)} </span>}
      {folded && lines.text(closerOf(lines, line))}
    </span>
  );
});
