import './providers.css';
import type { ReactNode } from 'react';
import { useFoyer } from '../../kit/react.ts';
import { TraceButton } from '../../kit/screens/TraceButton.tsx';
import { navigate } from '../shell/navigation.ts';
import { FindingList, useCheck } from './Check.tsx';
import { RedirectUri } from './RedirectUri.tsx';

/** Helps with a wrong set-up, which a provider shows in the browser and never reports to the app. */
export function SignInAdvice({ providerId }: { providerId: string }): ReactNode {
  const { providers, product } = useFoyer();
  const { redirectUri, editable } = providers.find(({ id }) => id === providerId) ?? {};
  const { findings, check } = useCheck();
  return (
    <>
      <p>
        If the page shows an error, the client ID is usually wrong, or the provider does not have exactly this
        redirect URI.
      </p>
      {redirectUri && <RedirectUri uri={redirectUri} />}
      <div className="actions">
        <button onClick={() => check({ providerId })}>Check</button>
        {editable && product.allowUserProviders && (
          <button onClick={() => navigate({ screen: 'edit-provider', providerId })}>Edit</button>
        )}
        <TraceButton providerId={providerId} />
      </div>
      <FindingList findings={findings} />
    </>
  );
}
