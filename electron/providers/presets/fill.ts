import { traitsOf } from '../../../shared/grants.ts';
import type { Preset } from '../../../shared/setup.ts';
import { parseUrl } from '../address.ts';
import { didYouMean, nearest, type Fault } from '../file/entry-faults.ts';
import { isObject } from '../request.ts';
import { plainText } from '../../../shared/plain-text.ts';
import { redirectUri } from '../../../shared/redirect-uri.ts';
import { businessPresets } from './business.ts';
import { codeHostPresets } from './code-hosts.ts';
import { fileServicePresets } from './file-services.ts';
import { identityPresets } from './identity-servers.ts';
import { legacyPresets } from './legacy.ts';
import type { Field, PresetData } from './preset.ts';
import { servicePresets } from './services.ts';

type Fields = Record<string, unknown>;

const makers = [
  ...fileServicePresets,
  ...codeHostPresets,
  ...servicePresets,
  ...businessPresets,
  ...identityPresets,
  ...legacyPresets,
];
let made: PresetData[] | undefined;

/** Each preset is a function, so that a start which needs none does not even compile them. */
export const presets = (): PresetData[] => (made ??= makers.map((make) => make()));

/** In these objects an entry changes single keys. Any other value replaces the preset's whole. */
const merged = [
  'endpoints',
  'params',
  'tokenParams',
  'refreshParams',
  'callbackParams',
  'apiHeaders',
  'scopeImplies',
  'profile',
];

export function overlay(under: Fields, over: Fields): Fields {
  const changes = Object.entries(over).map(([key, value]): [string, unknown] => {
    const old = Object.hasOwn(under, key) ? under[key] : undefined;
    return [key, merged.includes(key) && isObject(old) && isObject(value) ? { ...old, ...value } : value];
  });
  return { ...under, ...Object.fromEntries(changes) };
}

/** Each form admits only what cannot move an address to another host or up its path. */
function readField({ form, normalize }: Partial<Field>, written: unknown): string | undefined {
  if (typeof written !== 'string' && !Number.isSafeInteger(written)) return undefined;
  const typed = String(written).slice(0, 2049);
  const value = normalize?.reduce((text, [pattern, to]) => text.replace(pattern, to), typed) ?? typed;
  if (form === 'base' || form === 'host') {
    const url = parseUrl(value.includes('://') ? value : `https://${value}`);
    if (!url || url.username || url.password || /[?#\s\\]/.test(value)) return undefined;
    if (form === 'host' && (url.port || url.pathname !== '/')) return undefined;
    return url.href.replace(/(\/\.well-known\/openid-configuration)?\/?$/, '');
  }
  if (form === 'label') return /^[a-z\d][\w-]{0,62}$/i.test(value) ? value.toLowerCase() : undefined;
  if (form === 'port') return /^[1-9]\d*$/.test(value) && Number(value) < 65_536 ? value : undefined;
  return form === 'segment' && /^\.*$|[/\\?#]/.test(value) ? undefined : value;
}

const wanted = {
  base: 'a host name or a URL',
  host: 'a host name with no port or path',
  label: 'one name of letters, digits, hyphens and underscores',
  segment: 'one name, without slashes',
  port: 'a port from 1 to 65535',
  text: 'text in quotes',
};

function substitute(
  template: unknown,
  own: unknown,
  valueOf: (key: string, whole: boolean) => string,
): unknown {
  // What the person wrote is never a template.
  if (template === own) return own;
  if (typeof template === 'string') {
    return template.replace(/\{(\w+)\}/g, (match, key: string) => valueOf(key, match === template));
  }
  if (Array.isArray(template)) return template.map((item) => substitute(item, undefined, valueOf));
  if (!isObject(template)) return template;
  const written = (key: string): unknown => (isObject(own) && Object.hasOwn(own, key) ? own[key] : undefined);
  return Object.fromEntries(
    Object.entries(template).map(([key, value]) => [key, substitute(value, written(key), valueOf)]),
  );
}

const isGiven = (value: unknown): boolean => value !== undefined && value !== null && value !== '';

type Filled = { preset: PresetData; entry: Fields; faults: Fault[] } | { entry?: never; faults: Fault[] };

/** Lays an entry over its preset. A field is needed only if a setting that the entry leaves alone uses it. */
export function fillPreset(written: Fields): Filled {
  const name = typeof written.preset === 'string' ? written.preset : '';
  const preset = presets().find(({ id }) => id === name.toLowerCase());
  if (!preset) {
    const ids = presets().map(({ id }) => id);
    const advice = didYouMean(nearest(name, ids)) || ` The presets are ${ids.join(', ')}.`;
    return {
      faults: [{ path: ['preset'], message: `There is no preset "${plainText(name, 40)}".${advice}` }],
    };
  }

  const fields = new Map<string, Field>(
    preset.fields.filter(({ form }) => form).map((field) => [field.key, field]),
  );
  const own = Object.fromEntries(
    Object.entries(written).filter(
      ([key, value]) =>
        !fields.has(key) && (isGiven(value) || key === 'chooseAccountPrompt' || key === 'clientSecret'),
    ),
  );
  const variants = Object.entries(preset.given ?? {}).filter(([condition]) => {
    const [key = '', value] = condition.split('=');
    return value ? written[key] === value : isGiven(written[key]);
  });
  const base = variants.reduce<Fields>((under, [, over]) => overlay(under, over), {
    name: preset.name,
    discovery: preset.settings.issuer ? true : undefined,
    ...preset.server,
    ...preset.settings,
  });
  if (own.grant === 'client_credentials') base.scopes = preset.serviceScopes ?? [];
  // The examples are relative to the preset's own APIs.
  if (own.apis !== undefined) delete base.examples;

  const faults = new Map<string, Fault>();
  for (const { key, choices } of preset.fields) {
    const allowed = Object.keys(choices ?? {});
    if (!choices || !isGiven(written[key]) || allowed.some((each) => each === written[key])) continue;
    faults.set(key, { path: [key], message: `"${key}" must be "${allowed.join('" or "')}".` });
  }
  const entry = substitute(overlay(base, own), own, (key, whole) => {
    const field: Partial<Field> = fields.get(key) ?? {};
    const given = isGiven(written[key]) ? written[key] : field.default;
    const value = readField(field, given);
    if (value === undefined && field.form) {
      const like = field.placeholder ?? field.default;
      const words =
        given === undefined ? `is missing. ${preset.name} needs it` : `must be ${wanted[field.form]}`;
      faults.set(key, { path: [key], message: `"${key}" ${words}${like ? `, such as "${like}"` : ''}.` });
    }
    if (value === undefined) return key;
    return whole || field.form === 'base' || field.form === 'host'
      ? value
      : encodeURIComponent(plainText(value, 2048));
  }) as Fields;
  return { preset, entry: { ...entry, preset: preset.id }, faults: [...faults.values()] };
}

export function presetViews(scheme: string): Preset[] {
  return presets().map(({ id, name, fields, register, secret, device, settings }) => ({
    id,
    name,
    fields: [
      { key: 'clientId', label: 'Client ID' },
      ...fields.map(({ form: _form, normalize: _normalize, ...shown }) => shown),
    ],
    register,
    redirectUri: redirectUri({ id: '{id}', redirect: settings.redirect ?? 'scheme' }, scheme),
    needsSecret: secret?.neededFor?.includes(settings.grant ?? 'code') ?? false,
    secretMethod: secret?.auth,
    legacy: traitsOf({ grant: settings.grant ?? 'code' }).isImplicit ?? false,
    deviceFlow: device !== undefined,
    deviceHint: device,
    caveat: settings.caveat,
  }));
}
