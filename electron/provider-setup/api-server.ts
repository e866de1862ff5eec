// Finds the authorization server of an API, and the settings that an entry needs to reach it.
import { FoyerError } from '../../shared/errors.ts';
import { mentioned } from '../../shared/plain-text.ts';
import type { ProviderEntry } from '../../shared/setup.ts';
import type { Send } from '../ports.ts';
import {
  IssuerMismatch,
  isTenantTemplate,
  readBothDocuments,
  type Metadata,
} from '../providers/discovery.ts';
import { namedBy, type MayContact } from './protected-resource.ts';
import { settingsOf } from './window-entry.ts';

export interface ApiServer {
  /** These keys of an entry lead to the metadata. */
  entry: ProviderEntry & { issuer: string };
  metadata: Metadata;
}

interface Search {
  api: URL;
  send: Send;
  mayContact: MayContact;
}

const maxServers = 4;

async function read({ api, send, mayContact }: Search, entry: ApiServer['entry']): Promise<ApiServer> {
  await mayContact(namedBy(api, entry.issuer, 'sign-in server'));
  const settings = settingsOf({
    id: api.hostname.replace(/[^\w.-]/g, '').slice(0, 64),
    clientId: 'none yet',
    ...entry,
  });
  return { entry, metadata: await readBothDocuments(settings, send) };
}

/** The API has named this issuer, so metadata that names another is refused (RFC 8414 §3.3). */
async function namedServer(search: Search, issuer: string): Promise<ApiServer> {
  try {
    return await read(search, { issuer });
  } catch (error) {
    if (error instanceof IssuerMismatch && isTenantTemplate(error.named, issuer)) {
      // Forced consent fails in a tenant where only administrators may give it.
      return read(search, { issuer, multiTenant: true, offlineConsent: false });
    }
    if (!(error instanceof FoyerError) || !error.field) throw error;
    const problem =
      error instanceof IssuerMismatch ? `calls itself ${mentioned(error.named)}` : 'gave no usable metadata';
    throw new FoyerError(
      'invalid_response',
      `${search.api.host} names the sign-in server ${mentioned(issuer)}, which ${problem}. Tell the API's operator, or add the provider by its issuer.`,
    );
  }
}

/** An API with no metadata may be its own authorization server, as MCP's revision 2025-03-26 has it. */
async function serverAtOrigin(search: Search): Promise<ApiServer> {
  const { api } = search;
  try {
    return await read(search, { issuer: api.origin });
  } catch (error) {
    // The origin was only a guess at the issuer, so the issuer that it names is asked for its own metadata.
    if (error instanceof IssuerMismatch) {
      return error.named.startsWith(`${api.origin}/`)
        ? read(search, { issuer: error.named, discoveryUrl: error.location })
        : namedServer(search, error.named);
    }
    if (!(error instanceof FoyerError) || !error.field) throw error;
    throw new FoyerError(
      'provider_error',
      `${api.href} does not say how to sign in: no RFC 9728 metadata was found. Check the URL, or add the provider by its issuer or from a preset.`,
      'url',
    );
  }
}

/** Takes the first server that `suits`, or else the first that can be read at all. */
export async function findServer(
  search: Search,
  issuers: string[],
  suits: (metadata: Metadata) => boolean,
): Promise<ApiServer> {
  if (issuers.length === 0) return serverAtOrigin(search);
  let first: ApiServer | undefined;
  let failure: unknown;
  for (const issuer of issuers.slice(0, maxServers)) {
    try {
      const server = await namedServer(search, issuer);
      if (suits(server.metadata)) return server;
      first ??= server;
    } catch (error) {
      if (error instanceof FoyerError && (error.code === 'cancelled' || error.code === 'busy')) throw error;
      failure ??= error;
    }
  }
  if (first) return first;
  throw failure;
}
