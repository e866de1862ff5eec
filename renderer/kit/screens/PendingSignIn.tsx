import { useEffect, useState, type ReactNode } from 'react';
import type { Result } from '../../../shared/errors.ts';
import type { Pending } from '../../../shared/views.ts';
import { useFoyer } from '../hooks.ts';
import { wordsFor } from '../messages.ts';
import { Banner } from '../parts/Banner.tsx';
import { Icon } from '../parts/Icon.tsx';
import { providerName } from '../parts/names.ts';
import { onDemand } from '../parts/on-demand.tsx';
import { Time } from '../parts/Time.tsx';
import { Title } from '../parts/Title.tsx';

const QrCode = onDemand(async () => (await import('./QrCode.tsx')).QrCode);

/** Most sign-ins are over by this many milliseconds, so advice that came sooner would only be noise. */
const adviceDelay = 20_000;

interface Props {
  pending: Pending;
  /** This replaces the general advice for a sign-in that takes long. */
  advice?: ReactNode;
}

function Advice({ children }: { children: ReactNode }): ReactNode {
  const [due, setDue] = useState(false);
  useEffect(() => {
    const timer = setTimeout(() => setDue(true), adviceDelay);
    return () => clearTimeout(timer);
  }, []);
  return (
    <div className="advice" aria-live="polite">
      {due && (
        <section className="card">
          <h2>Is the sign-in stuck?</h2>
          <p>
            If no page opened, copy the link into your browser. If the browser asks whether to open this app,
            allow it.
          </p>
          {children ?? <p>If the page shows an error, send its words to whoever supports this app.</p>}
        </section>
      )}
    </div>
  );
}

function Step({ pending, advice }: Props): ReactNode {
  const name = providerName(useFoyer(), pending.providerId);
  const [done, setDone] = useState('');
  const [failure, setFailure] = useState<string>();
  const act =
    (call: () => Promise<Result<void>>, confirmation = '') =>
    (): void => {
      void call().then((result) => {
        setDone(result.ok ? confirmation : '');
        setFailure(result.ok ? undefined : wordsFor(result.error.message, pending.providerId));
      });
    };
  const cancel = (
    <button className="quiet" onClick={() => void window.foyer.cancelSignIn()}>
      Cancel
    </button>
  );

  if (pending.step !== 'browser' && pending.step !== 'device') {
    return (
      <div className="stage">
        <span className="emblem">
          <span className="spinner" />
        </span>
        <Title>{pending.step === 'preparing' ? 'Starting the sign-in' : 'Finishing the sign-in'}</Title>
        <p className="muted">
          {pending.step === 'preparing' ? 'Contacting' : 'Checking the answer from'} <bdi>{name}</bdi>…
        </p>
        {cancel}
      </div>
    );
  }

  const reopen = act(() => window.foyer.reopenBrowser(), 'Opened in your browser.');
  const footer = (
    <>
      {failure && <Banner tone="error">{failure}</Banner>}
      <p className="muted small" role="status">
        {done && <strong className="confirmation">{done} </strong>}
        This sign-in stays open until <Time at={pending.expiresAt} withDate={false} />.
      </p>
      {cancel}
    </>
  );

  if (pending.step === 'device') {
    return (
      <div className="stage">
        <Title>Enter this code to sign in</Title>
        <p className="muted">
          On any device, open <bdi className="address">{pending.verificationUri}</bdi> and give{' '}
          <bdi>{name}</bdi> this code.
        </p>
        <div className="card device">
          <div className="device-code">
            <code>{pending.userCode}</code>
            <div className="actions">
              <button
                className="primary"
                onClick={act(() => window.foyer.copySignIn({ what: 'code' }), 'Code copied.')}
              >
                Copy code
              </button>
              <button onClick={reopen}>Open the page</button>
            </div>
          </div>
          <div className="qr">
            <QrCode address={pending.verificationUriComplete ?? pending.verificationUri} />
          </div>
        </div>
        {footer}
      </div>
    );
  }

  return (
    <div className="stage">
      <span className="emblem">
        <Icon name="browser" />
      </span>
      <Title>Continue in your browser</Title>
      <p className="muted">
        Sign in to <bdi>{name}</bdi> on the page that just opened. This window carries on by itself when you
        are done.
      </p>
      <div className="actions">
        <button onClick={reopen}>Open the browser again</button>
        <button onClick={act(() => window.foyer.copySignIn({ what: 'link' }), 'Link copied.')}>
          Copy link
        </button>
        {pending.deviceFlowAvailable && (
          <button onClick={act(() => window.foyer.switchToDeviceFlow())}>Use a code instead</button>
        )}
      </div>
      {footer}
      <Advice>{advice}</Advice>
    </div>
  );
}

/** Shows the sign-in that is under way. */
export function PendingSignIn({ pending, advice }: Props): ReactNode {
  return <Step key={`${pending.providerId} ${pending.step}`} pending={pending} advice={advice} />;
}
