// Words the native dialogs, which are all that stands between a script in the window and a new server.
import { traitsOf } from '../../shared/grants.ts';
import { getDomain } from 'tldts';
import { FoyerError } from '../../shared/errors.ts';
import type { Question } from '../ports.ts';
import { isLoopbackHost } from '../providers/address.ts';
import { plainText } from '../../shared/plain-text.ts';
import { labelOf, providerSettings } from '../../shared/provider-settings.ts';
import { redirectUri, usesBrowser } from '../../shared/redirect-uri.ts';
import type { Endpoints, ProviderSettings } from '../providers/settings.ts';

interface Use {
  role: string;
  url: URL;
}

export const exchangeEndpoints = ({ apiTokens = [] }: ProviderSettings): string[] =>
  apiTokens.flatMap(({ endpoint }) => endpoint ?? []);

function usesOf(settings: ProviderSettings): Use[] {
  const { issuer, discoveryUrl, loginPage, endpoints, apis, redirect, redirectRelay } = settings;
  const named = [
    ['issuer', issuer],
    ['metadata', discoveryUrl],
    ['relay page', redirectRelay ? redirect : undefined],
    ['login page', loginPage?.url],
    ...Object.entries(providerSettings.endpoints.keys).map(([key, { label }]) => [
      label.toLowerCase().replace(' endpoint', ''),
      endpoints[key as keyof Endpoints],
    ]),
    ...apis.map((api) => ['API', api]),
    ...exchangeEndpoints(settings).map((endpoint) => ['token exchange', endpoint]),
  ];
  return named.flatMap(([role = '', address]) => (address ? { role, url: new URL(address) } : []));
}

/** Origins are ASCII, so a look-alike letter shows as its xn-- form. */
export const originsOf = (settings: ProviderSettings): string[] => [
  ...new Set(usesOf(settings).map(({ url }) => url.origin)),
];

/** An origin is never cut short or pushed off the screen. What would not fit is refused. */
function mustFit(lines: string[], maxCharacters = 800): void {
  if (lines.length <= 12 && lines.join('').length <= maxCharacters) return;
  throw new FoyerError(
    'too_large',
    'This provider names more servers than one question can show. Write it in the providers file.',
  );
}

const quoted = (name: string): string => `“${plainText(name, 50).replace(/[“”"]/g, "'")}”`;

function serverLines(settings: ProviderSettings, before?: ProviderSettings): string[] {
  const [uses, earlier] = [usesOf(settings), before ? usesOf(before) : []];
  const origins = originsOf(settings);
  mustFit(origins);
  const isSame = (use: Use) =>
    earlier.some(({ role, url }) => role === use.role && url.href === use.url.href);
  const lines = origins.map((origin) => {
    const isNew = before !== undefined && !originsOf(before).includes(origin);
    const names = uses
      .filter(({ url }) => url.origin === origin)
      .map((use) => (before && !isNew && !isSame(use) ? `${use.role} (CHANGED)` : use.role));
    return `• ${isNew ? 'NEW: ' : ''}${origin} for ${[...new Set(names)].join(', ')}`;
  });
  const gone = before ? originsOf(before).filter((origin) => !origins.includes(origin)) : [];
  return [...lines, ...(gone.length > 0 ? [`No longer used: ${plainText(gone.join(', '))}`] : [])];
}

/** Says which of the account's tokens each server gets for an exchange. */
function exchangeLines({ apiTokens = [], endpoints, issuer }: ProviderSettings): string[] {
  const lines = apiTokens.flatMap(({ url, grant, subject, endpoint = endpoints.token ?? issuer ?? url }) => {
    if (grant === 'refresh_token') return [];
    const isIdToken = subject ? subject === 'id_token' : grant === 'jwt_bearer';
    return `${new URL(endpoint).origin} gets your ${isIdToken ? 'ID' : 'access'} token, in exchange for a token for ${new URL(url).origin}.`;
  });
  const distinct = [...new Set(lines)];
  mustFit(distinct, 1600);
  return distinct;
}

function siteOf(address: string): string {
  const { hostname } = new URL(address);
  if (isLoopbackHost(hostname)) return 'this computer';
  // Private suffixes count: two customers of one hosting service are not one site.
  return getDomain(hostname, { allowPrivateDomains: true }) ?? hostname;
}

