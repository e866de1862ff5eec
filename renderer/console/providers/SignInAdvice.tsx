import './providers.css';
import type { ReactNode } from 'react';
import { report } from '../../kit/messages.ts';
import { useFoyer } from '../../kit/react.ts';
import { TraceButton } from '../../kit/screens/TraceButton.tsx';
import { navigate } from '../shell/navigation.ts';
import { FindingList, useCheck } from './Check.tsx';
import { RedirectUri } from './RedirectUri.tsx';

/** Helps with a wrong set-up, which a provider shows in the browser and never reports to the app. */
export function SignInAdvice({ providerId }: { providerId: string }): ReactNode {
  const { providers, product } = useFoyer();
  const { redirectUri, editable, canRegister } = providers.find(({ id }) => id === providerId) ?? {};
  const { findings, check } = useCheck();
  const registerAgain = () =>
    report(
      window.foyer
        .registerAgain({ providerId })
        .then((result) => (result.ok ? window.foyer.reopenBrowser() : result)),
    );
  return (
    <>
      <p>
        If the page shows an error, check that the provider knows the client ID and exactly this redirect URI.
        If it has both and still refuses the URI, choose another “Way back” under Edit, such as a loopback URI
        with a fixed port, and register that.
      </p>
      {redirectUri && <RedirectUri uri={redirectUri} />}
      <div className="actions">
        <button onClick={() => check({ providerId })}>Check</button>
        {editable && product.allowUserProviders && (
          <button onClick={() => navigate({ screen: 'edit-provider', providerId })}>Edit</button>
        )}
        {editable && canRegister && <button onClick={() => void registerAgain()}>Register again</button>}
        <TraceButton providerId={providerId} />
      </div>
      <FindingList findings={findings} />
    </>
  );
}
