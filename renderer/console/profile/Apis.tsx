import type { ReactNode } from 'react';
import type { Account, ApiDetail } from '../../../shared/views.ts';
import { Banner } from '../../kit/parts/Banner.tsx';
import { wordsFor } from '../../kit/messages.ts';
import { failureHelp } from '../providers/failure-help.tsx';
import { inFormWords } from '../providers/settings.ts';
import { signInAs } from '../shell/navigation.ts';
import { Chips } from './Scopes.tsx';

const tokenNames: Record<ApiDetail['grant'], string> = {
  sign_in: 'The sign-in’s token',
  refresh_token: 'Its own token, by refresh',
  token_exchange: 'Its own token, by token exchange',
  jwt_bearer: 'Its own token, by JWT bearer grant',
};

/** Lists the account's APIs, each with the token that it gets. */
export function Apis({ account }: { account: Account }): ReactNode {
  const { apiDetails } = account;
  if (apiDetails.length === 0) return null;
  return (
    <section>
      <h2>APIs</h2>
      <ul className="card rows apis">
        {apiDetails.map(({ url, grant, scopes, problem }) => (
          <li key={url}>
            <code>{url}</code>
            <span className="muted small">{tokenNames[grant]}</span>
            {/* The sign-in's own scopes stand above. */}
            {grant !== 'sign_in' && scopes.length > 0 && <Chips scopes={scopes} />}
            {problem && (
              <Banner
                tone="warning"
                actions={
                  problem.consent ? (
                    <button
                      aria-label={`Give consent for ${url}`}
                      onClick={() => signInAs(account, 'profile', problem.consent)}
                    >
                      Give consent
                    </button>
                  ) : (
                    problem.field && failureHelp.failureActions?.(account.providerId, problem.field)
                  )
                }
              >
                {inFormWords(wordsFor(problem.message, account.providerId))}
              </Banner>
            )}
          </li>
        ))}
      </ul>
    </section>
  );
}
