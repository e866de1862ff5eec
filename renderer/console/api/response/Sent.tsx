import { useSyncExternalStore, type ReactNode } from 'react';
import { longestKeptBody } from '../../../../shared/history.ts';
import { Fact } from '../../Fact.tsx';
import { isInForm, type Responded } from '../request-store.ts';
import { absolute, shortAddress } from '../request/address.ts';
import { defaultUpload, named, toRequest } from '../request/draft.ts';
import type { CallProps } from './Advice.tsx';

/** Names the request that a response or a failure answers, and says so if the form holds another by now. */
export function SentLine({ account: { apis }, store, call: { draft } }: CallProps): ReactNode {
  const inForm = useSyncExternalStore(store.subscribe, () => isInForm(store));
  return (
    <p className="sent-line">
      {!inForm && <span className="badge warning">Not in the form</span>}
      <code className="clipped" title={draft.url}>
        <strong>{draft.method}</strong> {shortAddress(draft.url, apis)}
      </code>
    </p>
  );
}

/** Shows the request as the window handed it to the main process. */
export function Sent({ account, call }: CallProps<Responded>): ReactNode {
  const { method, url, headers, body } = toRequest(call.draft, call.action !== 'upload');
  const { mode, field, fields } = call.draft.upload ?? defaultUpload;
  const rows = [[method, absolute(url, account.apis)], ...Object.entries(headers)];
  const file = call.action === 'upload' && `@${call.response.file?.name ?? ''}`;
  if (file) rows.push(...(mode === 'form-data' ? [...named(fields), [field, file]] : [['Body', file]]));
  if (body) rows.push(['Body', body.length > longestKeptBody ? `${body.slice(0, longestKeptBody)}…` : body]);
  return (
    <>
      <dl className="facts mono sent">
        {rows.map(([name = '', value], index) => (
          <Fact key={index} name={name}>
            {value}
          </Fact>
        ))}
      </dl>
      <p className="response-foot muted">The app added the token, and the headers that it sets itself.</p>
    </>
  );
}
