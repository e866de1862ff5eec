import { traitsOf } from '../../../shared/grants.ts';
import { plainText } from '../../../shared/plain-text.ts';
import type { Entry } from '../../../shared/provider-entry.ts';
import { parseUrl } from '../address.ts';
import { isObject } from '../request.ts';
import { fillPreset } from '../presets/fill.ts';
import type { PresetData } from '../presets/preset.ts';
import { withServerSettings } from '../presets/recognize.ts';
import type { ProviderSettings, TokenPlacement } from '../settings.ts';
import { explainRedirect, type Fault } from './entry-faults.ts';
import { ruleFaults, type ListedApi } from './entry-rules.ts';
import { readEntry } from './entry-schema.ts';
import { completed, trimmed } from './entry-spelling.ts';

export type Resolved = { settings: ProviderSettings; faults?: never } | { settings?: never; faults: Fault[] };

export const maxFaults = 100;

function placementOf({ header, prefix, query }: NonNullable<Entry['tokenPlacement']>): TokenPlacement {
  if (query !== undefined) return { query };
  // `"prefix": "Token"` can only mean the scheme of a header, which a space follows.
  const spaced = prefix !== undefined && /^[a-z]+$/i.test(prefix) ? `${prefix} ` : prefix;
  const name = header ?? 'Authorization';
  return { header: name, prefix: spaced ?? (name.toLowerCase() === 'authorization' ? 'Bearer ' : '') };
}

const withoutUndefined = <T extends object>(record: T): T =>
  Object.fromEntries(Object.entries(record).filter(([, value]) => value !== undefined)) as T;

function listedApis({ apis = [] }: Entry): ListedApi[] {
  return apis.map((api) => {
    const { url, token } = typeof api === 'string' ? { url: api } : api;
    return { url, token: token && { url, grant: 'refresh_token', ...token } };
  });
}

function withDefaults(entry: Entry, apis: ListedApi[], preset: PresetData | undefined): ProviderSettings {
  const { id, issuer, grant = 'code', endpoints = {}, scopes } = entry;
  const apiTokens = apis.flatMap(({ token }) => token ?? []);
  const listsAll =
    endpoints.authorization && endpoints.token && (endpoints.jwks || !scopes?.includes('openid'));
  const discovery = entry.discovery ?? (issuer !== undefined && !listsAll);
  const { isService } = traitsOf({ grant });
  const isOpenId = issuer !== undefined && (discovery || endpoints.jwks) && !isService;
  const hasSecret =
    entry.clientSecret !== undefined || isService || preset?.secret?.neededFor?.includes(grant);
  return withoutUndefined({
    ...entry,
    name: plainText(entry.name ?? '', 80) || id,
    grant,
    clientAuth: entry.clientAuth ?? (hasSecret ? (preset?.secret?.auth ?? 'client_secret_basic') : 'none'),
    discovery,
    endpoints,
    redirect: entry.redirect?.replace(/^(scheme|loopback)$/i, (word) => word.toLowerCase()) ?? 'scheme',
    scopes: scopes ?? (isOpenId ? ['openid', 'profile', 'email'] : []),
    apis: apis.map(({ url }) => url),
    apiTokens: apiTokens.length > 0 ? apiTokens : undefined,
    tokenPlacement: entry.tokenPlacement && placementOf(entry.tokenPlacement),
  });
}

/** Turns an entry, as a person wrote it, into settings. It reads no file and makes no request. */
export function resolveEntry(written: unknown, explain = true): Resolved {
  const own = trimmed(written);
  if (!isObject(own)) return { faults: [{ path: [], message: 'A provider must be an object in { }.' }] };
  const filled = own.preset ? fillPreset(own) : undefined;
  if (filled && !filled.entry) return { faults: filled.faults };

  const presetKeys = filled?.preset.fields.map(({ key }) => key) ?? [];
  const { entry, faults } = readEntry(
    completed(filled?.entry ?? withServerSettings(own)),
    presetKeys,
    explain,
  );
  faults.push(...(filled?.faults ?? []));
  if (!entry || faults.length > 0) return { faults };

  const apis = listedApis(entry);
  const settings = withDefaults(entry, apis, filled?.preset);
  faults.push(...ruleFaults(settings, apis));
  const { header, prefix, query } = entry.tokenPlacement ?? {};
  if (query !== undefined && (header ?? prefix) !== undefined) {
    faults.push({
      path: ['tokenPlacement'],
      message: '"tokenPlacement" takes a header or a query, not both.',
    });
  }
  if (!['scheme', 'loopback'].includes(settings.redirect) && !parseUrl(settings.redirect)) {
    faults.push({ path: ['redirect'], message: explainRedirect(settings.redirect) });
  }
  return faults.length > 0 ? { faults } : { settings };
}

/** Resolves each entry by itself, so that a bad one hides no other. The first to use an id keeps it. */
export function resolveEntries(entries: readonly unknown[], takenIds: string[] = []): Resolved[] {
  const taken = new Set(takenIds);
  const results: Resolved[] = [];
  let faultCount = 0;
  for (const entry of entries) {
    // Suggestions take time, and a file can hold far more faults than are ever shown.
    const result = resolveEntry(entry, faultCount < maxFaults);
    faultCount += result.faults?.length ?? 0;
    const id = result.settings?.id;
    const message = `Another provider has the id "${id}". Give this one its own.`;
    results.push(id !== undefined && taken.has(id) ? { faults: [{ path: ['id'], message }] } : result);
    if (id !== undefined) taken.add(id);
  }
  return results;
}
