import { toFailure } from '../../shared/errors.ts';
import type { Notice, Provider } from '../../shared/views.ts';
import { documentRedirectUri } from './client-metadata.ts';
import { decode, readBytes } from './file/bytes.ts';
import { resolveEntries } from './file/entry.ts';
import { redirectUri, usesBrowser } from '../../shared/redirect-uri.ts';
import type { ProviderSettings } from './settings.ts';

export interface CatalogOptions {
  file: string;
  /** This is true if the person named the file, which makes its absence a fault. */
  explicit: boolean;
  product: {
    scheme: string;
    providers: readonly unknown[];
    allowUserProviders: boolean;
    clientMetadataUrl?: string;
  };
}

/** The catalog lists the product's own providers, then those of the providers file. */
export interface Catalog {
  readonly file: string;
  list(): ProviderSettings[];
  get(id: string): ProviderSettings | undefined;
  views(): Provider[];
  notices(): Notice[];
  /** Reads the file again, and tells whether a provider or a notice changed. It never fails. */
  reload(): Promise<boolean>;
}

interface Loaded {
  providers: ProviderSettings[];
  faults: string[];
}

const maxFaultsShown = 5;

/** Reads the product's own providers. Each fault names the provider and the setting. */
export function resolveBundled(entries: readonly unknown[]): Loaded {
  const results = resolveEntries(entries);
  return {
    providers: results.flatMap(({ settings }) => settings ?? []),
    faults: results.flatMap(({ faults = [] }, index) =>
      faults.map(({ message }) => `Provider ${index + 1}: ${message}`),
    ),
  };
}

function notice(code: string, source: string, faults: string[]): Notice[] {
  if (faults.length === 0) return [];
  const rest = faults.length - maxFaultsShown;
  const more = rest > 0 ? [`Start the app with --check-providers=FILE to see the other ${rest}.`] : [];
  return [{ code, message: [`${source}:`, ...faults.slice(0, maxFaultsShown), ...more].join('\n') }];
}

export async function openCatalog({ file, explicit, product }: CatalogOptions): Promise<Catalog> {
  const bundled = resolveBundled(product.providers);
  let own: Loaded = { providers: [], faults: [] };
  let parsed: { bytes: Buffer; loaded: Loaded } | undefined;
  let reading = Promise.resolve(false);

  /** The client ID metadata document once listed the scheme too, and entries from then still name it. */
  function onListedRedirect(settings: ProviderSettings): ProviderSettings {
    const isUnlisted =
      settings.clientId === product.clientMetadataUrl &&
      settings.redirect === `${product.scheme}:/oauth/callback`;
    return isUnlisted ? { ...settings, redirect: documentRedirectUri } : settings;
  }

  async function load(): Promise<Loaded> {
    const absent = (fault: string): Loaded => ({ providers: [], faults: explicit ? [fault] : [] });
    if (!product.allowUserProviders)
      return absent('This app uses only its own providers. Leave out --providers.');
    const bytes = await readBytes(file);
    if (!bytes) return absent('There is no such file. Correct --providers, or add a provider to create it.');
    if (parsed?.bytes.equals(bytes)) return parsed.loaded;
    const { parseProviders } = await import('./file/parse.ts');
    const takenIds = bundled.providers.map(({ id }) => id);
    const { entries, faults } = parseProviders(decode(bytes).text, takenIds);
    const loaded = {
      providers: entries.map(({ settings }) => onListedRedirect(settings)),
      faults: faults.map(({ line, message }) => `Line ${line}. ${message}`),
    };
    parsed = { bytes, loaded };
    return loaded;
  }

  async function read(): Promise<boolean> {
    const before = own;
    own = await load().catch((error: unknown) => ({ providers: [], faults: [toFailure(error).message] }));
    return own !== before && JSON.stringify(own) !== JSON.stringify(before);
  }

  const list = (): ProviderSettings[] => [...bundled.providers, ...own.providers];
  await read();
  return {
    file,
    list,
    get: (id) => list().find((settings) => settings.id === id),
    views: () =>
      list().map((settings) => ({
        id: settings.id,
        name: settings.name,
        preset: settings.preset,
        grant: settings.grant,
        editable: !bundled.providers.includes(settings),
        redirectUri: usesBrowser(settings) ? redirectUri(settings, product.scheme) : undefined,
        redirectRelay: settings.redirectRelay,
        usesSecret: settings.clientAuth !== 'none' && settings.clientSecret !== '',
        // An earlier release did not mark the clients that it registered.
        canRegister:
          settings.discovery && !settings.preset && Boolean(settings.registered ?? settings.resource),
        caveat: settings.caveat,
      })),
    notices: () => [
      ...notice('bundled-providers', 'The providers that came with this app', bundled.faults),
      ...notice('providers-file', file, own.faults),
    ],
    // Reloads are queued, so that an earlier one cannot overwrite a later one.
    reload: () => (reading = reading.then(read)),
  };
}
