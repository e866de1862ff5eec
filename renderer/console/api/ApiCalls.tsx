import './api.css';
import { useEffect, type ReactNode } from 'react';
import type { Account } from '../../../shared/views.ts';
import { Banner } from '../../kit/parts/Banner.tsx';
import { useDraftsLoaded } from '../shell/drafts.ts';
import { AddApi } from './AddApi.tsx';
import { storeFor } from './request-store.ts';
import { RequestForm } from './request/RequestForm.tsx';
import { ResponsePanel } from './response/ResponsePanel.tsx';

function sendByKey(event: KeyboardEvent): void {
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey) || event.repeat) return;
  if (document.querySelector('dialog[open]')) return;
  event.preventDefault();
  document.forms.namedItem('request')?.requestSubmit();
}

export function ApiCalls({ account }: { account: Account }): ReactNode {
  const loaded = useDraftsLoaded();
  useEffect(() => {
    document.addEventListener('keydown', sendByKey);
    return () => document.removeEventListener('keydown', sendByKey);
  }, []);

  if (account.apis.length === 0) {
    return (
      <Banner tone="info" title="This account has no API to call" actions={<AddApi account={account} />}>
        Its token goes only to the addresses that its provider listed at sign-in.
      </Banner>
    );
  }
  if (!loaded) return null;
  const store = storeFor(account);
  return (
    <div className="api">
      <RequestForm account={account} store={store} />
      <ResponsePanel account={account} store={store} />
    </div>
  );
}
