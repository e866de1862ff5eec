import { useId, type KeyboardEvent, type ReactNode } from 'react';
import { flushSync } from 'react-dom';

interface Props<Key extends string> {
  label: string;
  tabs: { key: Key; label: string; count?: number }[];
  selected: Key;
  onSelect: (key: Key) => void;
  look?: 'lined' | 'pills';
  /** With this, a click or Enter on a tab goes on to its first field. The arrow keys stay among the tabs. */
  forTyping?: boolean;
  /** This is shown before the tabs, in their row. */
  lead?: ReactNode;
  /** This is shown at the far end of the row of tabs. */
  aside?: ReactNode;
  children: ReactNode;
}

export function Tabs<Key extends string>(props: Props<Key>): ReactNode {
  const { label, tabs, selected, onSelect, look = 'lined', forTyping, lead, aside, children } = props;
  const id = useId();

  function move(event: KeyboardEvent, from: number): void {
    const targets: Record<string, number> = { ArrowLeft: from - 1, ArrowRight: from + 1, Home: 0, End: -1 };
    const target = targets[event.key];
    const tab = target === undefined ? undefined : tabs.at(target % tabs.length);
    if (!tab) return;
    event.preventDefault();
    document.getElementById(id + tab.key)?.focus();
    onSelect(tab.key);
  }

  function choose(key: Key): void {
    flushSync(() => onSelect(key));
    if (forTyping) document.getElementById(id)?.querySelector<HTMLElement>('input, textarea')?.focus();
  }

  return (
    <div className={`tabs ${look}`}>
      <div className="tabs-row">
        {lead}
        <div role="tablist" aria-label={label}>
          {tabs.map((tab, index) => (
            <button
              key={tab.key}
              id={id + tab.key}
              type="button"
              role="tab"
              aria-selected={tab.key === selected}
              aria-controls={id}
              tabIndex={tab.key === selected ? 0 : -1}
              onClick={() => choose(tab.key)}
              onKeyDown={(event) => move(event, index)}
            >
              {tab.label}
              {Boolean(tab.count) && <span className="count">{tab.count}</span>}
            </button>
          ))}
        </div>
        {aside}
      </div>
      <div id={id} role="tabpanel" aria-labelledby={id + selected}>
        {children}
      </div>
    </div>
  );
}
