import { toFailure, UnclearFailure, type Failure } from '../../shared/errors.ts';
import type { StepUp } from '../../shared/views.ts';
import type { Client, TokenResponse, Tokens } from '../oauth/client.ts';
import { isOAuthError, isPermanent, needsInteraction, OAuthError, redact } from '../oauth/errors.ts';
import { unavailable } from '../oauth/http-status.ts';
import { hasSameSubject } from '../oauth/id-token.ts';
import { exchangeToken, renewToken } from '../oauth/renewal.ts';
import { grantedScopes } from '../oauth/scopes.ts';
import type { HttpResponse, TraceLabel } from '../ports.ts';
import type { ApiToken } from '../providers/settings.ts';
import { isOwnClient, ownScopes, subjectOf } from './api-tokens.ts';
import type { AccountRecord } from './records.ts';
import { rediscover } from './rediscovery.ts';
import type { Session } from './session.ts';

export interface RefreshFailure {
  kind: 'try-later';
  failure: Failure;
  /** The server refused, but did not say that the grant has ended. A new sign-in may be the only cure. */
  permanent: boolean;
  /** The server may have rotated the refresh token, in a response that never arrived. */
  lost?: boolean;
  /** The milliseconds of the response's `Retry-After`. */
  retryAfter?: number;
  /** The server refused an API's token in words that may mean that the account's own is no longer good. */
  blamesGrant?: boolean;
  /** A new sign-in that asks for this may cure the refusal of an API's token. */
  consent?: StepUp;
}

export type RefreshOutcome =
  /** `changes` takes the latest record, since other tokens may have arrived meanwhile. */
  | { kind: 'refreshed'; tokens: Tokens; changes: (record: AccountRecord) => Partial<AccountRecord> }
  | { kind: 'rejected'; why: string }
  | RefreshFailure;

type Head = Pick<HttpResponse, 'status' | 'headers'>;
type FailedAttempt = { error: unknown; head?: Head };
type Attempt = { response: TokenResponse; trace?: TraceLabel } | FailedAttempt;

const immediateRetries = 2;

function request(client: Client, record: AccountRecord, api: ApiToken | undefined): Promise<TokenResponse> {
  const { settings } = client;
  const { tokens, redirectUri } = record;
  if (api && api.grant !== 'refresh_token') {
    const type = subjectOf(api);
    const token = (type === 'id_token' ? tokens.idToken : tokens.access) ?? '';
    return exchangeToken(client, api, { type, token }, isOwnClient(record.connection, api));
  }
  const refreshToken = settings.grant === 'client_credentials' ? undefined : tokens.refresh;
  const renew = (scopes: string[] | undefined) =>
    renewToken(client, {
      refreshToken,
      redirectUri,
      scopes,
      resource: (api ?? settings).resource,
      audience: api?.audience,
    });
  if (api) return renew(api.scopes);
  if (refreshToken === undefined) return renew(ownScopes(record));
  if (!settings.refreshWithScope) return renew(undefined);
  // Granted scopes are often spelled differently, so they are sent only to a server that insists (RFC 6749 §6).
  return renew(ownScopes(record)).catch((error: unknown) => {
    if (!isOAuthError(error, 'invalid_scope')) throw error;
    return renew(record.grantedScopes);
  });
}

/** Sends the request, and keeps the status and headers of a response that gave no token. */
async function attempt({ client, record }: Session, api: ApiToken | undefined): Promise<Attempt> {
  let head: Head | undefined;
  let trace: TraceLabel | undefined;
  const send: Client['send'] = async (outgoing) => {
    head = undefined;
    trace = outgoing.trace;
    return (head = await client.send(outgoing));
  };
  return request({ ...client, send }, record, api).then(
    (response) => ({ response, trace }),
    (error: unknown) => ({ error, head }),
  );
}

/** A gateway's 502 or 504 also leaves open whether the server behind it acted. */
function wasLost(result: Attempt): boolean {
  if ('response' in result || result.head?.headers['retry-after'] !== undefined) return false;
  const { error, head } = result;
  if (error instanceof UnclearFailure || toFailure(error).code === 'timeout') return true;
  return [502, 504].includes(head?.status ?? 0);
}

const probes = new WeakMap<Session, { at: number; moved: boolean }>();

/**
 * Tells whether the failed token endpoint should be looked up again now. An outage must fail fast, so there
 * the metadata is read in the background, at most once a minute, and a move counts for the next refresh.
 */
function mayHaveMoved(session: Session, { error, head }: FailedAttempt): boolean {
  if (head?.status === 400 || head?.status === 401) return !(error instanceof OAuthError);
  if (head && head.status < 500) return ![408, 429].includes(head.status);
  const now = session.client.clock.now();
  const last = probes.get(session);
  if (last?.moved) return true;
  if (last && Math.abs(now - last.at) < 60_000) return false;
  const probe = { at: now, moved: false };
  probes.set(session, probe);
  void rediscover(session.client, 'token').then((found) => (probe.moved = found !== undefined));
  return false;
}

