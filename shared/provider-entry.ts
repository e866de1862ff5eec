import type { providerSettings } from './provider-settings.ts';
import type { Values } from './setting.ts';

/** A preset asks for these besides the settings. */
export type PresetKey =
  | ('host' | 'port' | 'domain' | 'tenant' | 'realm' | 'server' | 'region' | 'userPoolId' | 'shop')
  | ('account' | 'audience' | 'api' | 'apiScope' | 'apiVersion' | 'access' | 'issuerHost');

/** A provider as it is written in the providers file, or given to `createFoyer`. */
export type ProviderOptions = Values<typeof providerSettings, 'written'> &
  Partial<Record<PresetKey, string | number>>;

/** A provider once it is read: each list is a list, and each value has its one type. */
export type Entry = Values<typeof providerSettings, 'read'>;
