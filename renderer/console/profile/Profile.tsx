import './profile.css';
import { useState, type ReactNode } from 'react';
import type { Account, State } from '../../../shared/views.ts';
import { report } from '../../kit/messages.ts';
import { Banner } from '../../kit/parts/Banner.tsx';
import { grantNames, isLegacy } from '../../kit/parts/names.ts';
import { Time } from '../../kit/parts/Time.tsx';
import { Fact } from '../Fact.tsx';
import { signInAs } from '../shell/navigation.ts';
import { Apis } from './Apis.tsx';
import { memberships } from './claims.ts';
import { ClaimValue } from './ClaimValue.tsx';
import { Scopes } from './Scopes.tsx';

function Session({ account, storage }: Props): ReactNode {
  const { id: accountId, grant, dpop, tokenExpiresAt, refreshable } = account;
  const [reading, setReading] = useState(false);

  async function reread(): Promise<void> {
    if (reading) return;
    setReading(true);
    await report(window.foyer.refreshProfile({ accountId }), () => 'The profile is up to date.');
    setReading(false);
  }

  const renew = account.status !== 'needs-sign-in' && (
    <button className="link" onClick={() => signInAs(account, 'profile', { renew: true })}>
      Renew now
    </button>
  );
  return (
    <section>
      <div className="section-head">
        <h2>Session</h2>
        <button className="link" aria-disabled={reading} onClick={() => void reread()}>
          Refresh profile
        </button>
      </div>
      <dl className="card facts">
        <Fact name="Provider" note={grantNames[grant]}>
          <bdi>{account.providerName}</bdi>
        </Fact>
        <Fact name="Authenticated">
          <Time at={account.authenticatedAt} />
        </Fact>
        <Fact name="Token valid until" note={refreshable ? 'refreshed when a call needs it' : renew}>
          {tokenExpiresAt === undefined ? 'No end given' : <Time at={tokenExpiresAt} />}
        </Fact>
        <Fact name="Storage" note={storage === 'keyring' ? 'encrypted on disk' : 'gone when the app quits'}>
          {storage === 'keyring' ? 'System keyring' : 'Memory only'}
        </Fact>
        <Fact
          name="Token type"
          note={dpop ? 'works only with this app’s key' : 'never handed to this window'}
        >
          {dpop ? 'DPoP' : 'Bearer'}
        </Fact>
      </dl>
    </section>
  );
}

interface Props {
  account: Account;
  storage: State['storage'];
}

export function Profile({ account, storage }: Props): ReactNode {
  const [claimsOpen, setClaimsOpen] = useState(false);
  const { claims, email, emailVerified } = account.profile;
  const found = memberships(claims);
  return (
    <div className="sections">
      {isLegacy(account.grant) ? (
        <Banner tone="warning" title="This provider uses a legacy flow">
          The token came through the browser’s address bar, where it is easier to steal. {account.caveat}
        </Banner>
      ) : (
        account.caveat && <Banner tone="info">{account.caveat}</Banner>
      )}
      {(Boolean(email) || found.length > 0) && (
        <section>
          <h2>Identity</h2>
          <dl className="card facts">
            {email && (
              <Fact name="Email">
                <bdi>{email}</bdi> {emailVerified === true && <span className="badge success">Verified</span>}
                {emailVerified === false && <span className="badge warning">Not verified</span>}
              </Fact>
            )}
            {found.map(({ label, values }) => (
              <Fact key={label} name={label}>
                <ClaimValue value={values} />
              </Fact>
            ))}
          </dl>
        </section>
      )}
      <Scopes account={account} />
      <Apis account={account} />
      <Session account={account} storage={storage} />
      <details onToggle={(event) => setClaimsOpen(event.currentTarget.open)}>
        <summary>
          All claims <span className="count">{Object.keys(claims).length}</span>
        </summary>
        {claimsOpen && (
          <div className="card all-claims">
            <ClaimValue value={claims} />
          </div>
        )}
      </details>
    </div>
  );
}
