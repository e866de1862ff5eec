import { useEffect, useEffectEvent, useRef, useSyncExternalStore, type ReactNode } from 'react';
import type { Account } from '../../../../shared/views.ts';
import { announce } from '../../../kit/messages.ts';
import { Banner } from '../../../kit/parts/Banner.tsx';
import { Tabs } from '../../../kit/parts/Tabs.tsx';
import { CopyButton } from '../../../kit/parts/CopyButton.tsx';
import { saveDraft, useDraft } from '../../shell/drafts.ts';
import { navigation } from '../../shell/navigation.ts';
import { formatCurl } from '../curl/format.ts';
import { isCurl, parseCurl } from '../curl/parse.ts';
import { focusOnShow } from '../focus.ts';
import { History } from '../history/History.tsx';
import { cancel, send, type Action, type RequestStore } from '../request-store.ts';
import { BodyField } from './BodyField.tsx';
import { defaultUpload, draftOf, isWrite, methods, named, type Draft } from './draft.ts';
import { Files } from './Files.tsx';
import { Pairs } from './Pairs.tsx';
import { queryOf, withQuery } from './query.ts';

type Tab = 'query' | 'headers' | 'body' | 'file' | 'history';

export function RequestForm({ account, store }: { account: Account; store: RequestStore }): ReactNode {
  const { draft, call, note } = useSyncExternalStore(store.subscribe, store.get);
  const busy = call?.step === 'running';
  const [tab = 'query', setTab] = useDraft<Tab>('request-tab');
  const address = useRef<HTMLInputElement>(null);
  const examples = account.examples.map(draftOf);
  const query = queryOf(draft.url);
  const curl = !draft.upload?.withSend && formatCurl(draft, account);
  const edit = (change: Partial<Draft>): void => store.update({ draft: { ...draft, ...change } });

  function tell(tone: 'info' | 'warning', text: string): void {
    store.update({ note: { tone, text } });
    announce(text);
  }

  function replace(next: Draft): void {
    store.update({ draft: next, note: undefined });
    address.current?.focus();
  }

  function startAfresh(): void {
    replace(draftOf());
    for (const name of ['request-tab', 'find']) saveDraft(name, undefined, account.id);
    // A call that is under way carries on, and its response is labelled.
    if (!busy && call?.step !== 'streaming') store.update({ call: undefined });
  }

  function importCurl(command: string): void {
    const { draft: read, notes } = parseCurl(command, account.tokenPlacement);
    if (!read) return tell('warning', notes.join(' '));
    replace(read);
    setTab(read.upload ? 'file' : read.body ? 'body' : read.headers.length > 0 ? 'headers' : 'query');
    tell('info', ['The form is filled from the curl command.', ...notes].join(' '));
  }

  function start(action: Action): void {
    if (isCurl(draft.url)) return importCurl(draft.url);
    if (action === 'upload' && !isWrite(draft.method))
      edit({ method: draft.upload?.mode === 'ranges' ? 'PUT' : 'POST' });
    void send(store, action, store.get().draft);
  }

  const command = useSyncExternalStore(navigation.subscribe, () => navigation.get().command);
  const obey = useEffectEvent(() => {
    if (command === 'new-request') startAfresh();
    else if (command === 'cancel') cancel(store);
    else address.current?.select();
    navigation.update({ command: undefined });
  });
  useEffect(() => command && obey(), [command]);
  useEffect(() => {
    // After a start, a stray Enter must not send a write.
    if (!isWrite(store.get().draft.method) || !document.activeElement?.matches('body, h1'))
      focusOnShow(address.current);
  }, [store]);

  return (
    <form
      className="request"
      aria-label="Request"
      onSubmit={(event) => {
        event.preventDefault();
        start(draft.upload?.withSend && isWrite(draft.method) ? 'upload' : 'request');
      }}
    >
      <div className="request-line">
        <select
          aria-label="Method"
          className="mono"
          value={draft.method}
          onChange={(event) => edit({ method: event.target.value })}
        >
          {methods.map((method) => (
            <option key={method}>{method}</option>
          ))}
        </select>
        <input
          ref={address}
          className="mono"
          aria-label="Path or URL"
          title={`Paths start from ${account.apis[0]}`}
          placeholder="Path, URL or curl command"
          value={draft.url}
          onKeyDown={(event) => {
            // A key that is held down must not send the request again and again.
            if (event.key === 'Enter' && event.repeat) event.preventDefault();
          }}
          onPaste={(event) => {
            // The command is taken here because the field would drop its line breaks.
            const text = event.clipboardData.getData('text/plain');
            if (!isCurl(text)) return;
            event.preventDefault();
            importCurl(text);
          }}
          onChange={({ target: { value } }) => {
            // A command that is typed letter by letter is read when it is sent.
            if (isCurl(value) && !isCurl(draft.url) && !/^\S+\s+\S$/.test(value)) importCurl(value);
            else edit({ url: value });
          }}
        />
        <button className="primary" aria-disabled={busy} aria-keyshortcuts="Control+Enter Meta+Enter">
          Send
        </button>
        <button type="button" aria-label="New request" onClick={startAfresh}>
          New
        </button>
      </div>
      {note && (
        <Banner tone={note.tone} onDismiss={() => replace(draft)}>
          {note.text}
        </Banner>
      )}
      <Tabs
        label="Parts of the request"
        look="pills"
        forTyping
        tabs={[
          { key: 'query', label: 'Query', count: named(query).length },
          { key: 'headers', label: 'Headers', count: named(draft.headers).length },
          { key: 'body', label: 'Body', count: Number(draft.body !== '' && isWrite(draft.method)) },
          { key: 'file', label: 'File', count: Number(draft.upload?.withSend ?? 0) },
          { key: 'history', label: 'History' },
        ]}
        selected={tab}
        onSelect={setTab}
        aside={
          <div className="actions">
            {examples.length > 0 && (
              <select
                className="examples"
                aria-label="Examples"
                value={examples.findIndex(({ url, method }) => url === draft.url && method === draft.method)}
                onChange={({ target }) => store.update({ draft: examples[Number(target.value)] ?? draft })}
              >
                <option value={-1} disabled>
                  Choose an example
                </option>
                {account.examples.map(({ name }, index) => (
                  <option key={index} value={index}>
                    {name}
                  </option>
                ))}
              </select>
            )}
            {curl && (
              <CopyButton className="quiet compact" text={curl}>
                Copy as curl
              </CopyButton>
            )}
          </div>
        }
      >
        {tab === 'query' && (
          <Pairs
            noun="Parameter"
            pairs={query}
            onChange={(pairs) => edit({ url: withQuery(draft.url, pairs) })}
          />
        )}
        {tab === 'headers' && (
          <Pairs noun="Header" pairs={draft.headers} onChange={(headers) => edit({ headers })} />
        )}
        {tab === 'body' && <BodyField draft={draft} onChange={(body) => edit({ body })} />}
        {tab === 'file' && (
          <Files
            upload={draft.upload ?? defaultUpload}
            busy={busy}
            onChange={(upload) => edit({ upload })}
            onSend={start}
          />
        )}
        {tab === 'history' && (
          <History
            account={account}
            latestCall={`${call?.id} ${call?.step}`}
            onChoose={({ bodyOmitted, ...request }) => {
              replace(request);
              if (bodyOmitted)
                tell('warning', 'The history does not keep a file or a long body. Add it again.');
            }}
          />
        )}
      </Tabs>
    </form>
  );
}
