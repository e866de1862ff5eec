import type { ReactNode, SyntheticEvent } from 'react';
import type { Account } from '../../../shared/views.ts';
import { canEdit } from '../../kit/messages.ts';
import { orShowFailure } from '../failure.ts';
import { useDraft } from '../shell/drafts.ts';
import { navigate, signInAs } from '../shell/navigation.ts';
import { focusOnShow } from './focus.ts';

/** Adds an address to the provider's APIs and signs in again, since an account keeps the list that it began with. */
export function AddApi({ account, address }: { account: Account; address?: string }): ReactNode {
  const { providerId, apis, apiDetails } = account;
  const [typed = address ?? '', setTyped] = useDraft<string>(`api ${address ?? ''}`);
  if (!canEdit(providerId)) return null;

  async function add(event: SyntheticEvent): Promise<void> {
    event.preventDefault();
    const loaded = await orShowFailure(window.foyer.getProvider({ providerId }));
    if (!loaded) return;
    const written = loaded.value.apis;
    // A list of addresses alone would take the place of the preset's, and lose which token each API gets.
    if (!written && apiDetails.some(({ grant }) => grant !== 'sign_in'))
      return navigate({ screen: 'edit-provider', providerId, field: 'apis' });
    const before = typeof written === 'string' ? written.trim().split(/\s+/) : [written ?? apis].flat();
    const entry = { ...loaded.value, apis: [...new Set([...before, typed.trim()])] };
    if (!(await orShowFailure(window.foyer.updateProvider({ providerId, entry })))) return;
    setTyped(undefined);
    signInAs(account, 'api');
  }

  return (
    <form className="actions add-api" onSubmit={(event) => void add(event)}>
      <input
        ref={address ? undefined : focusOnShow}
        required
        type="url"
        className="mono"
        aria-label="API address"
        placeholder="https://api.acme.example/v1/"
        value={typed}
        onChange={({ target }) => setTyped(target.value)}
      />
      <button>Add the address and sign in</button>
    </form>
  );
}
