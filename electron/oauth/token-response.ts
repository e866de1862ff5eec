import * as oauth from 'oauth4webapi';
import { setUp } from '../../shared/errors.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { redactor } from '../redaction/redactor.ts';
import { secretsOf, type Client, type TokenResponse, type Tokens } from './client.ts';
import { parties } from './endpoint.ts';
import { invalidResponse, sanitizeProviderText } from './errors.ts';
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
    if (sanitizeProviderText(name) !== name) continue;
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

function noToken({ name, tokenResponsePath }: ProviderSettings, fields: Fields): Error {
  const path = pathOfToken(fields);
  const advice = path
    ? `Set "tokenResponsePath": "${path}".`
    : tokenResponsePath
      ? 'Correct "tokenResponsePath".'
      : fields.id_token
        ? 'It has only an ID token, so add an API’s scope to "scopes".'
        : 'Check "endpoints.token".';
  const where = tokenResponsePath ? ` under ${tokenResponsePath}` : '';
  return invalidResponse(name, `it has no "access_token"${where}`, setUp(advice));
}

function wrongType({ name }: ProviderSettings, type: string, fields: Fields): Error {
  const advice =
    type === 'dpop'
      ? 'Turn "dpop" on.'
      : proofOfPossession.test(type)
        ? 'Have the provider issue bearer or DPoP tokens to this client.'
        : `It holds a second token. If that is the person's, set "tokenResponsePath": "${pathOfToken(fields)}".`;
  return invalidResponse(name, 'its "token_type" is not Bearer', setUp(advice), type);
}

/** Puts the deviations whose meaning is plain into the form of RFC 6749 §5.1. */
function normalize({ settings, clock }: Client, source: Fields, nested: boolean) {
  // Some providers put the header's scheme before the token, and the app adds that itself.
  const access = accessTokenIn(source)?.replace(settings.tokenPlacement ? '' : /^Bearer +/i, '');
  const type =
    asText(source.token_type ?? source.tokenType)
      ?.trim()
      .toLowerCase() ?? 'bearer';
  // Beside a second token, one of an unknown type may stand for somebody else, such as the client's bot.
  const isBearer = type !== 'dpop' && !proofOfPossession.test(type) && (nested || !pathOfToken(source));
  return {
    access_token: access,
    token_type: isBearer ? 'bearer' : type,
    expires_in: access && lifetimeOf(source, access, clock.now()),
    refresh_token: asText(source.refresh_token ?? source.refreshToken),
    scope: asScope(source.scope ?? source.scopes),
  };
}

/**
 * Normalises a token response, and has oauth4webapi judge it. The ID token is left to `id-token.ts`. Where
 * `mayBeFlat` is set, a response with nothing under `tokenResponsePath` is read from the top.
 */
export async function readTokenResponse(
  client: Client,
  fields: Fields,
  { mayBeFlat = false } = {},
): Promise<TokenResponse> {
  const { settings } = client;
  const path = settings.tokenResponsePath;
  const inner = path ? valueAt(fields, path) : undefined;
  const nested = isObject(inner) && accessTokenIn(inner) !== undefined;
  const source = nested ? inner : path && !mayBeFlat ? {} : fields;
  const obtainedAt = client.clock.now();
  const normalized = normalize(client, source, nested);
  const judged = await oauth
    .processGenericTokenEndpointResponse(...parties(client), Response.json(normalized))
    .catch((error: unknown) => {
      // The library's error is dropped, since its cause holds the tokens.
      const isType = error instanceof oauth.UnsupportedOperationError;
      throw isType ? wrongType(settings, normalized.token_type, fields) : noToken(settings, fields);
    });
  if (judged.token_type === 'dpop' && !client.dpopKey) throw wrongType(settings, 'dpop', fields);
  // A token is printable ASCII (RFC 6749 §A.12). Any other character could break out of a header.
  if (!/^[\x20-\x7e]+$/.test(judged.access_token))
    throw invalidResponse(settings.name, 'the access token is not ASCII');

  const tokens: Tokens = {
    access: judged.access_token,
    type: judged.token_type === 'dpop' ? 'dpop' : 'bearer',
    obtainedAt,
    expiresAt: judged.expires_in && Math.round(obtainedAt + judged.expires_in * 1000),
    refresh: judged.refresh_token,
    idToken: asText(source.id_token ?? source.idToken ?? fields.id_token),
  };
  redactor.learn(secretsOf(tokens));
  // A later request names the granted scopes, in the browser's address too.
  return { tokens, scope: judged.scope && redactor.text(judged.scope, secretsOf(tokens)), fields };
}
