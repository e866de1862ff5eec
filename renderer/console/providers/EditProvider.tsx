import { useEffect, useState, type ReactNode } from 'react';
import type { Result } from '../../../shared/errors.ts';
import type { Preset, ProviderEntry } from '../../../shared/setup.ts';
import type { Provider } from '../../../shared/views.ts';
import { Banner } from '../../kit/parts/Banner.tsx';
import { navigate } from '../shell/navigation.ts';
import { Page, toProviders } from './Page.tsx';
import { ProviderForm } from './ProviderForm.tsx';
import { Registration } from './Registration.tsx';
import { layoutOf } from './settings.ts';

interface Props {
  provider: Provider;
  presets: Preset[];
  focus?: string;
}

export function EditProvider({ provider, presets, focus }: Props): ReactNode {
  const providerId = provider.id;
  const [loaded, setLoaded] = useState<Result<ProviderEntry>>();
  useEffect(() => {
    void window.foyer.getProvider({ providerId }).then(setLoaded);
  }, [providerId]);

  async function save(entry: ProviderEntry): Promise<Result<{ providerId: string }>> {
    const result = await window.foyer.updateProvider({ providerId, entry });
    if (!result.ok) return result;
    navigate(
      { screen: 'providers' },
      { tone: 'success', text: 'Saved. An account keeps its earlier settings until it signs in again.' },
    );
    return { ok: true, value: { providerId } };
  }

  const preset = presets.find(({ id }) => id === provider.preset);
  return (
    <Page
      title={
        <>
          Edit <bdi>{provider.name}</bdi>
        </>
      }
      back={toProviders}
    >
      {loaded?.ok === false && <Banner tone="error">{loaded.error.message}</Banner>}
      {loaded?.ok && (
        <ProviderForm
          name={`edit-provider/${providerId}`}
          entry={loaded.value}
          preset={preset}
          hasSecret={provider.usesSecret}
          focus={focus}
          layout={layoutOf(preset, false)}
          header={(entry) => <Registration entry={{ ...entry, id: providerId }} preset={preset} />}
          submitLabel="Save"
          onSubmit={save}
        />
      )}
    </Page>
  );
}
