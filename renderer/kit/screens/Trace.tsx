import './trace.css';
import { useEffect, useRef, useState, type ReactNode } from 'react';
import type { Result } from '../../../shared/errors.ts';
import type { TraceEntry } from '../../../shared/views.ts';
import { useFoyer } from '../hooks.ts';
import { Banner } from '../parts/Banner.tsx';
import { CopyButton } from '../parts/CopyButton.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { providerName } from '../parts/names.ts';
import { diagnostics, groupsOf, requestLine } from './diagnostics.ts';

function Fields({ label, values = {} }: { label: string; values: TraceEntry['sent'] }): ReactNode {
  const entries = Object.entries(values);
  if (entries.length === 0) return null;
  return (
    <section>
      <h3>{label}</h3>
      <dl className="mono">
        {entries.map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value === null ? <i className="muted">withheld</i> : <bdi>{value}</bdi>}</dd>
          </div>
        ))}
      </dl>
    </section>
  );
}

function Step({ entry, open }: { entry: TraceEntry; open: boolean }): ReactNode {
  const time = new Date(entry.time);
  return (
    <li>
      <details open={open}>
        <summary>
          <time className="muted mono" dateTime={time.toISOString()}>
            {time.toLocaleTimeString()}
          </time>{' '}
          {entry.step} {entry.failed && <span className="badge error">Failed</span>}
          <code>{requestLine(entry)}</code>
          {entry.failed && <span className="failed">{entry.failed}</span>}
        </summary>
        <Fields label="Sent" values={entry.sent} />
        <Fields label="Received" values={entry.received} />
      </details>
    </li>
  );
}

function titleOf([first, ...rest]: TraceEntry[]): string {
  const time = new Date(first?.time ?? 0).toLocaleTimeString();
  if (first?.step !== 'sign-in started') return `Other steps, from ${time}`;
  return `Sign-in at ${time}${rest.at(-1)?.step === 'sign-in failed' ? ', which failed' : ''}`;
}

/** Shows the latest protocol steps with a provider, oldest first. */
export function Trace({ providerId, onClose }: { providerId: string; onClose: () => void }): ReactNode {
  const state = useFoyer();
  const [loaded, setLoaded] = useState<Result<TraceEntry[]>>();
  useEffect(() => void window.foyer.getTrace().then(setLoaded), []);
  const list = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const step = list.current?.querySelector<HTMLElement>('li > [open] > summary');
    step?.focus();
    step?.closest('li')?.scrollIntoView();
  }, [loaded]);
  if (!loaded) return null;

  const trace = loaded.ok ? loaded.value.filter((entry) => entry.providerId === providerId) : [];
  // The last step may only say how the sign-in ended, so the last request is the one that starts open.
  const lastRequest = trace.findLast(({ url }) => url);
  const { product, providers, lastSignIn } = state;
  const { preset, grant, redirectUri } = providers.find(({ id }) => id === providerId) ?? {};
  const error = lastSignIn?.providerId === providerId && !lastSignIn.ok ? lastSignIn.error.code : undefined;
  const heading = `${product.name} diagnostics\n${navigator.userAgent}\n${JSON.stringify({ providerId, preset, grant, redirectUri, error })}\n`;
  return (
    <Dialog label="What happened" wide onClose={onClose}>
      <div className="stack trace">
        <h2>
          What happened with <bdi>{providerName(state, providerId)}</bdi>
        </h2>
        <p className="muted">
          {trace.length > 0
            ? 'These are the latest steps, oldest first. Tokens, codes and secrets are withheld.'
            : 'Nothing has been exchanged with this provider since the app started.'}
        </p>
        {!loaded.ok && <Banner tone="error">{loaded.error.message}</Banner>}
        {trace.length > 0 && (
          <div ref={list} className="card attempts">
            {groupsOf(trace).map((group, index, all) => (
              <details key={index} open={index === all.length - 1}>
                <summary>{titleOf(group)}</summary>
                <ol>
                  {group
                    .filter(({ step }) => step !== 'sign-in started')
                    .map((entry, at) => (
                      <Step key={at} entry={entry} open={entry === lastRequest} />
                    ))}
                </ol>
              </details>
            ))}
          </div>
        )}
        <form method="dialog" className="actions end">
          <CopyButton text={diagnostics(heading, trace)}>Copy diagnostics</CopyButton>
          <button className="primary">Close</button>
        </form>
      </div>
    </Dialog>
  );
}
