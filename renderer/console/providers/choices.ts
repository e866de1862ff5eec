// Three settings are offered as a choice, where the file has free text or several keys.
import { usesBrowser } from '../../../shared/redirect-uri.ts';
import type { Preset, ProviderEntry } from '../../../shared/setup.ts';
import { shownValue, type Edits, type FormField } from './entry.ts';

interface Shown {
  field: FormField;
  value: string;
  /** Gives the edits that a new value stands for, if that is more than setting the field's key. */
  edit?: (value: string) => Edits;
}

interface Context {
  /** The entry has the edits in it. */
  entry: ProviderEntry;
  edits: Edits;
  preset?: Preset;
  /** The saved provider has a secret, which the entry need not show. */
  hasSecret?: boolean;
}

const secretChoices = {
  none: 'None (public client)',
  ask: 'Enter it when I save',
  keep: 'Stored, or asked for at sign-in',
  empty: 'Empty password in a Basic header',
};

function secretChoice(field: FormField, { entry, edits, preset, hasSecret }: Context): Shown {
  const { clientAuth, clientSecret, grant } = entry;
  const implied = hasSecret || grant === 'client_credentials' || (preset?.needsSecret && grant !== 'device');
  const isUsed = clientAuth ? clientAuth !== 'none' : implied;
  const isEmpty = clientSecret === '' && clientAuth === 'client_secret_basic';
  const used = isEmpty ? 'empty' : edits.clientSecret === 'ask' ? 'ask' : 'keep';
  const usual = preset?.secretMethod ?? 'client_secret_basic';
  const method = typeof clientAuth === 'string' && isUsed ? clientAuth : usual;
  const methods: Edits = { none: 'none', empty: 'client_secret_basic' };
  return {
    field: { ...field, choices: secretChoices },
    value: isUsed ? used : 'none',
    edit: (value) => ({ clientSecret: value, clientAuth: methods[value] ?? method }),
  };
}

function wayBack(field: FormField, text: string, { edits, preset }: Context): Shown[] {
  const isOwn = edits.ownRedirect === 'true' || !['', 'scheme', 'loopback'].includes(text);
  const choices = {
    '': preset ? 'As the preset has it' : 'Default (a link to this app)',
    scheme: 'A link to this app',
    loopback: 'Loopback, on any free port',
    own: 'A redirect URI of my own',
  };
  const choice: Shown = {
    field: { ...field, key: isOwn ? 'ownRedirect' : field.key, choices },
    value: isOwn ? 'own' : text,
    edit: (value) => ({ ownRedirect: String(value === 'own'), redirect: value === 'own' ? '' : value }),
  };
  const uri: Shown = {
    field: { key: field.key, label: 'Redirect URI', placeholder: 'http://127.0.0.1:8765/callback' },
    value: text,
    edit: (redirect) => ({ ownRedirect: 'true', redirect }),
  };
  return isOwn ? [choice, uri] : [choice];
}

/** The implicit flows have a field of their own among the rarer settings. */
function grantChoice(field: FormField, grant: string, { preset }: Context): Shown {
  const isLegacy = field.key === 'legacyGrant';
  const isOffered = ([value]: [string, string]): boolean =>
    value.startsWith('implicit')
      ? isLegacy || value === grant
      : !value || (!isLegacy && (value !== 'device' || preset?.deviceFlow !== false));
  const choices = Object.fromEntries(Object.entries(field.choices ?? {}).filter(isOffered));
  choices[''] = isLegacy ? 'None' : preset ? 'As the preset has it' : 'Default (in the browser)';
  const value = grant in choices ? grant : '';
  return { field: { ...field, choices }, value, edit: (chosen) => ({ grant: chosen }) };
}

/** Gives the controls of a field. `saved` is the entry before the edits. */
export function controlsOf(field: FormField, saved: ProviderEntry, context: Context): Shown[] {
  const grant = shownValue(context.entry, { key: 'grant' });
  const value =
    context.edits[field.key] ?? (shownValue(saved, field) || (field.choices && field.default) || '');
  if (field.key === 'clientSecret') return [secretChoice(field, context)];
  if (field.key === 'grant' || field.key === 'legacyGrant') return [grantChoice(field, grant, context)];
  if (field.key === 'redirect') return usesBrowser({ grant }) ? wayBack(field, value, context) : [];
  return [{ field, value }];
}
