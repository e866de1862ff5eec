import { memo, type ReactNode } from 'react';
import type { Account } from '../../../shared/views.ts';
import { Avatar } from '../parts/Avatar.tsx';
import { accountName } from '../parts/names.ts';

const statusNames = { active: 'Signed in', offline: 'Offline', 'needs-sign-in': 'Needs sign-in' };

const hostOf = ({ apis }: Account): string | undefined => URL.parse(apis[0] ?? '')?.host;

/** Names an account's provider. Where two have one name, the API's host tells them apart, or else the id. */
export function providerLabel(account: Account, accounts: Account[]): string {
  const { providerId, providerName } = account;
  const namesakes = accounts.filter(
    (each) => each.providerName === providerName && each.providerId !== providerId,
  );
  if (namesakes.length === 0) return providerName;
  const host = hostOf(account);
  return host && namesakes.every((each) => hostOf(each) !== host) ? host : providerId;
}

interface Props {
  account: Account;
  provider: string;
  current: boolean;
  onChoose: (accountId: string) => void;
}

/** Shows one account of a list. It is memoised, so that a refresh draws only its own account again. */
export const AccountEntry = memo(function AccountEntry({
  account,
  provider,
  current,
  onChoose,
}: Props): ReactNode {
  const { name, email, picture } = account.profile;
  return (
    <li>
      <button
        className="entry"
        title={[name, email, provider].filter(Boolean).join('\n')}
        aria-current={current ? 'page' : undefined}
        onClick={() => onChoose(account.id)}
      >
        <Avatar name={accountName(account)} picture={picture} />
        <span className="entry-text">
          <bdi className="clipped entry-name">{accountName(account)}</bdi>
          <span className="entry-detail">
            <bdi className="clipped">{provider}</bdi>
            <span className={`status ${account.status}`}>
              <span className={account.status === 'active' ? 'unseen' : undefined}>
                {statusNames[account.status]}
              </span>
            </span>
          </span>
        </span>
      </button>
    </li>
  );
});
