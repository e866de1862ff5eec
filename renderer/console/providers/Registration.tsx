import type { ReactNode } from 'react';
import { redirectUri, usesBrowser } from '../../../shared/redirect-uri.ts';
import type { Preset, ProviderEntry } from '../../../shared/setup.ts';
import type { Grant } from '../../../shared/views.ts';
import { useFoyer } from '../../kit/react.ts';
import { RedirectUri } from './RedirectUri.tsx';

interface Props {
  entry: ProviderEntry;
  preset?: Preset;
  /** This is true for a provider that has no client ID yet, so the steps that lead to one are shown. */
  isNew?: boolean;
}

/** Shows what to register at the provider. It comes before the form, since a client ID is given in return. */
export function Registration({ entry, preset, isNew }: Props): ReactNode {
  const { scheme } = useFoyer().product;
  const { id = '', redirect, grant = 'code' } = entry as { id?: string; redirect?: string; grant?: Grant };
  const uri =
    preset && !redirect ? preset.redirectUri : redirectUri({ id, redirect: redirect ?? 'scheme' }, scheme);
  const address = usesBrowser({ grant }) && uri && <RedirectUri uri={uri.replaceAll('{id}', id)} />;
  if (!isNew) return address;
  return (
    <section className="card register">
      <h2>First, at {preset?.name ?? 'the provider'}</h2>
      {address}
      {preset ? (
        <ol>
          {preset.register.map((step) => (
            <li key={step}>{step.replaceAll('{id}', id)}</li>
          ))}
          {preset.deviceHint && <li>To sign in with a code too: {preset.deviceHint}</li>}
        </ol>
      ) : (
        <p>
          {address
            ? 'Register a native or desktop app with this redirect URI, and you get a client ID. If the provider refuses the URI, choose another “Way back”.'
            : 'Register a client that may sign in this way, and you get a client ID. It needs no redirect URI.'}
        </p>
      )}
    </section>
  );
}
