import type { ReactNode, SyntheticEvent } from 'react';
import { flushSync } from 'react-dom';
import type { Account } from '../../../shared/views.ts';
import { Field } from '../../kit/parts/Field.tsx';
import { Fact } from '../Fact.tsx';
import { useDraft } from '../shell/drafts.ts';
import { signInAs } from '../shell/navigation.ts';

export function Scopes({ account }: { account: Account }): ReactNode {
  const { grantedScopes, missingScopes } = account;
  const [typed, setTyped] = useDraft<string>('scopes');

  function ask(event: SyntheticEvent): void {
    event.preventDefault();
    setTyped(undefined);
    signInAs(account, 'profile', { scopes: typed?.split(/[\s,]+/).filter(Boolean) });
  }

  return (
    <section>
      <div className="section-head">
        <h2>Scopes</h2>
        <button
          className="link"
          aria-expanded={typed !== undefined}
          onClick={({ currentTarget }) => {
            flushSync(() => setTyped(typed === undefined ? missingScopes.join(' ') : undefined));
            currentTarget.closest('section')?.querySelector('input')?.focus();
          }}
        >
          Ask for more
        </button>
      </div>
      <div className="card">
        {typed !== undefined && (
          <form className="ask" onSubmit={ask}>
            <Field
              label="Scopes to ask for"
              hint="Separate them with spaces. You approve them in a new sign-in."
            >
              {(control) => (
                <div className="joined">
                  <input
                    {...control}
                    required
                    className="mono"
                    value={typed}
                    onChange={(event) => setTyped(event.target.value)}
                  />
                  <button className="primary">Ask</button>
                </div>
              )}
            </Field>
          </form>
        )}
        <dl className="facts">
          <Fact name="Granted">
            {grantedScopes.length > 0 ? <Chips scopes={grantedScopes} /> : 'The provider named none.'}
          </Fact>
          {missingScopes.length > 0 && (
            <Fact name="Not granted">
              <div className="missing">
                <Chips scopes={missingScopes} />
                <p className="muted small">Calls that need these will be refused.</p>
              </div>
            </Fact>
          )}
        </dl>
      </div>
    </section>
  );
}

export function Chips({ scopes }: { scopes: string[] }): ReactNode {
  return (
    <ul className="chips mono">
      {[...new Set(scopes)].map((scope) => (
        <li key={scope}>{scope}</li>
      ))}
    </ul>
  );
}
