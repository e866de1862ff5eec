import './api.css';
import { useEffect, useLayoutEffect, type ReactNode } from 'react';
import type { Account, SignInOutcome } from '../../../shared/views.ts';
import { Banner } from '../../kit/parts/Banner.tsx';
import { resume, storeFor } from './request-store.ts';
import { RequestForm } from './request/RequestForm.tsx';
import { ResponsePanel } from './response/ResponsePanel.tsx';

interface Props {
  account: Account;
  lastSignIn: SignInOutcome | null;
}

function sendByKey(event: KeyboardEvent): void {
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey) || event.repeat) return;
  if (document.querySelector('dialog[open]')) return;
  event.preventDefault();
  document.forms.namedItem('request')?.requestSubmit();
}

export function ApiCalls({ account, lastSignIn }: Props): ReactNode {
  const store = storeFor(account);
  useLayoutEffect(() => resume(store, lastSignIn), [store, lastSignIn]);
  useEffect(() => {
    document.addEventListener('keydown', sendByKey);
    return () => document.removeEventListener('keydown', sendByKey);
  }, []);

  if (account.apis.length === 0) {
    return (
      <Banner tone="info" title="This account has no API to call">
        Its token goes only to the addresses that its provider listed at sign-in. Add an API address to the
        provider, then sign in again.
      </Banner>
    );
  }
  return (
    <div key={account.id} className="api">
      <RequestForm account={account} store={store} />
      <ResponsePanel account={account} store={store} />
    </div>
  );
}
