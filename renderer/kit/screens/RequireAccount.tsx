import { useSyncExternalStore, type ReactNode } from 'react';
import type { Account } from '../../../shared/views.ts';
import { useAccount, useFoyer } from '../hooks.ts';
import { inOwnWindow } from '../page.ts';
import { Dialog } from '../parts/Dialog.tsx';
import { Hideable } from '../parts/Hideable.tsx';
import { ProductIcon } from '../parts/Icon.tsx';
import { Title } from '../parts/Title.tsx';
import { session } from '../session.ts';
import { AccountMenu } from './AccountMenu.tsx';
import { ChooseProvider } from './ChooseProvider.tsx';
import { KeyringWait } from './KeyringWait.tsx';
import { DefaultNotices } from './Notices.tsx';
import { PendingSignIn } from './PendingSignIn.tsx';
import { StatusBanner } from './StatusBanner.tsx';
import { StepUpDialog } from './StepUpDialog.tsx';

function SignInAgain({ account }: { account: Account }): ReactNode {
  return (
    <div className="stage">
      <ProductIcon />
      <Title>Welcome back</Title>
      <AccountMenu />
      <StatusBanner account={account} />
    </div>
  );
}

/** Shows a sign-in over the product's screen, which keeps its state and its waiting calls meanwhile. */
function SignInDialog({ adding }: { adding?: boolean }): ReactNode {
  const { pending } = useFoyer();
  if (pending) {
    return (
      <Dialog key="pending" label="Sign-in" onClose={() => void window.foyer.cancelSignIn()}>
        <PendingSignIn pending={pending} />
      </Dialog>
    );
  }
  return (
    adding && (
      <Dialog key="adding" label="Add another account" onClose={() => session.update({ adding: false })}>
        <ChooseProvider>
          <form method="dialog">
            <button className="quiet">Cancel</button>
          </form>
        </ChooseProvider>
      </Dialog>
    )
  );
}

interface Props {
  children?: ReactNode | ((account: Account) => ReactNode);
}

/**
 * Shows its children once there is an account, and the sign-in screens until then. The children start afresh
 * for each account. While theirs needs a new sign-in they are hidden, with their state kept and effects stopped.
 */
export function RequireAccount({ children }: Props): ReactNode {
  const { storage, pending, product } = useFoyer();
  const account = useAccount();
  const { adding } = useSyncExternalStore(session.subscribe, session.get);
  const usable = account !== undefined && account.status !== 'needs-sign-in';

  function screen(): ReactNode {
    if (storage === 'opening') return <KeyringWait />;
    if (pending) return <PendingSignIn pending={pending} />;
    return account ? <SignInAgain account={account} /> : <ChooseProvider />;
  }

  return (
    <>
      {inOwnWindow && product.name && <title>{product.name}</title>}
      <div className={usable ? 'foyer foyer-overlays' : 'foyer foyer-screen'}>
        <DefaultNotices />
        {!usable && <main>{screen()}</main>}
        {(usable || !pending) && <SignInDialog adding={adding} />}
        <StepUpDialog />
      </div>
      {account && (
        <Hideable key={account.id} mode={usable ? 'visible' : 'hidden'}>
          {typeof children === 'function' ? children(account) : children}
        </Hideable>
      )}
    </>
  );
}
