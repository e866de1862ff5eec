import './viewer.css';
import { useMemo, useState, type ReactNode } from 'react';
import { CopyButton } from '../../../kit/parts/CopyButton.tsx';
import { useDraft } from '../../shell/drafts.ts';
import { Find } from './Find.tsx';
import { anyFolded, reveal, unfolded, visibleLine } from './folding.ts';
import type { Selection, View } from './Line.tsx';
import { LineList } from './LineList.tsx';
import { role, type Lines } from './lines.ts';
import { patternFor } from './search.ts';
import { pathAt, valueAt } from './structure.ts';
import { linkAt, type Links } from './tokens.ts';

interface Props {
  lines: Lines;
  links: Links;
  following?: boolean;
  /** These controls go into the bar above the text. */
  tools?: ReactNode;
  /** These buttons go under the text. */
  children: ReactNode;
}

function SelectedValue({ view: { lines, links }, line }: { view: View; line: number }): ReactNode {
  const path = useMemo(() => (lines.syntax === 'json' ? pathAt(lines, line) : undefined), [lines, line]);
  const link = linkAt(lines, line, links);
  return (
    <div className="selected-value">
      {path && <code className="clipped">{path}</code>}
      {path && (
        <CopyButton className="quiet compact" text={() => path}>
          Copy path
        </CopyButton>
      )}
      <CopyButton className="quiet compact" text={() => valueAt(lines, line)}>
        {path ? 'Copy value' : 'Copy line'}
      </CopyButton>
      {link && (
        <button className="quiet compact" onClick={() => links.follow(link)}>
          Follow link
        </button>
      )}
    </div>
  );
}

/** Shows text of any size, with find, copy, folding and links. */
export function Viewer({ lines, links, following = false, tools, children }: Props): ReactNode {
  const [folds, setFolds] = useState(unfolded);
  const [selection, setSelection] = useState<Selection>();
  const [query = '', setQuery] = useDraft<string>('find');
  const pattern = useMemo(() => (query ? patternFor(query, lines.syntax) : undefined), [query, lines.syntax]);
  const view = useMemo(() => ({ lines, links, pattern }), [lines, links, pattern]);
  const foldable = useMemo(() => lines.roles.includes(role.opens, 1), [lines]);
  const selected =
    selection && selection.line < lines.roles.length ? visibleLine(lines, folds, selection.line) : undefined;

  function found(next: Selection): void {
    setFolds(reveal(lines, folds, next.line));
    setSelection(next);
  }

  return (
    <>
      <div className="viewer-tools">
        {lines.syntax !== 'hex' && <Find view={view} query={query} onQuery={setQuery} onFound={found} />}
        {foldable && (
          <button
            className="quiet compact"
            onClick={() => setFolds(anyFolded(folds) ? unfolded : { ...unfolded, depth: 1 })}
          >
            {anyFolded(folds) ? 'Unfold all' : 'Fold all'}
          </button>
        )}
        {tools}
        {lines.syntax !== 'hex' && (
          <CopyButton className="quiet compact" text={() => lines.source}>
            Copy all
          </CopyButton>
        )}
      </div>
      <LineList
        view={view}
        folds={folds}
        selection={selection}
        following={following}
        onFold={setFolds}
        onSelect={setSelection}
      />
      <div className="actions response-foot">
        {selected !== undefined && <SelectedValue view={view} line={selected} />}
        {children}
      </div>
    </>
  );
}
