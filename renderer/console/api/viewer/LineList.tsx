import { defaultRangeExtractor, useVirtualizer } from '@tanstack/react-virtual';
import {
  useCallback,
  useId,
  useLayoutEffect,
  useMemo,
  useRef,
  type KeyboardEvent,
  type MouseEvent,
  type ReactNode,
} from 'react';
import { announce } from '../../../kit/messages.ts';
import { blockLines, blockStarts, isFolded, nextLine, toggle, visibleLine, type Folds } from './folding.ts';
import { Line, type Selection, type View } from './Line.tsx';
import { floorIndex, role } from './lines.ts';
import { parentOf, valueAt } from './structure.ts';
import { linkAt } from './tokens.ts';

interface Props {
  view: View;
  folds: Folds;
  selection?: Selection;
  /** This keeps the end in view as lines arrive, unless the person has scrolled away from it. */
  following: boolean;
  onFold: (folds: Folds) => void;
  onSelect: (selection: Selection) => void;
}

const lineHeight = 20;
/** Chromium cannot scroll more than 33 million device pixels, so blocks that were never drawn get less room. */
const tallest = 8_000_000;

/** Draws only the blocks of lines that are in view, and the block with the selected line. */
export function LineList({ view, folds, selection, following, onFold, onSelect }: Props): ReactNode {
  const { lines, links } = view;
  const id = useId();
  const scroller = useRef<HTMLDivElement>(null);
  const atEnd = useRef(true);
  const count = lines.roles.length;
  const blocks = useMemo(() => blockStarts(lines, folds), [lines, folds]);
  const selected = selection && visibleLine(lines, folds, Math.min(selection.line, count - 1));
  const selectedBlock = selected === undefined ? undefined : floorIndex(blocks, selected);

  // oxlint-disable-next-line react/incompatible-library -- no function of it goes to a memoised component
  const virtualizer = useVirtualizer({
    count: blocks.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => Math.min(blockLines * lineHeight, Math.ceil(tallest / blocks.length)),
    rangeExtractor: useCallback(
      (range: Parameters<typeof defaultRangeExtractor>[0]) =>
        [...new Set([...defaultRangeExtractor(range), selectedBlock ?? range.startIndex])].sort(
          (a, b) => a - b,
        ),
      [selectedBlock],
    ),
    useFlushSync: false,
  });
  const height = virtualizer.getTotalSize();

  // The blocks around a line are measured only once they are drawn, which moves it. So it is kept in view
  // until the person scrolls.
  const pinned = useRef(false);
  useLayoutEffect(() => void (pinned.current = selection !== undefined), [selection]);
  useLayoutEffect(() => {
    const list = scroller.current;
    const line = document.getElementById(`${id}${selected}`);
    if (list && line && pinned.current) {
      const target = line.querySelector('.current') ?? line;
      const [box, frame] = [target.getBoundingClientRect(), list.getBoundingClientRect()];
      const isFar = box.bottom < frame.top - lineHeight || box.top > frame.bottom + lineHeight;
      if (isFar) list.scrollTop += box.top - (frame.top + frame.bottom) / 2;
      // The page around the list scrolls too, unless the person has moved on to the form.
      if (list.parentElement?.contains(document.activeElement)) target.scrollIntoView({ block: 'nearest' });
    } else if (list && following && atEnd.current) list.scrollTop = list.scrollHeight;
  }, [id, lines, selection, selected, height, following]);

  function linesOf(block: number): number[] {
    const visible: number[] = [];
    const end = blocks[block + 1] ?? count;
    for (let line = blocks[block] ?? end; line < end; line = nextLine(lines, folds, line)) visible.push(line);
    return visible;
  }

  function stepped(from: number, steps: number): number {
    let line = from;
    for (let left = Math.abs(steps); left > 0; left--) {
      const to = steps > 0 ? nextLine(lines, folds, line) : line - 1;
      if (to >= 0 && to < count) line = steps > 0 ? to : visibleLine(lines, folds, to);
    }
    return line;
  }

  function press(event: KeyboardEvent): void {
    const line = selected ?? 0;
    if (event.key === 'c' && (event.ctrlKey || event.metaKey) && getSelection()?.isCollapsed !== false) {
      return void window.foyer
        .copyText({ text: valueAt(lines, line) })
        .then(({ ok }) => announce(ok ? 'Copied.' : 'Not copied.'));
    }
    if (event.altKey || event.shiftKey || (event.key === 'Enter' && (event.ctrlKey || event.metaKey))) return;
    const opens = lines.roles[line] === role.opens;
    const folded = isFolded(lines, folds, line);
    const page = Math.floor(event.currentTarget.clientHeight / lineHeight) - 1;
    const go = (to: number) => () => onSelect({ line: to });
    const move = (steps: number) => () =>
      onSelect({ line: selected === undefined ? 0 : stepped(line, steps) });
    const fold = (): void => onFold(toggle(folds, line));
    const link = linkAt(lines, line, links);
    const actions: Record<string, (() => void) | false> = {
      ArrowDown: move(1),
      ArrowUp: move(-1),
      PageDown: move(page),
      PageUp: move(-page),
      Home: go(0),
      End: go(count - 1),
      ArrowLeft: opens && !folded ? fold : () => onSelect({ line: Math.max(0, parentOf(lines, line)) }),
      ArrowRight: folded ? fold : move(1),
      Enter: opens ? fold : link !== undefined && (() => links.follow(link)),
    };
    const action = actions[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  }

  function click({ target }: MouseEvent): void {
    if (!(target instanceof Element) || getSelection()?.isCollapsed === false) return;
    const line = Number(target.closest<HTMLElement>('[data-line]')?.dataset.line);
    if (Number.isNaN(line)) return;
    onSelect({ line });
    const link = target.closest<HTMLElement>('[data-link]')?.dataset.link;
    if (link) links.follow(link);
    else if (target.matches('.fold, .elided')) onFold(toggle(folds, line));
  }

  const release = (): void => void (pinned.current = false);
  return (
    <div
      ref={scroller}
      className="lines"
      role="tree"
      aria-label="Text of the response"
      aria-activedescendant={selected === undefined ? undefined : `${id}${selected}`}
      tabIndex={0}
      onKeyDown={press}
      onClick={click}
      onWheel={release}
      onPointerDown={release}
      onScroll={({ currentTarget: list }) => {
        const gap = list.scrollHeight - list.scrollTop - list.clientHeight;
        // New lines also widen the gap, so only a move upwards ends the following.
        if (gap < lineHeight) atEnd.current = true;
        else if (virtualizer.scrollDirection === 'backward') atEnd.current = false;
      }}
    >
      <pre style={{ height }}>
        {virtualizer.getVirtualItems().map(({ index, start }) => (
          <span
            key={index}
            ref={virtualizer.measureElement}
            role="none"
            data-index={index}
            style={{ top: start }}
          >
            {linesOf(index).map((line) => (
              <Line
                key={line}
                id={`${id}${line}`}
                view={view}
                line={line}
                folded={isFolded(lines, folds, line)}
                selection={line === selected ? selection : undefined}
              />
            ))}
          </span>
        ))}
      </pre>
    </div>
  );
}
