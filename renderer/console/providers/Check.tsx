import { useEffect, useRef, useState, type ReactNode } from 'react';
import type { Input } from '../../../shared/contract.ts';
import type { Finding } from '../../../shared/setup.ts';
import { Icon } from '../../kit/parts/Icon.tsx';
import { withLabels, type FormField } from './entry.ts';
import { inFormWords } from './settings.ts';

type Findings = Finding[] | 'checking' | undefined;

export function useCheck() {
  const [findings, setFindings] = useState<Findings>();
  const newest = useRef(0);
  function check(subject: Input<'checkProvider'>): void {
    if (findings === 'checking') return;
    const mine = ++newest.current;
    setFindings('checking');
    void window.foyer.checkProvider(subject).then((result) => {
      if (mine !== newest.current) return;
      if (result.ok) return setFindings(result.value);
      const { code, message } = result.error;
      setFindings([{ level: code === 'cancelled' ? 'warning' : 'error', message }]);
    });
  }
  /** Clears the findings, and drops the result of a check that is under way. */
  function forget(): void {
    newest.current++;
    setFindings(undefined);
  }
  return { findings, check, forget };
}

const levels = {
  ok: { tone: 'success', word: 'Passed' },
  warning: { tone: 'warning', word: 'Warning' },
  error: { tone: 'error', word: 'Problem' },
} as const;

interface Props {
  findings: Findings;
  /** The messages name these fields by their labels. */
  fields?: FormField[];
}

export function FindingList({ findings, fields }: Props): ReactNode {
  const list = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (findings) list.current?.scrollIntoView({ block: 'nearest' });
  }, [findings]);
  return (
    <div ref={list} className="findings" role="status">
      {findings === 'checking' && (
        <p className="actions muted">
          <span className="spinner" />
          Checking…
        </p>
      )}
      {Array.isArray(findings) && (
        <ul>
          {findings.map(({ level, message }, index) => (
            <li key={index} className={levels[level].tone}>
              <Icon name={levels[level].tone} />
              <span className="unseen">{levels[level].word}: </span>
              <span>{fields ? withLabels(message, fields) : inFormWords(message)}</span>
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}
