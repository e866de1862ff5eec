import { useEffect, useState, type ReactNode } from 'react';
import type { Result } from '../../../shared/errors.ts';
import { unusedId, type Preset, type ProviderEntry } from '../../../shared/setup.ts';
import { Avatar } from '../../kit/parts/Avatar.tsx';
import { Banner } from '../../kit/parts/Banner.tsx';
import { Tabs } from '../../kit/parts/Tabs.tsx';
import { useFoyer } from '../../kit/react.ts';
import { saveDraft, useDraft } from '../shell/drafts.ts';
import { navigate, signIn } from '../shell/navigation.ts';
import { presetEntry, type Edits } from './entry.ts';
import { Page, toProviders, toSignIn } from './Page.tsx';
import { ProviderForm } from './ProviderForm.tsx';
import { Registration } from './Registration.tsx';
import { layoutOf, type Layout } from './settings.ts';

const placeDraft = 'add-provider';
const presetDraft = ({ id }: Preset): string => `add-provider/preset/${id}`;

const apiLayout: Layout = {
  main: [
    {
      key: 'url',
      label: 'API URL',
      placeholder: 'https://api.acme.example/v1/',
      hint: 'The API names its own sign-in server, and this app registers itself there.',
    },
    {
      key: 'clientId',
      label: 'Client ID',
      optional: true,
      hint: 'Only for a server that does not let apps register.',
    },
  ],
  more: [],
};

async function add(entry: ProviderEntry): Promise<Result<{ providerId: string }>> {
  const result = await window.foyer.addProvider({ entry });
  if (result.ok) {
    const { providerId } = result.value;
    saveDraft(placeDraft, undefined);
    const action = { label: 'Sign in now', run: () => signIn({ providerId }, { screen: 'providers' }) };
    navigate({ screen: 'providers' }, { tone: 'success', text: 'The provider is added.', action });
  }
  return result;
}

async function addApi(entry: ProviderEntry): Promise<Result<{ providerId: string }>> {
  const { url = '', clientId } = entry as { url?: string; clientId?: string };
  const result = await window.foyer.addApi({ url, clientId });
  if (result.ok) {
    saveDraft(placeDraft, undefined);
    navigate({ screen: 'providers' });
    signIn(result.value, { screen: 'providers' });
  }
  return result;
}

/** Without a name the provider would be called by its id, which says nothing here. */
function addByIssuer(entry: ProviderEntry): Promise<Result<{ providerId: string }>> {
  const { issuer, endpoints } = entry as { issuer?: string; endpoints?: { token?: string } };
  const name = URL.parse(issuer ?? endpoints?.token ?? '')?.hostname;
  return add(name && !entry.name ? { ...entry, name } : entry);
}

function PresetPage({ preset, id, onBack }: { preset: Preset; id: string; onBack: () => void }): ReactNode {
  return (
    <Page title={`Add ${preset.name}`} back={{ label: 'All presets', run: onBack }}>
      {preset.caveat && (
        <Banner tone="warning" title={preset.legacy ? 'This provider uses a legacy flow' : undefined}>
          {preset.caveat}
        </Banner>
      )}
      <ProviderForm
        name={presetDraft(preset)}
        entry={{ id, ...presetEntry(preset) }}
        preset={preset}
        layout={layoutOf(preset, true)}
        header={(edited) => <Registration entry={edited} preset={preset} isNew />}
        submitLabel="Add provider"
        onSubmit={add}
      />
    </Page>
  );
}

interface OfferProps {
  typed: ProviderEntry;
  edits: Edits;
  presets: Preset[];
  onAccept: (preset: Preset) => void;
}

/** Offers the preset that the typed issuer belongs to, and carries the other typed values over to it. */
function PresetOffer({ typed: { issuer, id, clientId }, edits, presets, onAccept }: OfferProps): ReactNode {
  const [found, setFound] = useState<ProviderEntry | null>(null);
  useEffect(() => {
    if (typeof issuer !== 'string') return;
    // Calls are answered in order, so the last answer is for the latest issuer.
    void window.foyer.suggestPreset({ issuer }).then((result) => setFound(result.ok ? result.value : null));
  }, [issuer]);

  // The offer stays until the next answer, or the fields under it would jump with each key.
  const entry = typeof issuer === 'string' ? found : null;
  const preset = presets.find((each) => each.id === entry?.preset);
  function accept(chosen: Preset): void {
    // With a client ID in hand, the person has already registered the redirect URI that holds this id.
    saveDraft(presetDraft(chosen), { ...entry, ...edits, issuer: undefined, id: clientId ? id : undefined });
    onAccept(chosen);
  }
  return (
    <div className="offer" aria-live="polite">
      {preset && (
        <Banner
          tone="info"
          actions={
            <button type="button" className="primary" onClick={() => accept(preset)}>
              Use the {preset.name} preset
            </button>
          }
        >
          This issuer belongs to {preset.name}. Its preset has the settings that it needs.
        </Banner>
      )}
    </div>
  );
}

export function AddProvider({ presets }: { presets: Preset[] }): ReactNode {
  const { providers, accounts } = useFoyer();
  const [place, setPlace] = useDraft<{ way: 'preset' | 'issuer' | 'api'; presetId?: string }>(placeDraft);
  const way = place?.way ?? 'preset';
  const chosen = presets.find(({ id }) => id === place?.presetId);
  // The id comes first, since the redirect URI holds it. The accounts of a removed provider still use theirs.
  const takenIds = [...providers.map(({ id }) => id), ...accounts.map(({ providerId }) => providerId)];
  const choose = (preset: Preset): void => setPlace({ way, presetId: preset.id });
  const tiles = (legacy: boolean): ReactNode => (
    <ul className="presets">
      {presets
        .filter((preset) => preset.legacy === legacy)
        .map((preset) => (
          <li key={preset.id}>
            <button onClick={() => choose(preset)}>
              <Avatar name={preset.name} shape="tile" />
              {preset.name}
            </button>
          </li>
        ))}
    </ul>
  );

  if (chosen)
    return <PresetPage preset={chosen} id={unusedId(chosen.id, takenIds)} onBack={() => setPlace({ way })} />;
  return (
    <Page title="Add provider" back={accounts.length === 0 ? toSignIn : toProviders}>
      <Tabs
        label="How to add it"
        tabs={[
          { key: 'preset', label: 'From a preset' },
          { key: 'issuer', label: 'By issuer' },
          { key: 'api', label: 'By API URL' },
        ]}
        selected={way}
        onSelect={(next) => setPlace({ way: next })}
      >
        {way === 'preset' && (
          <div className="stack">
            {tiles(false)}
            <details>
              <summary>Legacy providers</summary>
              {tiles(true)}
            </details>
          </div>
        )}
        {way === 'issuer' && (
          <ProviderForm
            name="add-provider/issuer"
            entry={{ id: unusedId('provider', takenIds) }}
            layout={layoutOf(undefined, true)}
            header={(edited, edits) => (
              <>
                <Registration entry={edited} isNew />
                <PresetOffer typed={edited} edits={edits} presets={presets} onAccept={choose} />
              </>
            )}
            submitLabel="Add provider"
            onSubmit={addByIssuer}
          />
        )}
        {way === 'api' && (
          <ProviderForm
            name="add-provider/api"
            entry={{}}
            layout={apiLayout}
            submitLabel="Add and sign in"
            onSubmit={addApi}
          />
        )}
      </Tabs>
    </Page>
  );
}
