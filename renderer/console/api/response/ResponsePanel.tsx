import { useLayoutEffect, useMemo, useRef, useSyncExternalStore, type ReactNode } from 'react';
import type { Account } from '../../../../shared/views.ts';
import { Banner } from '../../../kit/parts/Banner.tsx';
import { cancel, send, type Call, type RequestStore, type Responded } from '../request-store.ts';
import { FailureAdvice, ResponseAdvice, SendAgain } from './Advice.tsx';
import { sizeText } from './format.ts';
import { linksFor } from './links.ts';
import { pageRequest } from './paging.ts';
import { ResponseView } from './ResponseView.tsx';

interface Props {
  account: Account;
  store: RequestStore;
}

const sendKeys = navigator.userAgent.includes('Macintosh') ? '⌘ Enter' : 'Ctrl+Enter';
const activities = { request: 'Waiting for the response', download: 'Downloading', upload: 'Uploading' };

function Running({ call, onCancel }: { call: Call & { step: 'running' }; onCancel: () => void }): ReactNode {
  const { action, bytes, total } = call;
  return (
    <div className="card placeholder">
      <p className="actions">
        {bytes === undefined && <span className="spinner" />}
        {activities[action.kind]}…
      </p>
      {bytes !== undefined && (
        <>
          <progress
            aria-label={activities[action.kind]}
            value={total ? bytes : undefined}
            max={total || undefined}
          />
          <p className="small">
            {sizeText(bytes)}
            {total ? ` of ${sizeText(total)}` : ''}
          </p>
        </>
      )}
      <button onClick={onCancel}>Cancel</button>
    </div>
  );
}

function Response({ account, store, call }: Props & { call: Call & Responded }): ReactNode {
  const { draft, earlierPages, response, content } = call;
  const links = useMemo(() => linksFor(account, store, draft), [account, store, draft]);
  const page = {
    draft,
    apis: account.apis,
    link: response.headers.link,
    json: content.kind === 'text' ? content.json : undefined,
  };
  const pageable = response.status < 300 && call.action.kind === 'request';
  const next = pageable ? pageRequest(page, 'next') : undefined;
  const previous = earlierPages.at(-1) ?? (pageable ? pageRequest(page, 'previous') : undefined);
  return (
    <>
      <ResponseAdvice account={account} store={store} call={call} />
      <ResponseView
        call={call}
        links={links}
        onStop={() => cancel(store)}
        onPreviousPage={
          previous && (() => void send(store, call.action, previous, earlierPages.slice(0, -1)))
        }
        onNextPage={next && (() => void send(store, call.action, next, [...earlierPages, draft]))}
      />
    </>
  );
}

function CallView({ account, store, call }: Props & { call: Call }): ReactNode {
  switch (call.step) {
    case 'running':
      return <Running call={call} onCancel={() => cancel(store)} />;
    case 'ready-again':
      return (
        <Banner tone="success" actions={<SendAgain store={store} call={call} />}>
          You are signed in, and your request is as you left it.
        </Banner>
      );
    case 'held-back':
      return (
        <Banner
          tone="warning"
          actions={
            <button onClick={() => store.update({ draft: call.draft, call: undefined })}>
              Put it in the form
            </button>
          }
        >
          The request {call.draft.method} <bdi>{call.draft.url}</bdi> was waiting for your last sign-in. The
          window has restarted since, so check that it has not been carried out before you send it again.
        </Banner>
      );
    case 'failed':
      return <FailureAdvice account={account} store={store} call={call} />;
    case 'streaming':
    case 'completed':
      return <Response key={call.id} account={account} store={store} call={call} />;
  }
}

export function ResponsePanel({ account, store }: Props): ReactNode {
  const call = useSyncExternalStore(store.subscribe, () => store.get().call);

  // The panel's buttons change with each step of a call, so the panel takes the focus when one disappears.
  const region = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const lost = document.activeElement === document.body;
    if (call?.step === 'ready-again') region.current?.querySelector('button')?.focus();
    else if (call?.step && lost) region.current?.focus({ preventScroll: true });
  }, [call?.step]);

  return (
    <section ref={region} className="response" aria-label="Response" tabIndex={-1}>
      {call ? (
        <CallView account={account} store={store} call={call} />
      ) : (
        <div className="card placeholder">
          <p>The response appears here.</p>
          <p className="small">
            <kbd>{sendKeys}</kbd> sends the request.
          </p>
        </div>
      )}
    </section>
  );
}
