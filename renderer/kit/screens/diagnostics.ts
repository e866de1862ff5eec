import type { TraceEntry } from '../../../shared/views.ts';

/** Describes the request of a step in one line, such as `POST https://id.example/token → 400 (12 ms)`. */
export function requestLine({ method, url, status, milliseconds }: TraceEntry): string {
  const duration = milliseconds !== undefined && `(${Math.round(milliseconds)} ms)`;
  return [method, url, status && `→ ${status}`, duration].filter(Boolean).join(' ');
}

/** Splits a trace into its sign-ins and the steps between them. A sign-in's first step is `sign-in started`. */
export function groupsOf(trace: TraceEntry[]): TraceEntry[][] {
  const groups: TraceEntry[][] = [];
  let previous = '';
  for (const entry of trace) {
    const { step } = entry;
    // An account is shown before its profile is fetched, and that can still undo the sign-in.
    const isAfterEnd =
      previous === 'sign-in failed' ||
      (previous === 'signed in' && !['profile', 'sign-in failed'].includes(step));
    if (groups.length === 0 || step === 'sign-in started' || isAfterEnd) groups.push([]);
    groups.at(-1)?.push(entry);
    if (previous !== 'signed in' || step !== 'profile') previous = step;
  }
  return groups;
}

/** Writes a trace as text for a bug report. Values are quoted, so that a server's words cannot forge a line. */
export function diagnostics(heading: string, trace: TraceEntry[]): string {
  const fields = (label: string, values: TraceEntry['sent'] = {}): string[] =>
    Object.entries(values).map(
      ([name, value]) =>
        `  ${label} ${JSON.stringify(name).slice(1, -1)}: ${value === null ? '(withheld)' : JSON.stringify(value)}`,
    );
  const lines = trace.flatMap((entry) => [
    `${new Date(entry.time).toISOString()} ${entry.step} ${requestLine(entry)}`.trimEnd(),
    ...fields('sent', entry.sent),
    ...fields('received', entry.received),
    ...(entry.failed ? [`  FAILED: ${JSON.stringify(entry.failed)}`] : []),
  ]);
  return [heading, ...lines, ''].join('\n');
}
