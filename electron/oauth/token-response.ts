import type { ProviderSettings } from '../providers/settings.ts';
import { secretsOf, type Client, type TokenResponse } from './client.ts';
import { invalidResponse, redact } from './errors.ts';
import { asScope, asSeconds, asText, isObject, jwtPayload, valueAt, type Fields } from './json.ts';

/** A token of these types needs a proof that the app cannot make. Any other name is taken for "Bearer". */
const proofOfPossession = /^(mac|pop|hawk|holder.of.key)$/;
/** No lifetime is this many seconds long, so a larger number is a date. */
const earliestDate = 1e9;

const accessTokenIn = (fields: Fields): string | undefined =>
  asText(fields.access_token ?? fields.accessToken)?.trim();

/** Finds a nested token, so that a message can name the path. A name that could be a secret is passed over. */
function pathOfToken(fields: object, depth = 3): string | undefined {
  for (const [name, value] of Object.entries(fields) as [string, unknown][]) {
    if (typeof value !== 'object' || value === null || !/^([a-z_]{1,20}|\d)$/i.test(name)) continue;
    if (isObject(value) && accessTokenIn(value)) return name;
    const rest = depth > 1 && pathOfToken(value, depth - 1);
    if (rest) return `${name}.${rest}`;
  }
  return undefined;
}

function secondsUntil(date: unknown, now: number): number | undefined {
  const text = asText(date) ?? '';
  const number = Number(text);
  const milliseconds = Number.isNaN(number) ? Date.parse(text) : number < 1e11 ? number * 1000 : number;
  return asSeconds((milliseconds - now) / 1000);
}

/** Reads `expires_in`, or else a date, or else the lifetime that an access token in JWT form states. */
function lifetimeOf(fields: Fields, accessToken: string, now: number): number | undefined {
  const stated = asText(fields.expires_in ?? fields.expiresIn ?? fields.expires);
  if (Number(stated) < earliestDate) return asSeconds(stated);
  const date = stated ?? fields.expires_at ?? fields.expiresAt ?? fields.expires_on;
  const { exp, iat } = jwtPayload(accessToken) ?? {};
  // The difference of the two claims holds even if this computer's clock is wrong.
  return (
    secondsUntil(date, now) ??
    (iat === undefined ? secondsUntil(exp, now) : asSeconds(Number(exp) - Number(iat)))
  );
}

function noToken({ id, name, tokenResponsePath }: ProviderSettings, fields: Fields): Error {
  const path = pathOfToken(fields);
  const setPath = path ? `Set "tokenResponsePath": "${path}"` : 'Correct "tokenResponsePath" and the scopes';
  if (tokenResponsePath) {
    return invalidResponse(name, `it has no "access_token" under "${tokenResponsePath}"`, {
      advice: `${setPath} for "${id}".`,
    });
  }
  const advice = path
    ? `The token is nested. ${setPath} for "${id}".`
    : fields.id_token
      ? `The provider gave only an ID token, as some do when no API is asked for. Add an API's scope to "scopes" for "${id}".`
      : `Check endpoints.token and "clientId" for "${id}".`;
  return invalidResponse(name, 'it has no "access_token"', { advice });
}

function tokenTypeOf({ settings, dpopKey }: Client, fields: Fields, nested: boolean): 'bearer' | 'dpop' {
  const { id, name } = settings;
  const type =
    asText(fields.token_type ?? fields.tokenType)
      ?.trim()
      .toLowerCase() ?? 'bearer';
  if (type === 'bearer' || (type === 'dpop' && dpopKey)) return type;
  if (type === 'dpop') {
    throw invalidResponse(name, 'it is a DPoP token, unasked for', {
      advice: `Set "dpop": true for "${id}".`,
    });
  }
  if (proofOfPossession.test(type)) {
    const advice = 'Have the provider issue bearer or DPoP tokens to this client.';
    throw invalidResponse(name, `its "token_type" is ${type}`, { advice });
  }
  // Beside a second token, one of an unknown type may stand for somebody else, such as the client's bot.
  const path = nested ? undefined : pathOfToken(fields);
  if (path === undefined) return 'bearer';
  const advice = `It holds a second token. If that is the person's, set "tokenResponsePath": "${path}" for "${id}".`;
  throw invalidResponse(name, 'its "token_type" is not Bearer', { advice });
}

/**
 * Reads a token response (RFC 6749 §5.1), with the deviations whose meaning is plain. Where `mayBeFlat` is
 * set, a response with nothing under `tokenResponsePath` is read from the top.
 */
export function readTokenResponse(client: Client, fields: Fields, { mayBeFlat = false } = {}): TokenResponse {
  const { settings } = client;
  const path = settings.tokenResponsePath;
  const inner = path ? valueAt(fields, path) : undefined;
  const nested = isObject(inner) && accessTokenIn(inner) !== undefined;
  const source = nested ? inner : fields;
  // Some providers put the header's scheme before the token, and the app adds that itself.
  const access = accessTokenIn(source)?.replace(settings.tokenPlacement ? '' : /^Bearer +/i, '');
  if (access === undefined || (path && !nested && !mayBeFlat)) throw noToken(settings, fields);
  // A token is printable ASCII (RFC 6749 §A.12). Any other character could break out of a header.
  if (!/^[\x20-\x7e]+$/.test(access)) throw invalidResponse(settings.name, 'the access token is not ASCII');

  const obtainedAt = client.clock.now();
  const lifetime = lifetimeOf(source, access, obtainedAt);
  const tokens = {
    access,
    type: tokenTypeOf(client, source, nested),
    obtainedAt,
    expiresAt: lifetime && Math.round(obtainedAt + lifetime * 1000),
    refresh: asText(source.refresh_token ?? source.refreshToken),
    idToken: asText(source.id_token ?? source.idToken ?? fields.id_token),
  };
  // The granted scopes go to the window.
  const scope = asScope(source.scope ?? source.scopes);
  return { tokens, scope: scope && redact(scope, secretsOf(tokens)), fields };
}
