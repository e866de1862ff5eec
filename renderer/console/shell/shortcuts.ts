import { shortcuts } from '../../../shared/shortcuts.ts';
import { currentState } from '../../kit/state.ts';
import { currentRoute, navigate, navigation } from './navigation.ts';

const commandKey = navigator.userAgent.includes('Macintosh') ? 'meta' : 'control';

function isPressed(accelerator: string, event: KeyboardEvent): boolean {
  // A layout with no Latin letters is read by the key's position.
  const key = /^[ -~]+$/.test(event.key) ? event.key : event.code.replace(/^Key/, '');
  const held = (['Control', 'Meta', 'Alt', 'Shift'] as const).filter((name) => event.getModifierState(name));
  return (
    [...held, key].join('+').toLowerCase() ===
    accelerator.replace('CommandOrControl', commandKey).toLowerCase()
  );
}

function run(command: keyof typeof shortcuts): void {
  const { accounts, pending } = currentState();
  const route = currentRoute();
  const at = accounts.findIndex(({ id }) => 'accountId' in route && id === route.accountId);
  if (command === 'cancel') {
    if (pending && !navigation.get().leftSignIn) void window.foyer.cancelSignIn();
    else if (route.screen === 'api') navigation.update({ command });
  } else if (command === 'next-account') {
    const next = accounts[(at + 1) % accounts.length];
    if (next) navigate({ screen: route.screen === 'api' ? 'api' : 'profile', accountId: next.id });
  } else {
    // Away from an account, it is not plain whose draft a new request would discard.
    const account = accounts[command === 'address' ? Math.max(at, 0) : at];
    if (!account) return;
    navigate({ screen: 'api', accountId: account.id });
    navigation.update({ command });
  }
}

/** Only Foyer's own window listens with this, so that a product which includes the console keeps its keys. */
export function onShortcut(event: KeyboardEvent): void {
  const commands = Object.keys(shortcuts) as (keyof typeof shortcuts)[];
  const command = commands.find((name) => isPressed(shortcuts[name].accelerator, event));
  // Escape first closes a dialog, ends a composition, or empties a search field.
  const searching =
    command === 'cancel' && document.querySelector('[type=search]:focus:not(:placeholder-shown)');
  if (!command || searching || event.isComposing || document.querySelector('dialog[open]')) return;
  event.preventDefault();
  run(command);
}
