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

function WithPresets({ children }: { children: (presets: Preset[]) => ReactNode }): ReactNode {
  const [presets, setPresets] = useState<Preset[]>();
  useEffect(() => {
    void window.foyer.listPresets().then((result) => {
      setPresets(result.ok ? result.value.toSorted((a, b) => a.name.localeCompare(b.name)) : []);
      if (!result.ok) showMessage({ tone: 'error', text: result.error.message });
    });
  }, []);
  return presets && children(presets);
}

export function SetUp({ state, route }: { state: State; route: Route }): ReactNode {
  if (route.screen === 'providers') return <ProviderList state={state} />;
  const edited = state.providers.find(
    ({ id }) => route.screen === 'edit-provider' && id === route.providerId,
  );
  const back =
    state.accounts.length === 0
      ? { label: 'Back to sign-in', run: () => navigate({ screen: 'home' }) }
      : { label: 'All providers', run: () => navigate({ screen: 'providers' }) };
  return (
    <WithPresets>
      {(presets) =>
        edited ? (
          <EditProvider
            provider={edited}
            presets={presets}
            focus={route.screen === 'edit-provider' ? route.field : undefined}
          />
        ) : (
          <AddProvider presets={presets} back={back} />
        )
      }
    </WithPresets>
  );
}
