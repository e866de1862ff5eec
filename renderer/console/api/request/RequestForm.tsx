import { useId, useRef, useState, useSyncExternalStore, type ReactNode } from 'react';
import type { Account } from '../../../../shared/views.ts';
import { announce } from '../../../kit/messages.ts';
import { Banner } from '../../../kit/parts/Banner.tsx';
import { Tabs } from '../../../kit/parts/Tabs.tsx';
import { CopyButton } from '../../../kit/parts/CopyButton.tsx';
import { formatCurl } from '../curl/format.ts';
import { isCurl, parseCurl } from '../curl/parse.ts';
import { History } from '../history/History.tsx';
import { send, type Action, type RequestStore } from '../request-store.ts';
import { draftOf, isWrite, methods, named, type Draft } from './draft.ts';
import { Files } from './Files.tsx';
import { Pairs } from './Pairs.tsx';
import { queryOf, withQuery } from './query.ts';

function Examples({
  account,
  draft,
  onChoose,
}: {
  account: Account;
  draft: Draft;
  onChoose: (draft: Draft) => void;
}): ReactNode {
  const drafts = account.examples.map(draftOf);
  return (
    <select
      className="examples"
      aria-label="Examples"
      value={drafts.findIndex(({ url, method }) => url === draft.url && method === draft.method)}
      onChange={(event) => onChoose(drafts[Number(event.target.value)] ?? draft)}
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
  );
}

function BodyField({ draft, onChange }: { draft: Draft; onChange: (body: string) => void }): ReactNode {
  return (
    <div className="field">
      <textarea
        className="mono"
        aria-label="Request body"
        rows={5}
        spellCheck={false}
        value={draft.body}
        onChange={(event) => onChange(event.target.value)}
      />
      <p className="muted small">
        {isWrite(draft.method)
          ? 'Sent as JSON or plain text, unless you set a Content-Type header.'
          : `${draft.method} sends no body. Choose another method to send one.`}
      </p>
    </div>
  );
}

export function RequestForm({ account, store }: { account: Account; store: RequestStore }): ReactNode {
  const draft = useSyncExternalStore(store.subscribe, () => store.get().draft);
  const busy = useSyncExternalStore(store.subscribe, () => store.get().call?.step === 'running');
  const [tab, setTab] = useState<'query' | 'headers' | 'body' | 'file' | 'history'>('query');
  const [note, setNote] = useState<{ tone: 'info' | 'warning'; text: string }>();
  const address = useRef<HTMLInputElement>(null);
  const hint = useId();
  const query = queryOf(draft.url);
  const curl = formatCurl(draft, account);
  const edit = (change: Partial<Draft>): void => store.update({ draft: { ...draft, ...change } });

  function tell(tone: 'info' | 'warning', text: string): void {
    setNote({ tone, text });
    announce(text);
  }

  function importCurl(command: string): void {
    const { draft: read, notes } = parseCurl(command, account.tokenPlacement);
    if (!read) return tell('warning', notes.join(' '));
    edit(read);
    setTab(read.body ? 'body' : read.headers.length > 0 ? 'headers' : 'query');
    tell('info', ['The form is filled from the curl command.', ...notes].join(' '));
  }

  function start(action: Action): void {
    if (isCurl(draft.url)) return importCurl(draft.url);
    setNote(undefined);
    const needsMethod = action.kind === 'upload' && !isWrite(draft.method);
    void send(
      store,
      action,
      needsMethod ? { ...draft, method: action.mode === 'ranges' ? 'PUT' : 'POST' } : draft,
    );
  }

  return (
    <form
      id="request"
      className="request"
      aria-label="Request"
      onSubmit={(event) => {
        event.preventDefault();
        start({ kind: 'request' });
      }}
    >
      <div className="request-base">
        <p id={hint} className="muted small">
          Paths start from <bdi>{account.apis[0]}</bdi>
          {account.apis.length > 1 && <> · also allowed: {account.apis.slice(1).join(', ')}</>}
        </p>
        {account.examples.length > 0 && <Examples account={account} draft={draft} onChoose={edit} />}
      </div>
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
          aria-describedby={hint}
          placeholder="Path, URL or curl command"
          spellCheck={false}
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
      </div>
      {note && (
        <Banner tone={note.tone} onDismiss={() => (setNote(undefined), address.current?.focus())}>
          {note.text}
        </Banner>
      )}
      <Tabs
        label="Parts of the request"
        look="pills"
        tabs={[
          { key: 'query', label: 'Query', count: named(query).length },
          { key: 'headers', label: 'Headers', count: named(draft.headers).length },
          { key: 'body', label: 'Body', count: Number(draft.body !== '' && isWrite(draft.method)) },
          { key: 'file', label: 'File' },
          { key: 'history', label: 'History' },
        ]}
        selected={tab}
        onSelect={setTab}
        aside={
          curl && (
            <CopyButton className="quiet compact" text={curl}>
              Copy as curl
            </CopyButton>
          )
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
        {tab === 'file' && <Files busy={busy} onSend={start} />}
        {tab === 'history' && (
          <History
            store={store}
            onChoose={({ bodyOmitted, ...request }) => {
              edit(request);
              address.current?.focus();
              if (bodyOmitted)
                tell(
                  'warning',
                  'This request sent a file or a long body, which the history does not keep. Add it again under File or Body.',
                );
              else setNote(undefined);
            }}
          />
        )}
      </Tabs>
    </form>
  );
}
