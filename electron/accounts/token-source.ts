// When a token is renewed, and what follows from the response. The requests are in `oauth/grants.ts`.
import { FoyerError } from '../../shared/errors.ts';
import { traitsOf } from '../../shared/grants.ts';
import type { Client, TokenResponse, Tokens } from '../oauth/client.ts';
import { isOAuthError, isPermanent } from '../oauth/errors.ts';
import { unavailable } from '../oauth/http-status.ts';
import { busyError, isLostResponse, retryAfter, type ResponseHead } from '../oauth/retry.ts';
import { grantedScopes } from '../oauth/scopes.ts';
import type { Log } from '../ports.ts';
import type { ApiToken, Server } from '../providers/settings.ts';
import { exchangeClient, isInvalidGrant, missingGrant, needsNewIdToken } from './api-grants.ts';
import { apiScopes, ownScopes, subjectOf } from './api-tokens.ts';
import { canRefresh, expiresWithin, type AccountRecord } from './records.ts';
import { followTokenEndpoint } from './rediscovery.ts';

/** The session that a source obtains tokens for. */
export interface TokenOwner {
  readonly client: Client;
  readonly record: AccountRecord;
  /** A new sign-in has taken the session's place. */
  readonly isReplaced: boolean;
  /** Fails unless a new token can be had and stored. A rotated one that is not stored would end the session. */
  requireRenewable(api: ApiToken | undefined): void;
  /** Resolves when the changes are on disk. */
  keep(changes: Partial<AccountRecord>, api?: ApiToken): Promise<void>;
  moveTo(server: Server): Promise<void>;
  /** Records that the provider has ended the session, and fails with the reason. */
  reject(why: string): Promise<never>;
  /** Shows why there is no token, and fails with the reason. */
  fail(error: FoyerError, api: ApiToken | undefined): never;
}

// The start must not wait for the protocol's libraries.
const grants = () => import('../oauth/grants.ts');

const earlyMilliseconds = 30_000;
const immediateRetries = 2;
/** After a lost response, these retries fall within the grace periods that providers give a rotated token. */
const recoverySeconds = [1, 2, 4, 8, 15, 30];
/** The pause after one, two and more renewals in a row that did not satisfy an API. */
const backoffSeconds = [0, 30, 60, 120];

/** Holds one access token: the sign-in's own, or that of one API. Callers that need a new one share a renewal. */
export class TokenSource {
  readonly #log: Log;
  readonly #owner: TokenOwner;
  readonly #api: ApiToken | undefined;
  /** The source of the sign-in's own token, which may be this one. */
  readonly #own: TokenSource;
  /** Tells whether the token comes from a refresh, and not from an exchange. */
  readonly #isRefresh: boolean;
  /** The request spends the refresh token. A service account has none. */
  readonly #mayRotate: boolean;
  /** An account's refreshes share this, and take turns so that none sends a token that another has rotated. */
  readonly #endpoint: { turn: Promise<unknown>; notBefore: number };
  #held: Tokens | undefined;
  #renewal?: Promise<Tokens>;
  #renewedEarly?: Tokens;
  /** The request that an API last accepted, and the one whose refusal last caused a renewal. */
  #accepted?: string;
  #refused?: string;
  #replacing = false;
  #futileRenewals = 0;
  /** This API was last refused a token although the sign-in's own was good. */
  #refusedAlone = false;
  #stopRecovery?: () => void;

  constructor(log: Log, owner: TokenOwner, api?: ApiToken, own?: TokenSource) {
    this.#log = log;
    this.#owner = owner;
    this.#api = api;
    this.#own = own ?? this;
    this.#isRefresh = !api || api.grant === 'refresh_token';
    this.#mayRotate = this.#isRefresh && !traitsOf(owner.client.settings).isService;
    this.#endpoint = own && this.#isRefresh ? own.#endpoint : { turn: Promise.resolve(), notBefore: 0 };
    this.#held = api ? owner.record.apiTokens?.[api.url]?.tokens : owner.record.tokens;
    if (!api && owner.record.refreshPending) this.#recover([0, ...recoverySeconds]);
  }

  /** The renewal that is under way. It ends when the new token is on disk. */
  get renewal(): Promise<Tokens> | undefined {
    return this.#renewal;
  }

