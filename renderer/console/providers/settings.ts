// Lays the table of settings out as a form.
import { providerSettings, settingGroups } from '../../../shared/provider-settings.ts';
import type { Setting } from '../../../shared/setting.ts';
import type { Preset } from '../../../shared/setup.ts';
import { withLabels, type FormField } from './entry.ts';

export interface Layout {
  main: FormField[];
  more: { title: string; fields: FormField[] }[];
}

export const allFields = ({ main, more }: Layout): FormField[] =>
  main.concat(...more.map(({ fields }) => fields));

/** The form says these in place of the table's words. */
const extras: Record<string, Partial<FormField>> = {
  issuer: {
    placeholder: 'https://id.acme.example',
    hint: 'Or its discovery URL. With none, give the endpoints under “More settings”.',
  },
  clientSecret: { hint: 'A prompt of its own takes it, and this window never sees it.' },
  redirect: { hint: 'How the browser returns to this app.' },
  scopes: { hint: 'With spaces. Most servers keep you signed in only with “offline_access”.' },
  apis: {
    placeholder: 'https://api.acme.example/v1/',
    hint: 'With spaces. Calls can go only to these and to paths under them.',
  },
};

/** Gives a field for each setting that fits on a line. */
export function fieldsOf(settings: Record<string, Setting>, prefix = ''): FormField[] {
  return Object.entries(settings).flatMap(([name, { type, label, about, choices, keys = {} }]) => {
    const key = prefix + name;
    if (['preset', 'registered', 'scopeImplies', 'examples'].includes(key)) return [];
    if (type === 'object') return fieldsOf(keys, `${key}.`);
    const options = type === 'flag' ? { true: 'Yes', false: 'No' } : choices;
    const field = { key, label, type, optional: true, hint: about.replace(/`(.*?)`/g, '“$1”') };
    const placeholder = type === 'parameters' || type === 'headers' ? 'name=value&other=value' : undefined;
    return { ...field, placeholder, choices: options && { '': 'Default', ...options }, ...extras[key] };
  });
}

const fields = fieldsOf(providerSettings);

const pick = (keys: string, change?: Partial<FormField>): FormField[] =>
  keys
    .split(' ')
    .flatMap((key) => fields.flatMap((field) => (field.key === key ? { ...field, ...change } : [])));

/** Only a new provider's id can be chosen, since accounts and the registered redirect URI refer to it. */
export function layoutOf(preset: Preset | undefined, isNew: boolean): Layout {
  const main = [
    ...(preset?.fields ?? pick('issuer clientId', { optional: false })),
    ...pick('clientSecret grant redirect'),
    ...(preset
      ? pick('scopes', { hint: 'With spaces, in place of the preset’s own.' })
      : pick('scopes apis name')),
  ];
  const isRare = ({ key }: FormField): boolean =>
    !main.some((field) => field.key === key) && (isNew || key !== 'id');
  const more = Object.entries(settingGroups).map(([title, group]) => ({
    title,
    fields: fieldsOf(group).filter(isRare),
  }));
  const legacy = pick('grant', { key: 'legacyGrant', label: 'Implicit flow' });
  return { main, more: [...more, { title: 'Legacy', fields: legacy }] };
}

/** Rewords a message that is shown away from the form, such as that of a failed sign-in. */
export const inFormWords = (message: string): string => withLabels(message, fields);
