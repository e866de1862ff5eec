import './providers.css';
import { useEffect, useState, type ReactNode } from 'react';
import type { Preset } from '../../../shared/setup.ts';
import type { State } from '../../../shared/views.ts';
import { showMessage } from '../../kit/messages.ts';
import { navigate } from '../shell/navigation.ts';
import type { Route } from '../shell/route.ts';
import { AddProvider } from './AddProvider.tsx';
import { EditProvider } from './EditProvider.tsx';
import { ProviderList } from './ProviderList.tsx';

type Props = { state: State; route: Route };

function Form({ state, route }: Props): ReactNode {
  const [presets, setPresets] = useState<Preset[]>();
  useEffect(() => {
    void window.foyer.listPresets().then((result) => {
      setPresets(result.ok ? result.value.toSorted((a, b) => a.name.localeCompare(b.name)) : []);
      if (!result.ok) showMessage({ tone: 'error', text: result.error.message });
    });
  }, []);
  if (!presets) return null;
  if (route.screen === 'edit-provider') {
    const provider = state.providers.find(({ id }) => id === route.providerId);
    return provider && <EditProvider provider={provider} presets={presets} focus={route.field} />;
  }
  const back =
    state.accounts.length === 0
      ? { label: 'Back to sign-in', run: () => navigate({ screen: 'home' }) }
      : { label: 'All providers', run: () => navigate({ screen: 'providers' }) };
  return <AddProvider presets={presets} back={back} />;
}

export const SetUp = ({ state, route }: Props): ReactNode =>
  route.screen === 'providers' ? <ProviderList state={state} /> : <Form state={state} route={route} />;
