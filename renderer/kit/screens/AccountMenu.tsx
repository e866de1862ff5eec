import { useCallback, useId, useRef, useState, version, type ReactNode } from 'react';
import { useAccount, useFoyer } from '../hooks.ts';
import { Avatar } from '../parts/Avatar.tsx';
import { Icon } from '../parts/Icon.tsx';
import { accountName } from '../parts/names.ts';
import { chooseAccount, session, signInAgain } from '../session.ts';
import { AccountEntry, providerLabel } from './AccountEntry.tsx';
import { SignOut } from './SignOut.tsx';

/** React 18 passes on only the attributes' own spelling without a warning, and React 19 only its own. */
const popoverTarget = version.startsWith('18.') ? 'popovertarget' : 'popoverTarget';

/** Shows the chosen account as a button, whose menu switches accounts, adds one and signs out. */
export function AccountMenu(): ReactNode {
  const { accounts } = useFoyer();
  const account = useAccount();
  const [signingOut, setSigningOut] = useState(false);
  const id = useId();
  const menu = useRef<HTMLDivElement>(null);
  const choose = useCallback((accountId: string) => {
    menu.current?.hidePopover();
    chooseAccount(accountId);
  }, []);
  if (!account) return null;

  const item = { className: 'entry', [popoverTarget]: id };
  return (
    <div className="foyer account-menu">
      <button className="quiet" {...{ [popoverTarget]: id }} aria-label={`Account: ${accountName(account)}`}>
        <Avatar name={accountName(account)} picture={account.profile.picture} />
        <bdi className="clipped">{accountName(account)}</bdi>
        <Icon name="down" />
      </button>
      <div ref={menu} id={id} popover="auto" role="group" aria-label="Accounts">
        <ul>
          {accounts.map((other) => (
            <AccountEntry
              key={other.id}
              account={other}
              provider={providerLabel(other, accounts)}
              current={other === account}
              onChoose={choose}
            />
          ))}
        </ul>
        <button {...item} onClick={() => session.update({ adding: true })}>
          Add another account
        </button>
        {account.status !== 'needs-sign-in' && (
          <button {...item} onClick={() => signInAgain(account)}>
            Sign in again
          </button>
        )}
        <button {...item} onClick={() => setSigningOut(true)}>
          Sign out
        </button>
      </div>
      {signingOut && <SignOut account={account} onClose={() => setSigningOut(false)} />}
    </div>
  );
}
