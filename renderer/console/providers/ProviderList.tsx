import type { ReactNode } from 'react';
import type { Provider, State } from '../../../shared/views.ts';
import { report } from '../../kit/messages.ts';
import { Avatar } from '../../kit/parts/Avatar.tsx';
import { Icon } from '../../kit/parts/Icon.tsx';
import { grantNames, isLegacy } from '../../kit/parts/names.ts';
import { saveDraft } from '../shell/drafts.ts';
import { navigate, signIn } from '../shell/navigation.ts';
import { FindingList, useCheck } from './Check.tsx';
import { Page, toSignIn } from './Page.tsx';
import { RedirectUri } from './RedirectUri.tsx';

function Row({ provider }: { provider: Provider }): ReactNode {
  const { id: providerId, name, grant, editable, redirectUri, redirectRelay, usesSecret, caveat } = provider;
  const { findings, check } = useCheck();
  const button = (text: string, preposition: string, run: () => unknown): ReactNode => (
    <button aria-label={`${text} ${preposition}${name}`} onClick={() => void run()}>
      {text}
    </button>
  );
  const replaceSecret = () =>
    report(window.foyer.setClientSecret({ providerId }), () => 'The new secret is stored.');
  const saveRelayPage = () =>
    report(
      window.foyer.saveRelayPage({ providerId }),
      (file) => `Saved as ${file.name}. Publish it at ${redirectUri}.`,
    );
  const remove = () =>
    report(window.foyer.removeProvider({ providerId }), () => {
      saveDraft(`edit-provider/${providerId}`, undefined);
      return `${name} is removed.`;
    });
  return (
    <li>
      <Avatar name={name} shape="tile" />
      <div className="row-text">
        <bdi className="row-name">{name}</bdi>
        <span className="muted small">
          {grantNames[grant]}
          {!editable && ' · built in'} {isLegacy(grant) && <span className="badge warning">Legacy</span>}
        </span>
      </div>
      <div className="actions">
        {button('Sign in', 'to ', () => signIn({ providerId }, { screen: 'providers' }))}
        {button('Check', '', () => check({ providerId }))}
        {usesSecret && button('Replace secret', 'of ', replaceSecret)}
        {redirectRelay && button('Save relay page', 'of ', saveRelayPage)}
        {editable && button('Edit', '', () => navigate({ screen: 'edit-provider', providerId }))}
        {editable && button('Remove', '', remove)}
      </div>
      {redirectUri && <RedirectUri uri={redirectUri} />}
      {caveat && <p className="row-note muted small">{caveat}</p>}
      <FindingList findings={findings} />
    </li>
  );
}

export function ProviderList({ state }: { state: State }): ReactNode {
  const add = (
    <button className="primary" onClick={() => navigate({ screen: 'add-provider' })}>
      <Icon name="plus" />
      Add provider
    </button>
  );
  return (
    <Page title="Providers" back={state.accounts.length === 0 ? toSignIn : undefined} action={add}>
      {state.providers.length === 0 ? (
        <p className="muted">There is no provider yet. Add the service that you sign in with.</p>
      ) : (
        <ul className="card rows providers">
          {state.providers.map((provider) => (
            <Row key={provider.id} provider={provider} />
          ))}
        </ul>
      )}
    </Page>
  );
}
