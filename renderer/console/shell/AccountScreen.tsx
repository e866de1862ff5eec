import { useState, type ReactNode } from 'react';
import type { Account, State } from '../../../shared/views.ts';
import { Avatar } from '../../kit/parts/Avatar.tsx';
import { Icon } from '../../kit/parts/Icon.tsx';
import { accountName, isLegacy } from '../../kit/parts/names.ts';
import { onDemand } from '../../kit/parts/on-demand.tsx';
import { Tabs } from '../../kit/parts/Tabs.tsx';
import { Title } from '../../kit/parts/Title.tsx';
import { SignOut } from '../../kit/screens/SignOut.tsx';
import { StatusBanner } from '../../kit/screens/StatusBanner.tsx';
import { signInAgain } from '../../kit/session.ts';
import { Profile } from '../profile/Profile.tsx';
import { navigate } from './navigation.ts';
import { toReturnTo } from './route.ts';

const ApiCalls = onDemand(async () => (await import('../api/ApiCalls.tsx')).ApiCalls);

interface Props {
  state: State;
  account: Account;
  tab: 'profile' | 'api';
}

export function AccountScreen({ state, account, tab }: Props): ReactNode {
  const [signingOut, setSigningOut] = useState(false);
  const { email, emailVerified, picture } = account.profile;
  const returnTo = toReturnTo({ screen: tab, accountId: account.id });
  return (
    <div className="page">
      <header className="identity">
        <Avatar name={accountName(account)} picture={picture} />
        <div className="identity-text">
          <Title>
            <bdi>{accountName(account)}</bdi>
          </Title>
          <p className="identity-detail">
            {email && <bdi>{email}</bdi>}
            {email && emailVerified === true && (
              <span className="badge success">
                <Icon name="check" />
                Verified
              </span>
            )}
            {email && emailVerified === false && <span className="badge warning">Not verified</span>}
            {account.grant === 'client_credentials' && <span className="badge">Service account</span>}
            {isLegacy(account.grant) && <span className="badge warning">Legacy flow</span>}
          </p>
        </div>
        <div className="actions">
          {account.status === 'active' && (
            <button className="quiet" onClick={() => signInAgain(account, returnTo)}>
              Sign in again
            </button>
          )}
          <button onClick={() => setSigningOut(true)}>Sign out</button>
        </div>
      </header>
      <StatusBanner account={account} returnTo={returnTo} />
      <Tabs
        label="Account"
        tabs={[
          { key: 'profile', label: 'Profile' },
          { key: 'api', label: 'API calls' },
        ]}
        selected={tab}
        onSelect={(screen) => navigate({ screen, accountId: account.id })}
      >
        {tab === 'profile' ? (
          <Profile account={account} storage={state.storage} />
        ) : (
          <ApiCalls account={account} lastSignIn={state.lastSignIn} />
        )}
      </Tabs>
      {signingOut && <SignOut account={account} onClose={() => setSigningOut(false)} />}
    </div>
  );
}
