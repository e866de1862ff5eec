import { useLayoutEffect, useRef, useSyncExternalStore, type ReactNode } from 'react';
import { Banner } from '../../../kit/parts/Banner.tsx';
import { cancel } from '../request-store.ts';
import { isWrite } from '../request/draft.ts';
import { FailureAdvice, SendAgain, type CallProps } from './Advice.tsx';
import { sizeText } from './format.ts';
import { ResponseView } from './ResponseView.tsx';
import { SentLine } from './Sent.tsx';

const sendKeys = navigator.userAgent.includes('Macintosh') ? '⌘ Enter' : 'Ctrl+Enter';
const activities = { request: 'Waiting for the response', download: 'Downloading', upload: 'Uploading' };

function Running({ store, call }: CallProps<{ step: 'running' }>): ReactNode {
  const { action, bytes, total } = call;
  return (
    <div className="card placeholder">
      <p className="actions">
        {bytes === undefined && <span className="spinner" />}
        {activities[action]}…
      </p>
      {bytes !== undefined && (
        <progress aria-label={activities[action]} value={total ? bytes : undefined} max={total} />
      )}
      {bytes !== undefined && (
        <p className="small">{sizeText(bytes) + (total ? ` of ${sizeText(total)}` : '')}</p>
      )}
      <button onClick={() => cancel(store)}>Cancel</button>
    </div>
  );
}

function CallView({ call, ...props }: CallProps): ReactNode {
  switch (call.step) {
    case 'running':
      return <Running {...props} call={call} />;
    case 'ready-again':
      return (
        <Banner tone="success" actions={<SendAgain {...props} call={call} />}>
          You are signed in, and your request is as you left it.
        </Banner>
      );
    case 'restored':
      return (
        <Banner tone="warning">
          This request was sent before the window restarted. Check whether it was carried out before you send
          it again.
        </Banner>
      );
    case 'failed':
      return <FailureAdvice {...props} call={call} />;
    case 'streaming':
    case 'completed':
      return <ResponseView key={call.id} {...props} call={call} />;
  }
}

export function ResponsePanel({ account, store }: Omit<CallProps, 'call'>): ReactNode {
  const call = useSyncExternalStore(store.subscribe, () => store.get().call);

  // The panel's buttons change with each step of a call. When the focused one goes, the panel holds the
  // focus until a button of that name is back.
  const region = useRef<HTMLElement>(null);
  const pressed = useRef<string | null>(null);
  useLayoutEffect(() => {
    const panel = region.current;
    if (!panel || !call?.step || call.step === 'restored') return;
    const buttons = [...panel.querySelectorAll('button')];
    if (call.step === 'ready-again') buttons[0]?.focus();
    else if (document.activeElement === document.body || document.activeElement === panel) {
      const again = buttons.find(({ name }) => name && name === pressed.current);
      (again ?? panel).focus({ preventScroll: true });
    }
    panel.scrollIntoView({ block: 'nearest' });
  }, [call?.step]);

  const shown = call?.step === 'restored' && !isWrite(call.draft.method) ? undefined : call;
  return (
    <section
      ref={region}
      className="response"
      aria-label="Response"
      tabIndex={-1}
      onClickCapture={({ target }) => (pressed.current = (target as Element).closest('button')?.name ?? null)}
    >
      {shown && !('response' in shown) && <SentLine account={account} store={store} call={shown} />}
      {shown ? (
        <CallView account={account} store={store} call={shown} />
      ) : (
        <div className="card placeholder">
          <p>
            Paths start from <bdi>{account.apis[0]}</bdi>
            {account.apis.length > 1 && <> · also allowed: {account.apis.slice(1).join(', ')}</>}
          </p>
          <p className="small">
            <kbd>{sendKeys}</kbd> sends the request, and its response appears here.
          </p>
        </div>
      )}
    </section>
  );
}
