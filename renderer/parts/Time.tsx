import type { ReactNode } from 'react';

/** Always absolute: "5 minutes ago" would need a timer to stay true. */
export function Time({ at, withDate = true }: { at: number; withDate?: boolean }): ReactNode {
  const date = new Date(at);
  if (Number.isNaN(date.getTime())) return 'an unknown time';
  return (
    <time dateTime={date.toISOString()}>
      {date.toLocaleString(undefined, { dateStyle: withDate ? 'medium' : undefined, timeStyle: 'short' })}
    </time>
  );
}
