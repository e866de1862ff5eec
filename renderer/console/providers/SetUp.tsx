import './providers.css';
import { useEffect, useState, type ReactNode } from 'react';
import type { Preset } from '../../../shared/setup.ts';
import type { State } from '../../../shared/views.ts';
import { showMessage } from '../../kit/messages.ts';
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
  return <AddProvider presets={presets} />;
}

export const SetUp = ({ state, route }: Props): ReactNode =>
  route.screen === 'providers' ? <ProviderList state={state} /> : <Form state={state} route={route} />;
