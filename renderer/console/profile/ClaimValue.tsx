import { useState, type ReactNode } from 'react';
import { Time } from '../../kit/parts/Time.tsx';
import { Fact } from '../Fact.tsx';
import { isRecord } from '../json.ts';
import { timeClaims, parseNested } from './claims.ts';

/** These many top-level entries, nested entries and levels are drawn before the user asks for more. */
const shown = { top: 100, nested: 20, levels: 3 };
const longestText = 4000;

const timeOf = (name: string, value: unknown): ReactNode =>
  timeClaims.has(name) && typeof value === 'number' && <Time at={value * 1000} />;

export function ClaimValue({ value: raw, depth = 0 }: { value: unknown; depth?: number }): ReactNode {
  const [limit, setLimit] = useState(depth === 0 ? shown.top : depth % shown.levels === 0 ? 0 : shown.nested);
  const value = parseNested(raw);
  if (!Array.isArray(value) && !isRecord(value)) {
    const text = String(value);
    return <bdi>{text.length > longestText ? `${text.slice(0, longestText)}…` : text}</bdi>;
  }

  const entries = Object.entries<unknown>(value);
  if (entries.length === 0) return <span className="muted">None</span>;
  const visible = entries.slice(0, limit);
  const plain = visible.every(([, item]) => typeof parseNested(item) !== 'object');
  return (
    <>
      {limit > 0 && Array.isArray(value) && (
        <ul className={plain ? 'chips' : 'structures'}>
          {visible.map(([index, item]) => (
            <li key={index}>
              <ClaimValue value={item} depth={depth + 1} />
            </li>
          ))}
        </ul>
      )}
      {limit > 0 && !Array.isArray(value) && (
        <dl className={depth === 0 ? 'facts claims' : 'structure'}>
          {visible.map(([name, item]) => (
            <Fact key={name} name={<bdi>{name}</bdi>} note={timeOf(name, item)}>
              <ClaimValue value={item} depth={depth + 1} />
            </Fact>
          ))}
        </dl>
      )}
      {entries.length > limit && (
        <button className="link" onClick={() => setLimit(limit + shown.top)}>
          Show {Math.min(shown.top, entries.length - limit)} more
        </button>
      )}
    </>
  );
}
