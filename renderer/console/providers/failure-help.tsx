// What the console adds to the kit's message of a failure: the form's words, and a way to the setting.
import type { ReactNode } from 'react';
import { labelOf } from '../../../shared/provider-settings.ts';
import { canEdit, messages } from '../../kit/messages.ts';
import type { FailureHelp } from '../../kit/screens/Failure.tsx';
import { signIn } from '../../kit/session.ts';
import { currentState } from '../../kit/state.ts';
import { orShowFailure } from '../failure.ts';
import { navigate } from '../shell/navigation.ts';
import { inFormWords } from './settings.ts';

/** Makes a public client one with a secret, which the sign-in then asks for. */
async function signInWithSecret(providerId: string, presetId?: string): Promise<void> {
  const saved = await orShowFailure(window.foyer.getProvider({ providerId }));
  const presets = await orShowFailure(window.foyer.listPresets());
  if (!saved || !presets) return;
  const clientAuth = presets.value.find(({ id }) => id === presetId)?.secretMethod ?? 'client_secret_basic';
  const entry = { ...saved.value, clientAuth };
  if (await orShowFailure(window.foyer.updateProvider({ providerId, entry }))) await signIn({ providerId });
}

function failureActions(providerId: string, field?: string): ReactNode {
  if (!canEdit(providerId)) return null;
  const { usesSecret, preset } = currentState().providers.find(({ id }) => id === providerId) ?? {};
  const label = field === 'clientSecret' ? undefined : field && labelOf(field);
  return (
    <>
      {field === 'clientSecret' && !usesSecret && (
        <button onClick={() => void signInWithSecret(providerId, preset)}>Enter the secret</button>
      )}
      <button
        onClick={() => navigate({ screen: 'edit-provider', providerId, field }, messages.get().message)}
      >
        {label ? `Change “${label}”` : 'Edit provider'}
      </button>
    </>
  );
}

export const failureHelp: FailureHelp = { failureActions, failureText: inFormWords };
