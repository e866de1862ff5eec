import { useCallback, useDeferredValue, useRef, useState, type ReactNode } from 'react';
import type { State } from '../../../shared/views.ts';
import { Icon, ProductIcon } from '../../kit/parts/Icon.tsx';
import { AccountEntry, providerLabel } from '../../kit/screens/AccountEntry.tsx';
import { navigate } from './navigation.ts';
import type { Route } from './route.ts';

export function Sidebar({ state, route }: { state: State; route?: Route }): ReactNode {
  // Only a narrow window folds the list away.
  const [unfolded, setUnfolded] = useState(false);
  const toggle = useRef<HTMLButtonElement>(null);
  // The first paint does not wait for accounts that are out of sight.
  const drawn = useDeferredValue(Infinity, 12);

  const go = useCallback(
    (to: Route) => {
      if (unfolded) toggle.current?.focus();
      setUnfolded(false);
      navigate(to);
    },
    [unfolded],
  );
  const tab = route?.screen === 'api' ? 'api' : 'profile';
  const choose = useCallback((id: string) => go({ screen: tab, accountId: id }), [go, tab]);
  const entry = (to: Route, icon: 'plus' | 'sliders', text: string, current?: boolean): ReactNode => (
    <button className="entry" aria-current={current ? 'page' : undefined} onClick={() => go(to)}>
      <Icon name={icon} />
      {text}
    </button>
  );
  const accountId = route && 'accountId' in route ? route.accountId : undefined;

  return (
    <nav className={unfolded ? 'sidebar unfolded' : 'sidebar'} aria-label="Accounts">
      <div className="brand">
        <ProductIcon />
        <span className="clipped">{state.product.name}</span>
        <button
          ref={toggle}
          className="quiet"
          aria-expanded={unfolded}
          onClick={() => setUnfolded(!unfolded)}
        >
          <Icon name="menu" />
          Accounts
        </button>
      </div>
      <ul>
        {state.accounts.slice(0, drawn).map((account) => (
          <AccountEntry
            key={account.id}
            account={account}
            provider={providerLabel(account, state.accounts)}
            current={account.id === accountId}
            onChoose={choose}
          />
        ))}
      </ul>
      <div className="sidebar-foot">
        {entry({ screen: 'add-account' }, 'plus', 'Add another account', route?.screen === 'add-account')}
        {state.product.allowUserProviders &&
          entry({ screen: 'providers' }, 'sliders', 'Providers', route?.screen.includes('provider'))}
      </div>
    </nav>
  );
}
