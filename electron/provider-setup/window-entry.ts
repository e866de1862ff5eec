// Checks entries that come over the bridge, where anything may have been written into them.
import { FoyerError } from '../../shared/errors.ts';
import { unusedId, type ProviderEntry } from '../../shared/setup.ts';
import { parseUrl } from '../providers/address.ts';
import { withScheme } from '../providers/file/entry-spelling.ts';
import { resolveEntry } from '../providers/file/entry.ts';
import type { ProviderSettings } from '../providers/settings.ts';

const maxCharacters = 64 * 1024;

/** An empty password is no secret, so the window may see and set it. */
const isSecret = ([key, value]: [string, unknown]): boolean => key.trim() === 'clientSecret' && value !== '';

export const withoutSecret = (entry: ProviderEntry): ProviderEntry =>
  Object.fromEntries(Object.entries(entry).filter((each) => !isSecret(each)));

/** Gives just what the file would hold. The bridge also carries cycles, and one object many times over. */
export function asJson(entry: ProviderEntry): ProviderEntry {
  if (Object.entries(entry).some(isSecret)) {
    throw new FoyerError(
      'invalid_input',
      'A client secret never passes through the window. Leave it out: the app asks for it at the first sign-in.',
    );
  }
  let size = 0;
  const depths = new Map<unknown, number>();
  function measure(this: unknown, key: string, value: unknown): unknown {
    const depth = (depths.get(this) ?? 0) + 1;
    if (typeof value === 'object') depths.set(value, depth);
    size += key.length + (typeof value === 'string' ? value.length : 4);
    if (size > maxCharacters || depth > 8) {
      throw new FoyerError('too_large', 'The entry is over 64 KiB, or nested too deeply. Shorten it.');
    }
    return value;
  }
  try {
    return JSON.parse(JSON.stringify(entry, measure)) as ProviderEntry;
  } catch (error) {
    if (error instanceof FoyerError) throw error;
    throw new FoyerError('invalid_input', 'The entry is not plain JSON. Send only text, numbers and lists.');
  }
}

export function settingsOf(entry: ProviderEntry): ProviderSettings {
  const { settings, faults } = resolveEntry(entry);
  if (settings) return settings;
  const messages = faults.slice(0, 5).map(({ message }) => message);
  throw new FoyerError('invalid_input', messages.join(' '), faults[0]?.path.join('.') || undefined);
}

/** Makes an id from whatever best names the entry. */
export function freeId({ name, preset, issuer }: ProviderEntry, taken: string[]): string {
  const host = typeof issuer === 'string' ? parseUrl(withScheme(issuer.trim()))?.hostname : undefined;
  const slugs = [name, preset, host].map((text) =>
    (typeof text === 'string' ? text : '')
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, '-')
      .slice(0, 40)
      .replace(/^-|-$/g, ''),
  );
  return unusedId(slugs.find(Boolean) ?? 'provider', taken);
}

/** Lists everything that decides where a client's secret is sent. */
function secretDestination({
  clientId,
  issuer,
  discovery,
  discoveryUrl,
  endpoints,
}: ProviderSettings): string {
  const { token, revocation, introspection, device, pushedAuthorization } = endpoints;
  const source = discovery ? [issuer?.replace(/\/$/, ''), discoveryUrl] : undefined;
  return JSON.stringify([clientId, source, token, revocation, introspection, device, pushedAuthorization]);
}

export interface Edit {
  entry: ProviderEntry;
  settings: ProviderSettings;
  keepsSecret: boolean;
}

/** The window never saw the file's secret, so it is put back, unless it would now go somewhere else. */
export function editOf(before: ProviderSettings, given: ProviderEntry): Edit {
  const clientSecret = before.clientSecret || undefined;
  // The method may have followed from the secret alone.
  const bare = settingsOf(given);
  const implied = clientSecret !== undefined && bare.clientAuth === 'none' && !given.clientAuth;
  const entry = implied ? { ...given, clientAuth: before.clientAuth } : given;
  const settings = implied ? settingsOf(entry) : bare;
  const isKey = ({ clientAuth }: ProviderSettings): boolean => clientAuth === 'private_key_jwt';
  const keepsSecret =
    settings.clientAuth !== 'none' &&
    settings.clientSecret !== '' &&
    isKey(settings) === isKey(before) &&
    secretDestination(settings) === secretDestination(before);
  if (!keepsSecret || clientSecret === undefined) return { entry, settings, keepsSecret };
  const kept = { ...given, clientSecret };
  return { entry: kept, settings: settingsOf(kept), keepsSecret };
}
