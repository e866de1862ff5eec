import { missingEndpoints, traitsOf } from '../../shared/grants.ts';
import { toFailure } from '../../shared/errors.ts';
import type { Finding } from '../../shared/setup.ts';
import type { Clock } from '../ports.ts';
import {
  discover,
  getDocument,
  readMetadata,
  strings,
  toServer,
  type Metadata,
} from '../providers/discovery.ts';
import { protocolRequest, isObject } from '../providers/request.ts';
import { plainText } from '../../shared/plain-text.ts';
import { callbackUri, usesBrowser } from '../../shared/redirect-uri.ts';
import type { ClientConfiguration } from '../oauth/client.ts';
import { asymmetricAlgorithms } from '../oauth/signature.ts';
import { exchangeEndpoints } from './confirmation.ts';
import type { SetupPorts } from './consent.ts';
import { clientFindings } from './check-client.ts';
import type { Endpoints, ProviderSettings, Server } from '../providers/settings.ts';

export interface CheckDependencies extends Pick<SetupPorts, 'send' | 'clock' | 'canReceive'> {
  scheme: string;
  /** Gives the secret of a saved provider. An entry that is not saved gets none. */
  storedSecret?: (connection: ClientConfiguration) => string | undefined;
  /** Fails unless an origin that only the metadata names may be contacted. */
  mayContact?: (origin: string) => Promise<unknown>;
}

const ok = (message: string): Finding => ({ level: 'ok', message });
const warning = (message: string): Finding => ({ level: 'warning', message });
const error = (message: string): Finding => ({ level: 'error', message });
/** The network's error message already names a TLS or proxy fault. */
const failure = (thrown: unknown): Finding => {
  const { message, field } = toFailure(thrown);
  return { ...error(message), ...(field && { field }) };
};

function clockFinding(clock: Clock, headers: Record<string, string>): Finding[] {
  // A cached response is as much older than its Date as its Age says (RFC 9111 §4.2.3).
  const theirs = Date.parse(headers.date ?? '') + (Number(headers.age) || 0) * 1000;
  if (Number.isNaN(theirs)) return [];
  const minutes = Math.round((clock.now() - theirs) / 60_000);
  if (Math.abs(minutes) < 2) return [ok("This computer's clock agrees with the server's.")];
  const message = `This computer's clock is ${Math.abs(minutes)} minutes ${minutes > 0 ? 'ahead of' : 'behind'} the server's. Check its date, time and time zone.`;
  return [Math.abs(minutes) < 5 ? warning(message) : error(message)];
}

function* endpointFindings(settings: ProviderSettings, server: Server): Generator<Finding> {
  const missing: (keyof Endpoints)[] = missingEndpoints(settings, server.endpoints);
  const pushes = usesBrowser(settings) && (settings.par || server.requiresPar);
  if (pushes && !server.endpoints.pushedAuthorization) missing.push('pushedAuthorization');
  for (const name of missing) {
    const kind = name === 'validation' ? 'validation or introspection' : name;
    yield error(`The server names no ${kind} endpoint. Set "endpoints.${name}", or sign in another way.`);
  }
}

function* supportFindings(settings: ProviderSettings, metadata: Metadata): Generator<Finding> {
  const lacks = (field: string, value: string): boolean =>
    strings(metadata[field])?.includes(value) === false;
  const listed = (field: string): string => plainText(strings(metadata[field])?.join(', ') ?? '', 300);
  const unlisted = settings.scopes.filter((scope) => lacks('scopes_supported', scope));
  if (unlisted.length > 0) {
    yield warning(
      `The server does not list the scope ${unlisted.join(', ')}. It lists ${listed('scopes_supported')}. Servers may leave out their APIs' scopes; if the sign-in is refused, correct "scopes".`,
    );
  } else if (settings.scopes.length > 0 && metadata.scopes_supported) {
    yield ok('The server lists every scope.');
  }
  if (settings.grant === 'code' && lacks('code_challenge_methods_supported', 'S256')) {
    yield warning(
      'The server does not list PKCE with S256, which this app always sends. Ask its operator whether it checks it.',
    );
  }
  const algorithms = 'id_token_signing_alg_values_supported';
  if (settings.scopes.includes('openid') && asymmetricAlgorithms.every((alg) => lacks(algorithms, alg))) {
    yield error(
      `The server signs ID tokens only with ${listed(algorithms)}, which this app refuses. Turn RS256 on there, or remove openid from "scopes".`,
    );
  }
  if (traitsOf(settings).isService && lacks('grant_types_supported', settings.grant)) {
    yield warning(
      'The server does not list the client-credentials grant. If a sign-in is refused, ask its operator for it.',
    );
  }
  // Many servers take public clients without listing "none".
  if (settings.clientAuth !== 'none' && lacks('token_endpoint_auth_methods_supported', settings.clientAuth)) {
    yield warning(
      `The server does not list ${settings.clientAuth}. If the client is refused, set "clientAuth" to one of ${listed('token_endpoint_auth_methods_supported')}.`,
    );
  }
  for (const { url, grant, endpoint } of settings.apiTokens ?? []) {
    const grantType =
      grant === 'refresh_token' ? grant : `urn:ietf:params:oauth:grant-type:${grant.replace('_', '-')}`;
    if (endpoint || traitsOf(settings).isService || !lacks('grant_types_supported', grantType)) continue;
    yield warning(
      `The server does not list the grant ${grantType}, which ${url} needs. If a call there is refused, ask its operator for it.`,
    );
  }
  if (settings.dpop && !metadata.dpop_signing_alg_values_supported) {
    yield warning('The server does not list DPoP, so its tokens may not be bound. Ask its operator for it.');
  }
}