/** Reads seconds or a date, and measures a date against the server's own clock (RFC 9110 §10.2.3). */
function retryAfter(head: Head | undefined, now: number): number | undefined {
  const value = head?.headers['retry-after']?.trim();
  if (!value) return undefined;
  if (/^\d+(\.\d+)?$/.test(value)) return Number(value) * 1000;
  const wait = Date.parse(value) - (Date.parse(head?.headers.date ?? '') || now);
  return wait > 0 ? wait : undefined;
}

/** Asks for a token. Only the provider's own word about the grant rejects; all else leaves the session be. */
export async function refresh(session: Session, api?: ApiToken): Promise<RefreshOutcome> {
  const { client } = session;
  const { name, grant } = client.settings;
  let result = await attempt(session, api);
  let lost = wasLost(result);
  // A provider takes a rotated refresh token for a few seconds at most. A timeout is not sat through twice.
  for (let retries = 0; retries < immediateRetries && wasLost(result); retries++) {
    if ('error' in result && toFailure(result.error).code === 'timeout') break;
    // A replayed token could end a grant that the new sign-in shares.
    if (session.isReplaced) break;
    result = await attempt(session, api);
  }
  if ('error' in result && !api?.endpoint && mayHaveMoved(session, result)) {
    const moved = await rediscover(client, 'token');
    if (moved && 'origin' in moved) {
      const message = `${name} now issues its tokens at ${moved.origin}, where this session's tokens have never been sent. Sign in again to use that address.`;
      return { kind: 'try-later', failure: { code: 'sign_in_required', message }, permanent: true };
    }
    probes.delete(session);
    if (moved) {
      await session.moveTo(moved.server);
      result = await attempt(session, api);
      lost ||= wasLost(result);
    }
  }
  if ('response' in result) return accept(session, api, result);

  const { head } = result;
  // A rate limit says nothing about the grant, whichever error code comes with it.
  const error = head?.status === 429 && isPermanent(result.error) ? unavailable(client, 429) : result.error;
  const service = grant === 'client_credentials';
  if (!api && (isOAuthError(error, 'invalid_grant') || (service && isOAuthError(error, 'invalid_client')))) {
    return { kind: 'rejected', why: `${name} has ended this session.` };
  }
  const { code, message } = toFailure(error);
  return {
    kind: 'try-later',
    failure: { code, message: redact(message, session.secrets()) },
    permanent: isPermanent(error),
    lost: lost && !service,
    retryAfter: retryAfter(head, client.clock.now()),
    ...(api && isPermanent(error) && explainRefusal(session, api, error)),
  };
}

/** Names the cure for a refusal of one API's token. The account itself is unharmed. */
function explainRefusal(session: Session, api: ApiToken, error: OAuthError): Partial<RefreshFailure> {
  const { settings } = session.client;
  const byRefresh = api.grant === 'refresh_token';
  // Entra reports missing consent as `invalid_grant`, and oidc-provider as `invalid_scope` or `invalid_target`.
  const ungranted = isOAuthError(error, 'invalid_grant', 'invalid_scope', 'invalid_target', 'access_denied');
  const consent =
    settings.grant !== 'client_credentials' && (needsInteraction(error) || (byRefresh && ungranted));
  const check = `check this API's "token" in "apis" for "${settings.id}", and that its server allows the client this grant.`;
  const cure = consent
    ? `Sign in again and allow this API. If that does not help, ${check}`
    : `If it repeats, ${check}`;
  return {
    failure: { code: 'provider_error', message: `${redact(error.message, session.secrets())} ${cure}` },
    // RFC 8693 §2.2.2 reports a subject token that is no longer good as `invalid_request`.
    blamesGrant:
      isOAuthError(error, 'invalid_grant') || (!byRefresh && isOAuthError(error, 'invalid_request')),
    consent: consent ? { scopes: byRefresh ? api.scopes : undefined } : undefined,
  };
}

function accept(
  { client, record }: Session,
  api: ApiToken | undefined,
  { response, trace }: { response: TokenResponse; trace?: TraceLabel },
): RefreshOutcome {
  const { subject } = record;
  const { refresh: rotated, idToken, ...access } = response.tokens;
  const exchanged = api !== undefined && api.grant !== 'refresh_token';
  if (!exchanged && subject !== undefined && idToken && !hasSameSubject(client, idToken, subject)) {
    if (trace) trace.failed = 'the ID token has another "sub", "iss", "aud" or "azp" than the session';
    const why = `${client.settings.name} renewed the session for somebody else, so its response was refused.`;
    return { kind: 'rejected', why };
  }
  // A refresh for any API rotates the account's one refresh token. An exchange's is kept only to be revoked.
  const shared = {
    refresh: rotated ?? record.tokens.refresh,
    idToken: subject === undefined ? undefined : (idToken ?? record.tokens.idToken),
  };
  if (!api) {
    const tokens = { ...access, ...shared };
    const granted = grantedScopes(record.grantedScopes, { ...response, tokens });
    return { kind: 'refreshed', tokens, changes: () => ({ tokens, grantedScopes: granted }) };
  }
  const tokens = exchanged ? response.tokens : access;
  const scopes = grantedScopes(api.scopes ?? [], response);
  return {
    kind: 'refreshed',
    tokens,
    changes: (latest) => ({
      apiTokens: { ...latest.apiTokens, [api.url]: { tokens, scopes } },
      ...(!exchanged && { tokens: { ...latest.tokens, ...shared } }),
    }),
  };
}
