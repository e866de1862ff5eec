import * as v from 'valibot';
import { parseUrl } from '../address.ts';
import { completed, mapValues, trimmed } from './entry-spelling.ts';
import { ruleFaults, type ListedApi } from './entry-rules.ts';
import { entrySchema, type Entry, type Fault } from './entry-schema.ts';
import { isObject } from '../request.ts';
import { plainText } from '../../../shared/plain-text.ts';
import type { PresetData } from '../presets/preset.ts';
import type { ProviderSettings, TokenPlacement } from '../settings.ts';

export type Resolved = { settings: ProviderSettings; faults?: never } | { settings?: never; faults: Fault[] };

export const maxFaults = 100;

const listOf = (value: string | string[] | undefined): string[] | undefined =>
  typeof value === 'string' ? [value] : value;

const texts = (record: object | undefined): Record<string, string> | undefined =>
  record && (mapValues(record, String) as Record<string, string>);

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
  return [apis].flat().map((api) => {
    if (typeof api === 'string') return { url: api };
    const { url, token } = api;
    if (!token) return { url };
    const { grant = 'refresh_token', scopes, resource, clientId } = token;
    const lists = { scopes: listOf(scopes), resource: listOf(resource) };
    return {
      url,
      token: withoutUndefined({ url, ...token, grant, ...lists, clientId: clientId?.toString() }),
    };
  });
}

function withDefaults(entry: Entry, apis: ListedApi[], preset: PresetData | undefined): ProviderSettings {
  const { id, issuer, grant = 'code', endpoints = {}, profile } = entry;
  const apiTokens = apis.flatMap(({ token }) => token ?? []);
  const scopes = listOf(entry.scopes);
  const listsAll =
    endpoints.authorization && endpoints.token && (endpoints.jwks || !scopes?.includes('openid'));
  const discovery = entry.discovery ?? (issuer !== undefined && !listsAll);
  const isOpenId = issuer !== undefined && (discovery || endpoints.jwks) && grant !== 'client_credentials';
  const hasSecret =
    entry.clientSecret !== undefined ||
    grant === 'client_credentials' ||
    preset?.secret?.neededFor?.includes(grant);
  return withoutUndefined({
    ...entry,
    name: plainText(entry.name ?? '', 80) || id,
    grant,
    clientId: String(entry.clientId),
    clientAuth: entry.clientAuth ?? (hasSecret ? (preset?.secret?.auth ?? 'client_secret_basic') : 'none'),
    discovery,
    endpoints,
    issuerAliases: listOf(entry.issuerAliases),
    redirect: entry.redirect?.replace(/^(scheme|loopback)$/i, (word) => word.toLowerCase()) ?? 'scheme',
    scopes: scopes ?? (isOpenId ? ['openid', 'profile', 'email'] : []),
    acrValues: listOf(entry.acrValues),
    resource: listOf(entry.resource),
    params: texts(entry.params),
    tokenParams: texts(entry.tokenParams),
    callbackParams: texts(entry.callbackParams),
    apis: apis.map(({ url }) => url),
    apiTokens: apiTokens.length > 0 ? apiTokens : undefined,
    unreportedScopes: listOf(entry.unreportedScopes),
    tokenPlacement: entry.tokenPlacement && placementOf(entry.tokenPlacement),
    profile:
      profile &&
      mapValues(profile, (value, key) => (key === 'from' || key === 'method' ? value : [value].flat())),
  });
}

/** No server on this computer is a known one, so the presets need not be loaded for it. */
async function withKnownServer(entry: Record<string, unknown>): Promise<Record<string, unknown>> {
  if (typeof entry.issuer !== 'string' || entry.issuer.startsWith('http:')) return entry;
  return (await import('../presets/recognize.ts')).withServerSettings(entry);
}

/** Turns an entry, as a person wrote it, into settings. It reads no file and makes no request. */
export async function resolveEntry(written: unknown, explain = true): Promise<Resolved> {
  const own = trimmed(written);
  if (!isObject(own)) return { faults: [{ path: [], message: 'A provider must be an object in { }.' }] };
  const filled = own.preset ? await (await import('../presets/fill.ts')).fillPreset(own) : undefined;
  if (filled && !filled.entry) return { faults: filled.faults };

  const entry = completed(filled?.entry ?? (await withKnownServer(own)));
  const parsed = v.safeParse(entrySchema, entry, { abortPipeEarly: true });
  if (!parsed.success) {
    if (!explain) return { faults: [] };
    const { explainIssues } = await import('./entry-faults.ts');
    const fields = filled?.preset.fields.map(({ key }) => key) ?? [];
    return { faults: [...explainIssues(entry, parsed.issues, fields), ...(filled?.faults ?? [])] };
  }
  if (filled?.faults.length) return { faults: filled.faults };

  const apis = listedApis(parsed.output);
  const settings = withDefaults(parsed.output, apis, filled?.preset);
  const faults = ruleFaults(settings, apis);
  // valibot takes a list for an object whose keys are numbers.
  for (const [key, value] of Object.entries(parsed.output)) {
    if (!isObject(value) || !Array.isArray(entry[key])) continue;
    faults.push({ path: [key], message: `"${key}" must be an object in { }.` });
  }
  const { header, prefix, query } = parsed.output.tokenPlacement ?? {};
  if (query !== undefined && (header ?? prefix) !== undefined) {
    faults.push({
      path: ['tokenPlacement'],
      message: '"tokenPlacement" takes a header or a query, not both.',
    });
  }
  if (!['scheme', 'loopback'].includes(settings.redirect) && !parseUrl(settings.redirect)) {
    const { explainRedirect } = await import('./entry-faults.ts');
    faults.push({ path: ['redirect'], message: explainRedirect(settings.redirect) });
  }
  return faults.length > 0 ? { faults } : { settings };
}

/** Resolves each entry by itself, so that a bad one hides no other. The first to use an id keeps it. */
export async function resolveEntries(entries: unknown[], takenIds: string[] = []): Promise<Resolved[]> {
  const taken = new Set(takenIds);
  const results: Resolved[] = [];
  let faultCount = 0;
  for (const entry of entries) {
    // Suggestions take time, and a file can hold far more faults than are ever shown.
    const result = await resolveEntry(entry, faultCount < maxFaults);
    faultCount += result.faults?.length ?? 0;
    const id = result.settings?.id;
    const message = `Another provider has the id "${id}". Give this one its own.`;
    results.push(id !== undefined && taken.has(id) ? { faults: [{ path: ['id'], message }] } : result);
    if (id !== undefined) taken.add(id);
  }
  return results;
}
