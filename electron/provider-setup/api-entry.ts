import type { Input } from '../../shared/contract.ts';
import { FoyerError } from '../../shared/errors.ts';
import { plainText } from '../../shared/plain-text.ts';
import { redirectUri } from '../../shared/redirect-uri.ts';
import type { Client } from '../oauth/client.ts';
import type { Send } from '../ports.ts';
import { discover, isTrue, strings, toServer, type Metadata } from '../providers/discovery.ts';
import type { PresetData } from '../providers/presets/preset.ts';
import { recognize } from '../providers/presets/recognize.ts';
import type { ProviderSettings, Server } from '../providers/settings.ts';
import { traced } from '../trace.ts';
import { findServer } from './api-server.ts';
import { documentRedirectUri } from '../providers/client-metadata.ts';
import { probeTokenEndpoint } from './client-probe.ts';
import { changeQuestion } from './confirmation.ts';
import type { Consent, SetupPorts } from './consent.ts';
import { apiUrl, describeApi } from './protected-resource.ts';
import { authMethodsOf, noRegistration, register, secretMethodOf, type ClientEntry } from './registration.ts';
import { freeId, settingsOf } from './window-entry.ts';

const identityScopes = ['openid', 'profile', 'email', 'offline_access'];

/** Chooses how a client that the person has registered authenticates. Undefined stands for a public client. */
async function clientAuthOf(client: Client, metadata: Metadata, scheme: string, preset?: PresetData) {
  if (preset) return preset.secret?.neededFor?.includes('code') ? preset.secret.auth : undefined;
  const methods = authMethodsOf(metadata);
  // A server that lists no method takes Basic (RFC 8414 §2), but most such servers take public clients too.
  if (methods.length === 0) {
    const probe = await probeTokenEndpoint(client, scheme).catch(() => undefined);
    return probe?.field === 'clientId' ? 'client_secret_basic' : undefined;
  }
  const method = secretMethodOf(metadata) ?? methods.find((each) => each === 'private_key_jwt');
  if (!method || methods.includes('none')) return undefined;
  // Many servers take public clients and list only their other methods, so the server is asked.
  const probe =
    methods.length > 1 ? await probeTokenEndpoint(client, scheme).catch(() => undefined) : undefined;
  return probe?.outcome === 'accepted' ? undefined : method;
}

/**
 * Finds a provider that could be mixed up with this server. Every server takes the redirect URIs of the client
 * ID metadata document, so only `iss` tells their responses apart (RFC 9700 §4.4.2).
 */
async function mixUpWith(
  server: Server,
  sharing: ProviderSettings[],
  send: Send,
): Promise<string | undefined> {
  for (const other of sharing) {
    const theirs = await discover(other, traced(send, other.id, 'discovery')).catch(() => undefined);
    const isSame = theirs !== undefined && theirs.endpoints.token === server.endpoints.token;
    if (!isSame && !(server.sendsIss && theirs?.sendsIss)) return other.name;
  }
  return undefined;
}

/** Makes a whole entry from an API's URL. Until the person agrees to it, it only asks how to sign in. */
export async function entryForApi(
  input: Input<'addApi'>,
  takenIds: string[],
  { catalog, product, clock, canReceive, ...network }: SetupPorts,
  consent: Consent,
): Promise<ClientEntry> {
  const { scheme, clientMetadataUrl } = product;
  const api = apiUrl(input.url);
  const send = traced(network.send, api.host, 'discovery');
  const asked = await consent.toContact([api.origin]);
  // Otherwise a script could pick, at a known host, a document that leads to a server of its own.
  const mayContact = async ({ origin }: URL) => asked || consent.toContact([origin]);
  const described = await describeApi(api, send, mayContact);

  const givenId = input.clientId?.trim();
  const documentId = (metadata: Metadata) =>
    isTrue(metadata.client_id_metadata_document_supported) ? clientMetadataUrl : undefined;
  const { metadata, entry: serverKeys } = await findServer(
    { api, send, mayContact },
    described.issuers,
    (each) =>
      Boolean(each.authorization_endpoint && (givenId || documentId(each) || each.registration_endpoint)),
  );
  const name = plainText(described.name ?? '', 60) || api.host;
  const id = freeId({ name, issuer: api.href }, takenIds);
  const server = toServer({ name, issuer: serverKeys.issuer, discovery: true, endpoints: {} }, metadata);
  const sharing = catalog.list().filter(({ clientId }) => !givenId && clientId === documentId(metadata));
  const rival = await mixUpWith(server, sharing, network.send);
  if (rival && !server.endpoints.registration) {
    const message = `${name} and ${rival} would share one client, and one could collect the other's code unless both send "iss" (RFC 9207). Register a client at ${new URL(serverKeys.issuer).host} yourself, and give its client ID with the URL.`;
    throw new FoyerError('not_allowed', message, 'clientId');
  }
  const knownId = givenId || (rival ? undefined : documentId(metadata));
  const registration = knownId ? undefined : server.endpoints.registration;

  const preset = recognize(serverKeys.issuer)?.preset;
  // MCP demands this check. A preset's server is known to have PKCE, though it may not say so.
  if (!preset && !strings(metadata.code_challenge_methods_supported)?.includes('S256')) {
    const message = `${new URL(serverKeys.issuer).host} does not list PKCE with S256, which protects the sign-in's code. Ask its operator to list it. If you know that it has PKCE, add the provider by its issuer.`;
    throw new FoyerError('not_allowed', message);
  }
  const schemeWorks = !(await canReceive(redirectUri({ id, redirect: 'scheme' }, scheme)));
  let redirect = schemeWorks ? undefined : 'loopback';
  // A preset knows which redirect URIs its provider's console takes.
  const byHand = preset?.settings.redirect?.replace('{id}', id) ?? redirect;
  if (!knownId && !registration)
    throw noRegistration(serverKeys.issuer, redirectUri({ id, redirect: byHand ?? 'scheme' }, scheme));
  if (givenId) redirect = byHand;
  else if (knownId) redirect = documentRedirectUri;
  const offered = strings(metadata.scopes_supported) ?? [];
  const entry = {
    id,
    name,
    ...serverKeys,
    clientId: knownId || 'to be registered',
    scopes: [...new Set([...identityScopes.filter((scope) => offered.includes(scope)), ...described.scopes])],
    ...(described.resource && !preset?.refusesResource && { resource: [described.resource] }),
    apis: [api.href.replace(/\/?$/, '/')],
    ...(redirect && { redirect }),
    ...(described.requiresDpop && { dpop: true }),
  };
  const settings = { ...settingsOf(entry), endpoints: server.endpoints };
  const notes = [
    registration &&
      `${product.name} will register itself at ${new URL(registration).origin}, with a loopback redirect if that one is refused, and again if the server forgets it.`,
    serverKeys.multiTenant === true && 'The server signs in people of any of its tenants.',
  ].filter((note) => typeof note === 'string');
  await consent.to(changeQuestion({ settings, scheme, notes }));

  if (givenId) {
    const client = { settings, server, clock, send: traced(network.send, id, 'check'), nonces: new Map() };
    const clientAuth = await clientAuthOf(client, metadata, scheme, preset);
    return { entry: { ...entry, ...(clientAuth && { clientAuth }) } };
  }
  if (!registration) return { entry: { ...entry, ...(server.endpoints.device && { deviceFlow: false }) } };

  return register(network.send, entry, metadata, product);
}
