// These rules are beyond the schema: those for addresses, and those that tie one key to another.
import { missingEndpoints, traitsOf } from '../../../shared/grants.ts';
import { windowScheme } from '../../../shared/pictures.ts';
import { addressFault, isLocal, parseUrl } from '../address.ts';
import type { Fault, Path } from './entry-faults.ts';
import { plainText } from '../../../shared/plain-text.ts';
import type { ApiToken, ProviderSettings } from '../settings.ts';

const ownParameters = new Set(
  `client_id client_secret client_assertion client_assertion_type redirect_uri response_type state nonce
   code code_verifier code_challenge code_challenge_method grant_type refresh_token device_code dpop_jkt
   request request_uri username password`.split(/\s+/),
);
const parameterKeys = new Map([
  ['scope', 'scopes'],
  ['resource', 'resource'],
  ['prompt', 'prompt'],
  ['login_hint', 'loginHint'],
  ['max_age', 'maxAge'],
  ['acr_values', 'acrValues'],
  ['response_mode', 'responseMode'],
]);
const transportHeader =
  /^(host|cookie2?|connection|content-length|keep-alive|te|trailer|transfer-encoding|upgrade|dpop|proxy-.*|sec-.*)$/i;
/** A browser or the system already handles these schemes, so the app must not register itself for one. */
const takenScheme =
  /^(.|about|blob|chrome.*|data|devtools|file|filesystem|ftps?|geo|git|intent|irc|javascript|ldaps?|localhost|magnet|mailto|ms-.*|news|nfs|search-ms|sftp|shell|sips?|smb|sms|ssh|tel|telnet|urn|vbscript|view-source|vnc|webcal|wss?|x-apple.*):$/;

/** An item of `apis`, in the place where the entry has it. */
export interface ListedApi {
  url: string;
  token?: ApiToken;
}

const fault = (path: Path, words: string): Fault => ({
  path,
  message: `"${path.filter((step) => typeof step === 'string').join('.')}" ${words}.`,
});

function* addressFaults(settings: ProviderSettings, apis: ListedApi[]): Generator<Fault> {
  const local = isLocal(settings);
  function* check(path: Path, address: string | undefined, onLoopback: boolean, bare = false) {
    if (address === undefined) return;
    const wrong = addressFault(address, onLoopback);
    if (wrong) yield fault(path, wrong);
    else if (/[\s\\]/.test(address)) yield fault(path, 'has a space or a backslash in it');
    else if (address.includes('#')) yield fault(path, 'must have no # part');
    else if (bare && address.includes('?')) yield fault(path, 'must have no ? part');
    else if (new URL(address).host.includes('*')) yield fault(path, 'must name one host, without *');
  }
  yield* check(['issuer'], settings.issuer, true, true);
  yield* check(['discoveryUrl'], settings.discoveryUrl, local);
  for (const [name, address] of Object.entries(settings.endpoints) as [string, string][]) {
    yield* check(['endpoints', name], address, local);
  }
  yield* check(['loginPage', 'url'], settings.loginPage?.url, local);
  yield* resourceFaults(['resource'], settings.resource);
  for (const [index, { url, token }] of apis.entries()) {
    // A developer's own API may be on this computer while the provider is not.
    yield* check(token ? ['apis', index, 'url'] : ['apis', index], url, true, true);
    yield* check(['apis', index, 'token', 'endpoint'], token?.endpoint, true);
    yield* resourceFaults(['apis', index, 'token', 'resource'], token?.resource);
  }
}

function* resourceFaults(path: Path, resources: string[] = []): Generator<Fault> {
  for (const [index, resource] of resources.entries()) {
    if (!parseUrl(resource) || resource.includes('#')) {
      yield fault([...path, index], 'must be a whole URI with no # part (RFC 8707 §2)');
    }
  }
}

function* apiTokenFaults(settings: ProviderSettings, apis: ListedApi[]): Generator<Fault> {
  const bases = apis.map(({ url }) => parseUrl(url)?.href.replace(/\/$/, '') ?? url);
  for (const [index, { token }] of apis.entries()) {
    const first = bases.indexOf(bases[index] ?? '');
    if (first < index && (token ?? apis[first]?.token)) {
      yield fault(['apis', index], 'lists this URL twice, so it is unclear which token it gets. Keep one');
    }
    if (!token) continue;
    const at = (...keys: string[]): Path => ['apis', index, 'token', ...keys];
    if (token.grant !== 'refresh_token') {
      const subject = token.subject ?? (token.grant === 'jwt_bearer' ? 'id_token' : 'access_token');
      if (subject === 'id_token' && !settings.scopes.includes('openid')) {
        yield fault(at('subject'), 'is the ID token, and there is none unless "scopes" has "openid"');
      }
      continue;
    }
    const exchanges = 'Set "grant" to "token_exchange" or "jwt_bearer"';
    const misplaced = (['endpoint', 'clientId', 'subject'] as const).find((key) => token[key] !== undefined);
    if (misplaced) {
      yield fault(
        at(misplaced),
        `is for an exchange, and a refresh token stays with its own client and server. ${exchanges}`,
      );
    } else if (traitsOf(settings).isImplicit) {
      yield fault(at(), `needs a refresh token, which an implicit grant does not give. ${exchanges}`);
    } else if (!token.scopes?.length && !token.resource?.length && token.audience === undefined) {
      yield fault(at(), 'needs "scopes" or a "resource". For the sign-in\'s own token, leave it out');
    }
  }
}

