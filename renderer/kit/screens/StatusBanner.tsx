import { useState, type ReactNode } from 'react';
import type { Account } from '../../../shared/views.ts';
import { announce, wordsFor } from '../messages.ts';
import { Banner } from '../parts/Banner.tsx';
import { signInAgain } from '../session.ts';
import { FailureActions, type FailureHelp } from './Failure.tsx';

interface Props extends FailureHelp {
  account: Account;
  returnTo?: string;
}

/** Says why an account is not active. A new sign-in is always on offer, so that no state is a dead end. */
export function StatusBanner({ account, returnTo, failureActions, failureText }: Props): ReactNode {
  const { id: accountId, providerId, status, statusMessage = '', statusField: field } = account;
  const [retry, setRetry] = useState<'trying' | 'failed'>();
  if (status === 'active') {
    if (retry) setRetry(undefined);
    return null;
  }

  async function tryAgain(): Promise<void> {
    if (retry === 'trying') return;
    setRetry('trying');
    const result = await window.foyer.refreshProfile({ accountId });
    setRetry(result.ok ? undefined : 'failed');
    if (!result.ok) announce(wordsFor(result.error.message, providerId));
  }

  const words = wordsFor(statusMessage, providerId);
  const offline = status === 'offline';
  const offlineTitle = retry === 'failed' ? 'Still offline' : 'Offline, and still signed in';
  return (
    <Banner
      tone="warning"
      title={offline ? offlineTitle : 'This account needs a new sign-in'}
      actions={
        <>
          {offline && (
            <button aria-disabled={retry === 'trying'} onClick={() => void tryAgain()}>
              {retry === 'trying' ? 'Trying…' : 'Try again'}
            </button>
          )}
          <button className={offline ? undefined : 'primary'} onClick={() => signInAgain(account, returnTo)}>
            Sign in again
          </button>
          <FailureActions
            {...{ providerId, field, failureActions }}
            message={statusMessage}
            retry={() => void tryAgain()}
          />
        </>
      }
    >
      {failureText?.(words, providerId) ?? words}
    </Banner>
  );
}
