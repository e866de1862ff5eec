import { useState, type ReactNode } from 'react';
import type { Account, State } from '../../../shared/views.ts';
import { Avatar } from '../../kit/parts/Avatar.tsx';
import { accountName } from '../../kit/parts/names.ts';
import { onDemand } from '../../kit/parts/on-demand.tsx';
import { Tabs } from '../../kit/parts/Tabs.tsx';
import { Title } from '../../kit/parts/Title.tsx';
import { SignOut } from '../../kit/screens/SignOut.tsx';
import { StatusBanner } from '../../kit/screens/StatusBanner.tsx';
import { failureHelp } from '../providers/failure-help.tsx';
import { signInAgain } from '../../kit/session.ts';
import { Profile } from '../profile/Profile.tsx';
import { DraftOwner } from './drafts.ts';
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
  const name = accountName(account);
  const returnTo = toReturnTo({ screen: tab, accountId: account.id });
  return (
    <div className="account">
      <Tabs
        label="Account"
        forTyping
        tabs={[
          { key: 'profile', label: 'Profile' },
          { key: 'api', label: 'API calls' },
        ]}
        selected={tab}
        onSelect={(screen) => navigate({ screen, accountId: account.id })}
        lead={
          <div className="identity" title={name}>
            <Avatar name={name} picture={account.profile.picture} />
            <Title>
              <bdi className="clipped">{name}</bdi>
            </Title>
          </div>
        }
        aside={
          <div className="actions">
            {account.status === 'active' && (
              <button className="quiet compact" onClick={() => signInAgain(account, returnTo)}>
                Sign in again
              </button>
            )}
            <button className="compact" onClick={() => setSigningOut(true)}>
              Sign out
            </button>
          </div>
        }
      >
        <StatusBanner account={account} returnTo={returnTo} {...failureHelp} />
        <DraftOwner value={account.id}>
          {tab === 'profile' ? (
            <Profile account={account} storage={state.storage} />
          ) : (
            <ApiCalls account={account} />
          )}
        </DraftOwner>
      </Tabs>
      {signingOut && <SignOut account={account} onClose={() => setSigningOut(false)} />}
    </div>
  );
}
