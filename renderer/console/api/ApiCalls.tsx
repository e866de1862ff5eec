import './api.css';
import type { ReactNode } from 'react';
import type { Account } from '../../../shared/views.ts';
import { Banner } from '../../kit/parts/Banner.tsx';
import { useDraftsLoaded } from '../shell/drafts.ts';
import { AddApi } from './AddApi.tsx';
import { storeFor } from './request-store.ts';
import { RequestForm } from './request/RequestForm.tsx';
import { ResponsePanel } from './response/ResponsePanel.tsx';

// Ctrl+Enter sends and Ctrl+F finds, wherever the focus is, for as long as their controls are on screen.
document.addEventListener('keydown', (event) => {
  if (!(event.ctrlKey || event.metaKey) || event.repeat || document.querySelector('dialog[open]')) return;
  const control = document.querySelector<HTMLElement>(
    `.api [aria-keyshortcuts~="Control+${CSS.escape(event.key)}" i]`,
  );
  if (control) event.preventDefault();
  if (control instanceof HTMLInputElement) control.select();
  else control?.click();
});

export function ApiCalls({ account }: { account: Account }): ReactNode {
  const loaded = useDraftsLoaded();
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