function warningsAbout(settings: ProviderSettings): string[] {
  const { issuer, endpoints, apis, tokenPlacement } = settings;
  const server = endpoints.token ?? endpoints.authorization ?? issuer;
  const serverSites = [server, issuer].flatMap((address) => (address ? siteOf(address) : []));
  const others = [...new Set(apis.map(siteOf))].filter((site) => !serverSites.includes(site));
  const exchangers = [...new Set(exchangeEndpoints(settings).map(siteOf))].filter(
    (site) => !serverSites.includes(site),
  );
  return [
    exchangers.length > 0 &&
      `Another site (${exchangers.join(', ')}) gets a token of your account for an exchange. Go on only if you trust it.`,
    others.length > 0 &&
      `The API (${others.join(', ')}) and the sign-in server (${serverSites[0]}) are different sites. The API gets a token for your account at that server, so go on only if you trust it.`,
    traitsOf(settings).isImplicit &&
      'This is the legacy implicit flow: the token passes through the browser.',
    tokenPlacement && 'query' in tokenPlacement && 'The token is sent in URLs, which servers often log.',
  ].flatMap((text) => (text ? `Warning: ${text}` : []));
}

const shownApart = ['issuer', 'endpoints', 'apis', 'loginPage', 'scopes', 'redirect', 'clientSecret'];

export interface Change {
  /** These include the endpoints that the metadata names, where those are known. */
  settings: ProviderSettings;
  before?: ProviderSettings;
  scheme: string;
  notes?: string[];
}

export function changeQuestion({ settings, before, scheme, notes = [] }: Change): Question {
  const differs = (key: string): boolean =>
    before !== undefined &&
    JSON.stringify(before[key as keyof ProviderSettings]) !==
      JSON.stringify(settings[key as keyof ProviderSettings]);
  const mark = (key: string): string => (differs(key) ? ' (CHANGED)' : '');
  const changed = Object.keys({ ...before, ...settings }).filter(
    (key) => !shownApart.includes(key) && differs(key),
  );
  const warnings = warningsAbout(settings);
  return {
    title: before ? 'Change provider' : 'Add provider',
    message: before
      ? `Change the provider ${quoted(before.name)}?`
      : `Add the provider ${quoted(settings.name)}?`,
    lines: [
      'Sign-ins and tokens will go to these servers:',
      ...serverLines(settings, before),
      ...exchangeLines(settings),
      '',
      ...warnings.flatMap((warning) => [warning, '']),
      ...(changed.length > 0
        ? [`Also changed: ${changed.map((key) => labelOf(key) ?? 'APIs with their own token').join(', ')}`]
        : []),
      `Scopes${mark('scopes')}: ${plainText(settings.scopes.join(' '), 300) || 'none'}`,
      ...(usesBrowser(settings)
        ? [`Redirect${mark('redirect')}: ${plainText(redirectUri(settings, scheme))}`]
        : []),
      ...notes,
      '',
      'If you did not just ask for this, choose Cancel.',
    ],
    action: before ? 'Save' : 'Add',
    warning: warnings.length > 0,
  };
}

export function removalQuestion(settings: ProviderSettings): Question {
  return {
    title: 'Remove provider',
    message: `Remove the provider ${quoted(settings.name)}?`,
    lines: [
      `It uses ${plainText(originsOf(settings).join(', '), 800)}.`,
      'Its entry and its client secret are deleted. Its accounts stay until you sign them out.',
    ],
    action: 'Remove',
    warning: true,
  };
}

export function registrationQuestion({ name }: ProviderSettings, endpoint: string): Question {
  return {
    title: 'Register again',
    message: `Register this app again with ${quoted(name)}?`,
    lines: [`${new URL(endpoint).origin} gives it a new client ID and secret. Your accounts stay.`],
    action: 'Register',
    warning: false,
  };
}

export function contactQuestion(origins: string[]): Question {
  mustFit(origins);
  return {
    title: 'Contact server',
    message: origins.length > 1 ? 'Contact these servers?' : 'Contact this server?',
    lines: [
      ...origins.map((origin) => `• ${origin}`),
      '',
      'The app will read how to sign in there. It sends no token and saves nothing yet.',
    ],
    action: 'Contact',
    warning: false,
  };
}