function relayFault({ redirect, grant, responseMode }: ProviderSettings): string | undefined {
  if (traitsOf({ grant }).isImplicit) {
    return 'is safe only with PKCE, and an implicit grant would hand its token to the page. Use the "code" grant';
  }
  if (responseMode === 'form_post')
    return 'cannot pass on a "form_post", since a static page cannot read one';
  const isHttps = parseUrl(redirect)?.protocol === 'https:';
  return isHttps ? undefined : 'needs the https address of the relay page in "redirect"';
}

function redirectFault({ redirect, redirectRelay, responseMode }: ProviderSettings): string | undefined {
  const url = parseUrl(redirect);
  if (responseMode === 'form_post' && redirect !== 'loopback' && url?.protocol !== 'http:') {
    return 'must be on loopback for "form_post", since a link cannot carry a form';
  }
  if (!url) return undefined;
  const instead = 'Use "scheme", "loopback" or an address on http://127.0.0.1';
  if (url.protocol === 'https:' && !redirectRelay) {
    return `is https, which cannot come back to a desktop app. ${instead}, or set "redirectRelay" and publish the relay page there`;
  }
  if (url.protocol === 'http:' && !['127.0.0.1', 'localhost', '[::1]'].includes(url.hostname)) {
    return `leads to another computer, so it cannot come back to this app. ${instead}`;
  }
  const taken = takenScheme.test(url.protocol) || url.protocol === `${windowScheme}:`;
  if (taken || !redirect.startsWith('/', url.protocol.length)) {
    return `starts with ${url.protocol.slice(0, 40)}, which cannot lead to this app. ${instead}`;
  }
  if (url.username || url.password || /[#\s\\]/.test(redirect)) {
    return 'must have no user name, # part, space or backslash';
  }
  return url.port === '0' ? 'has port 0. Leave the port out to take any free one' : undefined;
}

function* grantFaults(settings: ProviderSettings): Generator<Fault> {
  const { grant, endpoints, clientAuth } = settings;
  const { isImplicit, isIdTokenOnly, isService } = traitsOf(settings);
  const lacking = settings.discovery ? [] : missingEndpoints(settings, endpoints);
  if (settings.issuer === undefined && (settings.discovery || isIdTokenOnly)) {
    yield fault(['issuer'], 'is missing');
  } else if (lacking.length > 0) {
    const names = lacking.map((name) => `"${name}"`).join(' and ');
    const otherwise = settings.issuer === undefined ? ', or give an "issuer" or a "preset"' : '';
    yield fault(['endpoints'], `lacks ${names} for the "${grant}" grant. Add what is missing${otherwise}`);
  }
  if (isIdTokenOnly && !settings.scopes.includes('openid')) {
    yield fault(['scopes'], 'must include "openid" to get an ID token');
  }
  if (isImplicit && settings.responseMode === 'query') {
    yield fault(['responseMode'], 'cannot be "query" with an implicit grant: servers log the query');
  }
  if (isImplicit && settings.dpop) {
    yield fault(['dpop'], 'needs a token endpoint, which an implicit grant does not use');
  }
  if (clientAuth !== 'none') return;
  if (settings.clientSecret !== undefined) {
    yield fault(['clientAuth'], 'is "none", so "clientSecret" would not be used. Remove one of them');
  } else if (isService || settings.callbackHmac) {
    yield fault(['clientAuth'], 'cannot be "none": this kind of sign-in needs a secret or a key');
  }
}

function* requestFaults(settings: ProviderSettings): Generator<Fault> {
  for (const group of ['params', 'tokenParams', 'refreshParams'] as const) {
    for (const name of Object.keys(settings[group] ?? {})) {
      const lower = name.toLowerCase();
      // A few providers want a fixed scope in a token request.
      const key = group === 'params' || lower === 'resource' ? parameterKeys.get(lower) : undefined;
      if (key) yield fault([group, name], `is set by the app. Use the key "${key}" instead`);
      else if (ownParameters.has(lower)) yield fault([group, name], "is the app's to set. Remove it");
    }
  }
  for (const key of ['scopeParam', 'logoutRedirectParam'] as const) {
    const name = settings[key]?.toLowerCase() ?? '';
    if (ownParameters.has(name) && !(key === 'logoutRedirectParam' && name === 'redirect_uri')) {
      yield fault([key], 'names a parameter that the app sets to something else');
    }
  }
  const placement = settings.tokenPlacement;
  const tokenHeader = placement && 'header' in placement ? placement.header : 'authorization';
  if (transportHeader.test(tokenHeader)) yield fault(['tokenPlacement', 'header'], 'cannot carry a token');
  if (placement && settings.dpop) yield fault(['tokenPlacement'], 'cannot be set together with "dpop"');
  for (const name of Object.keys(settings.apiHeaders ?? {})) {
    if (transportHeader.test(name) || name.toLowerCase() === tokenHeader.toLowerCase()) {
      yield fault(['apiHeaders', plainText(name)], "is the app's to set. Remove it");
    }
  }
}

export function ruleFaults(settings: ProviderSettings, apis: ListedApi[]): Fault[] {
  const relay = settings.redirectRelay ? relayFault(settings) : undefined;
  const redirect = relay ? undefined : redirectFault(settings);
  return [
    ...addressFaults(settings, apis),
    ...apiTokenFaults(settings, apis),
    ...(relay ? [fault(['redirectRelay'], relay)] : []),
    ...(redirect ? [fault(['redirect'], redirect)] : []),
    ...grantFaults(settings),
    ...requestFaults(settings),
  ];
}
