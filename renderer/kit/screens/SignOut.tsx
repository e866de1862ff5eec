import { useEffect, useState, type ReactNode } from 'react';
import type { Account } from '../../../shared/views.ts';
import { showMessage } from '../messages.ts';
import { Banner } from '../parts/Banner.tsx';
import { Dialog } from '../parts/Dialog.tsx';
import { accountName } from '../parts/names.ts';

async function signOut({ id: accountId, providerName }: Account, atProvider: boolean): Promise<void> {
  showMessage({ tone: 'info', text: `Signing out of ${providerName}…` });
  const result = await window.foyer.signOut({ accountId, atProvider });
  if (!result.ok) showMessage({ tone: 'error', text: result.error.message });
  else if (result.value.revoked)
    showMessage({ tone: 'success', text: `Signed out. ${providerName} has revoked the tokens.` });
  else {
    showMessage({
      tone: 'info',
      text: `Signed out on this computer. ${providerName} has not confirmed that it revoked the tokens. To be sure, remove this app in your account's settings there.`,
    });
  }
}

export function SignOut({ account, onClose }: { account: Account; onClose: () => void }): ReactNode {
  const [atProvider, setAtProvider] = useState(false);
  const [pinned, setPinned] = useState(0);
  useEffect(() => {
    void window.foyer
      .listHistory({ accountId: account.id })
      .then((result) => result.ok && setPinned(result.value.filter((entry) => entry.pinned).length));
  }, [account.id]);
  function close(choice: string): void {
    onClose();
    if (choice === 'sign-out') void signOut(account, atProvider);
  }
  return (
    <Dialog label={`Sign out of ${account.providerName}?`} onClose={close}>
      <div className="stack">
        <h2>
          Sign out of <bdi>{account.providerName}</bdi>?
        </h2>
        <p className="muted">
          This removes <bdi>{accountName(account)}</bdi> from this computer and revokes the tokens where the
          provider allows it.
        </p>
        {pinned > 0 && (
          <Banner tone="warning">
            Its history goes too, with {pinned} pinned {pinned === 1 ? 'request' : 'requests'}.
          </Banner>
        )}
        {account.browserSignOut && (
          <label className="option">
            <input
              type="checkbox"
              checked={atProvider}
              onChange={(event) => setAtProvider(event.target.checked)}
            />
            Also sign out in the browser
          </label>
        )}
        <form method="dialog" className="actions end">
          <button>Cancel</button>
          <button className="primary" value="sign-out">
            Sign out
          </button>
        </form>
      </div>
    </Dialog>
  );
}