async function keyFindings({ send, mayContact }: CheckDependencies, url: string): Promise<Finding> {
  await mayContact?.(new URL(url).origin);
  const { status, json } = await getDocument(
    send,
    url,
    undefined,
    'application/jwk-set+json, application/json',
  );
  return isObject(json) && Array.isArray(json.keys) && json.keys.length > 0
    ? ok('The keys that sign ID tokens can be read.')
    : error(`${plainText(url)} answered ${status} with no signing keys. Check "endpoints.jwks".`);
}

/** Any status will do: the question is whether the network, a proxy and TLS let a request through. */
async function reach({ send }: CheckDependencies, origin: string): Promise<Record<string, string>> {
  return (await protocolRequest(send, { url: `${origin}/`, method: 'HEAD', headers: {} })).headers;
}

const serverOrigin = ({ endpoints, issuer, discovery }: ProviderSettings): string =>
  new URL((discovery ? issuer : (endpoints.token ?? endpoints.authorization)) ?? '').origin;

async function serverFindings(settings: ProviderSettings, deps: CheckDependencies): Promise<Finding[]> {
  const origin = serverOrigin(settings);
  const read = settings.discovery ? await readMetadata(settings, deps.send) : undefined;
  const time = clockFinding(deps.clock, read?.headers ?? (await reach(deps, origin)));
  const server = read ? toServer(settings, read.metadata) : await discover(settings, deps.send);
  const { jwks } = server.endpoints;
  const { send, clock } = deps;
  const secret = settings.clientAuth === 'none' ? undefined : deps.storedSecret?.({ settings, server });
  const client = { settings, server, secret, send, clock, nonces: new Map() };
  return [
    ok(read ? `The server describes itself as ${plainText(read.metadata.issuer)}.` : `${origin} answers.`),
    ...time,
    ...endpointFindings(settings, server),
    ...(read ? supportFindings(settings, read.metadata) : []),
    ...(jwks && settings.scopes.includes('openid') ? [await keyFindings(deps, jwks).catch(failure)] : []),
    ...(await clientFindings(client, deps.scheme, deps.mayContact)),
  ];
}

async function redirectFindings(settings: ProviderSettings, deps: CheckDependencies): Promise<Finding[]> {
  if (!usesBrowser(settings)) return [];
  const uri = callbackUri(settings, deps.scheme);
  const problem = await deps.canReceive(uri);
  const received = problem ? error(problem) : ok(`This app can receive ${uri}.`);
  return settings.redirectRelay
    ? [received, await relayFinding(settings, uri, deps).catch(failure)]
    : [received];
}

async function relayFinding(
  { redirect }: ProviderSettings,
  uri: string,
  deps: CheckDependencies,
): Promise<Finding> {
  const { status, text } = await getDocument(deps.send, redirect, undefined, 'text/html');
  // A host may have minified the page, so the address is looked for with or without its quotes.
  return status === 200 && text.split(/[\s"'=>]/).includes(uri)
    ? ok(`The relay page at ${redirect} passes the callback on to this app.`)
    : error(
        `${redirect} answered ${status} with no relay page for ${uri}. Save the relay page, and publish it there.`,
      );
}

/** Tests a set-up without signing anybody in. */
export async function checkSetUp(settings: ProviderSettings, deps: CheckDependencies): Promise<Finding[]> {
  const apis = new Set(
    [...settings.apis, ...exchangeEndpoints(settings)].map((address) => new URL(address).origin),
  );
  apis.delete(serverOrigin(settings));
  const found = await Promise.all([
    serverFindings(settings, deps).catch(failure),
    redirectFindings(settings, deps).catch(failure),
    ...[...apis].map((origin) => reach(deps, origin).then(() => ok(`${origin} answers.`), failure)),
  ]);
  return [
    ...found.flat(),
    ...(settings.apis.length === 0 ? [warning('No API is listed, so no call can be made. Add "apis".')] : []),
    ...(settings.caveat ? [warning(settings.caveat)] : []),
  ];
}
