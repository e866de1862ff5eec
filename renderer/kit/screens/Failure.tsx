import type { ReactNode } from 'react';
import { splitMessage } from '../../../shared/errors.ts';
import { showMessage } from '../messages.ts';
import { TraceButton } from './TraceButton.tsx';

export interface FailureHelp {
  /** Gives further buttons for a failure at this provider. `field` names the setting that it is about. */
  failureActions?: (providerId: string, field?: string) => ReactNode;
  /** Rewords that failure's message. */
  failureText?: (text: string, providerId: string) => string;
}

interface Props extends FailureHelp {
  providerId: string;
  message: string;
  field?: string;
  retry?: () => void;
}

/** The buttons of a failure at a provider. */
export function FailureActions({ providerId, message, field, retry, failureActions }: Props): ReactNode {
  async function enterSecret(): Promise<void> {
    const result = await window.foyer.setClientSecret({ providerId });
    if (result.ok) retry?.();
    else if (result.error.code !== 'cancelled') showMessage({ tone: 'error', text: result.error.message });
  }
  // A secret that the entry holds or lacks is a matter of the set-up. A typed one is the person's own.
  const isTyped = field === 'clientSecret' && splitMessage(message).field !== field;
  return (
    <>
      {isTyped && <button onClick={() => void enterSecret()}>Enter the secret</button>}
      {failureActions?.(providerId, field)}
      <TraceButton providerId={providerId} />
    </>
  );
}
