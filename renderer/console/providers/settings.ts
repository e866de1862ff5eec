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

/** These are by key, or else by type. */
const placeholders: Record<string, string> = {
  issuer: 'https://id.acme.example',
  apis: 'https://api.acme.example/v1/',
  parameters: 'name=value&other=value',
  headers: 'name=value&other=value',
};

const formHints: Record<string, string> = {
  issuer: 'With none, give the endpoints under “More settings”.',
  scopes: 'Separate them with spaces.',
  apis: 'Separate them with spaces. With none, no call can be made.',
};

/** Gives a field for each setting that fits on a line. */
export function fieldsOf(settings: Record<string, Setting>, prefix = ''): FormField[] {
  return Object.entries(settings).flatMap(([name, { type, label, about, choices, keys = {} }]) => {
    const key = prefix + name;
    if (key === 'preset' || key === 'registered') return [];
    if (type === 'object') return fieldsOf(keys, `${key}.`);
    if (type === 'scopeMap' || type === 'objects') return [];
    const options = type === 'flag' ? { true: 'Yes', false: 'No' } : choices;
    const hint = `${about.replace(/`(.*?)`/g, '“$1”')} ${formHints[key] ?? ''}`.trim();
    const placeholder = placeholders[key] ?? placeholders[type];
    return {
      key,
      label,
      type,
      hint,
      placeholder,
      choices: options && { '': 'Default', ...options },
      optional: true,
    };
  });
}

const fields = fieldsOf(providerSettings);

const pick = (...keys: string[]): FormField[] =>
  keys.flatMap((key) => fields.filter((field) => field.key === key));

/** Only a new provider's id can be chosen, since accounts and the registered redirect URI refer to it. */
export function layoutOf(preset: Preset | undefined, isNew: boolean): Layout {
  const needed = pick('issuer', 'clientId').map((field) => ({ ...field, optional: false }));
  const scopes = pick('scopes').map((field) => ({
    ...field,
    hint: 'In place of the preset’s own, with spaces.',
  }));
  const main = preset
    ? [...preset.fields, ...pick('clientSecret', 'grant', 'redirect'), ...scopes]
    : [...needed, ...pick('clientSecret', 'grant', 'redirect', 'scopes', 'apis', 'name')];
  const isRare = ({ key }: FormField): boolean =>
    !main.some((field) => field.key === key) && (isNew || key !== 'id');
  const more = Object.entries(settingGroups).map(([title, group]) => ({
    title,
    fields: fieldsOf(group).filter(isRare),
  }));
  const legacy = pick('grant').map((field) => ({ ...field, key: 'legacyGrant', label: 'Implicit flow' }));
  return { main, more: [...more, { title: 'Legacy', fields: legacy }] };
}

/** Rewords a message that is shown away from the form, such as that of a failed sign-in. */
export const inFormWords = (message: string): string => withLabels(message, fields);
