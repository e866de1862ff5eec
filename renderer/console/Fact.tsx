import type { ReactNode } from 'react';

/** Shows one row of a `<dl className="facts">`. */
export function Fact(props: { name: ReactNode; note?: ReactNode; children: ReactNode }): ReactNode {
  return (
    <div>
      <dt>{props.name}</dt>
      <dd>
        {props.children}
        {props.note && <span className="muted"> · {props.note}</span>}
      </dd>
    </div>
  );
}