  /** A token that is about to expire is returned at once, and renewed in the background. */
  async token(): Promise<Tokens> {
    const [held, now] = [this.#held, this.#owner.client.clock.now()];
    if (!held || expiresWithin(held, now)) return this.#renew();
    if (this.#replacing) return this.#renew().catch(() => held);
    if (this.#renewedEarly !== held && expiresWithin(held, now, earlyMilliseconds)) {
      this.#renewedEarly = held;
      this.#renew().catch(() => undefined);
    }
    return held;
  }

  /** Gives a token other than the one that a server has refused. */
  async replace(refused: string): Promise<Tokens> {
    if (refused !== this.#held?.access) return this.token();
    this.#replacing = true;
    return this.#renew().finally(() => (this.#replacing = false));
  }

  /**
   * The same for a request that an API has refused. An API that refuses fresh tokens too has another reason, so
   * this backs off and gives undefined, unless the request is the one that last worked.
   */
  async replaceFor(request: string, refused: Tokens): Promise<Tokens | undefined> {
    if (refused !== this.#held || this.#renewal) return this.replace(refused.access);
    const pause = backoffSeconds.slice(0, this.#futileRenewals).at(-1) ?? 0;
    const age = Math.abs(this.#owner.client.clock.now() - refused.obtainedAt);
    if (age < pause * 1000 && request !== this.#accepted) return undefined;
    const tokens = await this.replace(refused.access);
    if (request === this.#accepted) this.#accepted = undefined;
    this.#refused = request;
    this.#futileRenewals++;
    return tokens;
  }

  noteAccepted(request: string): void {
    this.#accepted = request;
    if (request === this.#refused) this.#futileRenewals = 0;
  }

  #renew(): Promise<Tokens> {
    return (this.#renewal ??= (this.#api ? this.#obtainFor(this.#api) : this.#obtain())
      .then((result) => (result instanceof FoyerError ? this.#owner.fail(result, this.#api) : result))
      .then((tokens) => (this.#held = tokens))
      .finally(() => (this.#renewal = undefined)));
  }

  /** An API's token rests on the sign-in's, which is renewed first if it has expired or may be at fault. */
  async #obtainFor(api: ApiToken): Promise<Tokens | FoyerError> {
    const { record, client } = this.#owner;
    const missing = missingGrant(record, api);
    if (missing) return missing;
    if (!this.#isRefresh && subjectOf(api) === 'access_token') await this.#own.token();
    else if (needsNewIdToken(record, api, client.clock.now())) await this.#own.#renew();
    let result = await this.#obtain();
    // The refusal may be about the whole session, and only a plain refresh can tell.
    const isUntested = !this.#refusedAlone && this.#owner.record.tokens.access === record.tokens.access;
    if (isInvalidGrant(result, api) && isUntested && canRefresh(record)) {
      await this.#own.#renew();
      if (!this.#isRefresh) result = await this.#obtain();
    }
    this.#refusedAlone = isInvalidGrant(result, api);
    return result;
  }

  #obtain(): Promise<Tokens | FoyerError> {
    const result = this.#endpoint.turn.then(() => this.#request());
    this.#endpoint.turn = result.catch(() => undefined);
    return result;
  }

  /** Only the provider's own word about the grant ends the session. Any other failure is returned. */
  async #request(): Promise<Tokens | FoyerError> {
    const [owner, api] = [this.#owner, this.#api];
    const { settings } = owner.client;
    // After a crash between the provider's rotation and our write, this tells the next start to ask again.
    const marking = this.#mayRotate && canRefresh(owner.record) && !owner.record.refreshPending;
    await Promise.all([marking && owner.keep({ refreshPending: true }), grants()]);
    owner.requireRenewable(api);
    const result = this.#askedToWait() ?? (await this.#sendWithRetries());
    const log = (outcome: 'refreshed' | 'rejected' | 'try-later') =>
      this.#log({ event: 'refresh', providerId: settings.id, outcome });
    const isAnswered = this.#mayRotate && (!(result instanceof FoyerError) || isPermanent(result));
    if (isAnswered) this.#own.#recover([]);
    if (!(result instanceof FoyerError)) {
      log('refreshed');
      return this.#save(result);
    }
    const swapped = isOAuthError(result, 'different_subject');
    const ended = traitsOf(settings).isService ? ['invalid_grant', 'invalid_client'] : ['invalid_grant'];
    const rejected = swapped || (!api && isOAuthError(result, ...ended));
    log(rejected ? 'rejected' : 'try-later');
    if (rejected) return owner.reject(swapped ? result.message : `${settings.name} has ended this session.`);
    if (isAnswered) await owner.keep({ refreshPending: undefined });
    return this.#askedToWait() ?? result;
  }

  /** Asks again at once if the response was lost, or if the endpoint has moved. */
  async #sendWithRetries(retries = immediateRetries): Promise<TokenResponse | FoyerError> {
    const owner = this.#owner;
    const { client } = owner;
    let head: ResponseHead | undefined;
    const send: Client['send'] = async (request) => {
      head = undefined;
      return (head = await client.send(request));
    };
    try {
      return await this.#grant({ ...client, send, api: this.#api });
    } catch (error) {
      if (!(error instanceof FoyerError)) throw error;
      const wait = retryAfter(head, client.clock.now());
      if (wait) this.#endpoint.notBefore = client.clock.now() + wait;
      // A rate limit says nothing about the grant, whichever error code comes with it.
      if (head?.status === 429) return isPermanent(error) ? unavailable(client, 429) : error;
      if (isLostResponse(error, head)) {
        if (this.#mayRotate && !this.#own.#stopRecovery) this.#own.#recover(recoverySeconds);
        // A timeout is not sat through twice, and a replayed token could end a grant that a new sign-in shares.
        if (retries > 0 && error.code !== 'timeout' && !owner.isReplaced)
          return this.#sendWithRetries(retries - 1);
      }
      const moved = !this.#api?.endpoint && (await followTokenEndpoint(owner, error, head));
      return moved === true ? this.#sendWithRetries(0) : moved || error;
    }
  }

  async #grant(client: Client): Promise<TokenResponse> {
    const { clientCredentialsGrant, jwtBearerGrant, refreshTokenGrant, tokenExchangeGrant } = await grants();
    const [{ record }, api] = [this.#owner, this.#api];
    const { tokens, subject, redirectUri } = record;
    const target = api
      ? { scopes: apiScopes(record, api), resource: api.resource ?? [], audience: api.audience }
      : { scopes: ownScopes(record) };
    if (api && !this.#isRefresh) {
      const type = subjectOf(api);
      const token = (type === 'id_token' ? tokens.idToken : tokens.access) ?? '';
      return api.grant === 'jwt_bearer'
        ? jwtBearerGrant(exchangeClient(client, api), token, target)
        : tokenExchangeGrant(exchangeClient(client, api), { type, token }, target);
    }
    if (traitsOf(client.settings).isService) return clientCredentialsGrant(client, target);
    const refresh = (scopes: string[]) =>
      refreshTokenGrant(client, tokens.refresh ?? '', { ...target, scopes, subject, redirectUri });
    if (api || !client.settings.refreshWithScope) return refresh(api ? target.scopes : []);
    // Granted scopes are often spelled differently, so they are sent only to a server that insists (RFC 6749 §6).
    return refresh(target.scopes).catch((error: unknown) => {
      if (!isOAuthError(error, 'invalid_scope')) throw error;
      return refresh(record.grantedScopes);
    });
  }

  /** A refresh for any API rotates the account's one refresh token. An exchange's is kept only to be revoked. */
  async #save(response: TokenResponse): Promise<Tokens> {
    const [{ record }, api] = [this.#owner, this.#api];
    const { refresh = record.tokens.refresh, idToken = record.tokens.idToken, ...access } = response.tokens;
    const shared = { refresh, idToken: record.subject === undefined ? undefined : idToken };
    const own = { ...(api ? record.tokens : access), ...shared };
    const changes: Partial<AccountRecord> = this.#isRefresh ? { tokens: own, refreshPending: undefined } : {};
    const tokens = !api ? own : this.#isRefresh ? access : response.tokens;
    const scopes = grantedScopes(api ? apiScopes(record, api) : record.grantedScopes, {
      ...response,
      tokens,
    });
    if (api) changes.apiTokens = { ...record.apiTokens, [api.url]: { tokens, scopes } };
    else changes.grantedScopes = scopes;
    await this.#owner.keep(changes, api);
    return tokens;
  }

  #askedToWait(): FoyerError | undefined {
    const { clock, settings } = this.#owner.client;
    const server = this.#api?.endpoint ? new URL(this.#api.endpoint).host : settings.name;
    return busyError(server, this.#endpoint.notBefore - clock.now());
  }

  /** Refreshes after each of these waits until the provider answers, even if no call asks for a token. */
  #recover([seconds, ...later]: number[]): void {
    this.#stopRecovery?.();
    const retry = () => this.#renew().catch(() => this.#stopRecovery && this.#recover(later));
    const { clock } = this.#owner.client;
    this.#stopRecovery = seconds === undefined ? undefined : clock.after(seconds * 1000, () => void retry());
  }
}
