import { randomUUID } from 'node:crypto';
import { FoyerError, splitMessage } from '../../shared/errors.ts';
import type { Account, ApiDetail } from '../../shared/views.ts';
import { secretsOf, type Client, type Tokens } from '../oauth/client.ts';
import { isPermanent } from '../oauth/errors.ts';
import { apiHeaders, bearerPlacement, noteNonce, presentToken } from '../oauth/token-use.ts';
import type { Clock, Log, Send, Vault } from '../ports.ts';
import { isLocal } from '../providers/address.ts';
import type { ApiToken, Server } from '../providers/settings.ts';
import type { AccessToken, ApiAccess, Credential } from './access.ts';
import { apiProblem } from './api-grants.ts';
import { apiTokenFor, challengedScopes } from './api-tokens.ts';
import { replacedTokens } from './live-tokens.ts';
import { canRefresh, clientFor, expiresWithin, type AccountRecord } from './records.ts';
import { TokenSource, type TokenOwner } from './token-source.ts';

export interface SessionDependencies {
  vault: Vault;
  send: Send;
  clock: Clock;
  log: Log;
  /** Says that the state which the window draws may have changed. */
  changed: () => void;
}

export interface AccountProblem {
  status: Exclude<Account['status'], 'active'>;
  message: string;
  field?: string;
}

interface IssuedCredential extends Credential {
  tokens: Tokens;
  api: ApiToken | undefined;
}

const profileEndpoints = ['userinfo', 'profile', 'emails'];

/** One sign-in of one account, and the only way to its tokens. */
export class Session implements ApiAccess, TokenOwner {
  readonly client: Client;
  readonly apis: readonly string[];
  readonly ownTokenApis: readonly string[];
  readonly refreshOnStatus: readonly number[];
  readonly stepUpScopes: 'all' | 'any';
  readonly tokenHeader: string | undefined;
  readonly apiHeaders: Readonly<Record<string, string>>;
  /** Once the session has been retired, its tokens are stored under this id. */
  readonly revocationId = randomUUID();
  protocolEndpoints: readonly string[] = [];
  /** Says, by the API's URL, why the last request for its token failed. It is replaced, never changed. */
  apiProblems: Readonly<Record<string, ApiDetail['problem']>> = {};
  readonly #deps: SessionDependencies;
  readonly #own: TokenSource;
  readonly #apiSources: Map<string | undefined, TokenSource>;
  #record: AccountRecord;
  #retired?: 'replaced' | 'signed-out';
  #problem?: AccountProblem;

  constructor(deps: SessionDependencies, record: AccountRecord) {
    const { settings } = record.connection;
    const placement = settings.tokenPlacement ?? bearerPlacement;
    this.#deps = deps;
    this.#record = record;
    this.client = clientFor(record.connection, deps);
    this.apis = settings.apis;
    this.ownTokenApis = settings.apiTokens?.map(({ url }) => url) ?? [];
    this.refreshOnStatus = settings.refreshOnStatus ?? [];
    this.stepUpScopes = settings.stepUpScopes ?? 'all';
    this.apiHeaders = apiHeaders(this.client);
    this.tokenHeader = 'header' in placement ? placement.header.toLowerCase() : undefined;
    this.#own = new TokenSource(deps.log, this);
    this.#apiSources = new Map(
      settings.apiTokens?.map((api) => [api.url, new TokenSource(deps.log, this, api, this.#own)]),
    );
    this.#listEndpoints();
  }

  get record(): AccountRecord {
    return this.#record;
  }

  /** Lists the requests for a token that are under way. */
  get renewals(): Promise<unknown>[] {
    return [this.#own, ...this.#apiSources.values()].flatMap(({ renewal }) => renewal ?? []);
  }

  get isReplaced(): boolean {
    return this.#retired === 'replaced';
  }

  get local(): boolean {
    return isLocal(this.client.settings);
  }

  avatar(): string | undefined {
    return this.#record.person.picture;
  }

  /** Says why the account is not active, if it is not. */
  problem(): AccountProblem | undefined {
    const { name } = this.client.settings;
    if (this.#record.rejected) {
      const message = `${name} has ended this session. Sign in again.`;
      return this.#problem ?? { status: 'needs-sign-in', message };
    }
    if (!canRefresh(this.#record) && expiresWithin(this.#record.tokens, this.#deps.clock.now())) {
      const message = `The token has expired, and ${name} gave no refresh token to renew it with. Sign in again.`;
      return { status: 'needs-sign-in', message };
    }
    return this.#problem;
  }

  report(problem: AccountProblem | undefined): void {
    if (this.#record.rejected || problem === this.#problem) return;
    this.#problem = problem;
    this.#deps.changed();
  }

  /** A retired session stores only the tokens that were still on their way, so that they are revoked too. */
  async update(changes: Partial<AccountRecord>): Promise<void> {
    const record = { ...this.#record, ...changes };
    this.#record = { ...record, earlierTokens: replacedTokens(this.#record, record, this.#deps.clock.now()) };
    this.client.secret = record.connection.secret;
    if (!this.#retired) this.#deps.vault.set(record.id, this.#record);
    else if (changes.tokens || changes.apiTokens) this.#keepForRevocation();
    await this.#deps.vault.save();
    this.#deps.changed();
  }

  /** Takes the endpoints that a new discovery has found. */
  moveTo(server: Server): Promise<void> {
    this.client.server = server;
    this.#listEndpoints();
    return this.update({ connection: { ...this.#record.connection, server } });
  }

  keep(changes: Partial<AccountRecord>, api?: ApiToken): Promise<void> {
    if (api && this.apiProblems[api.url]) this.apiProblems = { ...this.apiProblems, [api.url]: undefined };
    if (changes.tokens && !this.#record.rejected) this.#problem = undefined;
    return this.update(changes);
  }

  fail(error: FoyerError, api: ApiToken | undefined): never {
    const refused = isPermanent(error);
    // An account keeps the settings that it signed in with, so a change to them takes a new sign-in.
    if (splitMessage(error.message).advice) error.message += ' Then sign in again.';
    else if (refused && !api && !/sign in again/i.test(error.message))
      error.message += ' If that does not help, sign in again.';
    if (api) {
      const problem = apiProblem(this.#record, api, error, this.#deps.clock.now());
      this.apiProblems = { ...this.apiProblems, [api.url]: { ...problem, field: error.field } };
      this.#deps.changed();
      throw new FoyerError(refused ? 'provider_error' : error.code, problem.message, error.field);
    }
    this.report({
      status: refused ? 'needs-sign-in' : 'offline',
      message: error.message,
      field: error.field,
    });
    throw error;
  }

  async reject(why: string): Promise<never> {
    this.#problem = { status: 'needs-sign-in', message: `${why} Sign in again.` };
    await this.update({ rejected: true, refreshPending: undefined });
    throw this.#signInRequired();
  }

  /** Makes the session start no more requests for a token. */
  retire(reason: 'replaced' | 'signed-out'): void {
    this.#retired = reason;
    this.#keepForRevocation();
  }

  /** Makes a replaced session the account's own again. */
  resume(): Promise<void> {
    this.#retired = undefined;
    this.#deps.vault.delete(this.revocationId);
    return this.update({});
  }

  #keepForRevocation(): void {
    const { connection, tokens, apiTokens, earlierTokens, rejected, identity } = this.#record;
    const signIn = { connection, tokens, apiTokens, earlierTokens, rejected, identity };
    const id = this.revocationId;
    this.#deps.vault.set(id, { kind: 'revocation', id, accountId: this.#record.id, ...signIn });
  }

  requireRenewable(api: ApiToken | undefined): void {
    this.#requireSignedIn();
    if (!this.#isRenewable(api)) {
      this.#deps.changed();
      throw this.#signInRequired();
    }
    if (this.#retired)
      throw new FoyerError('cancelled', 'The account changed while the call was waiting. Send it again.');
  }

  #signInRequired(): FoyerError {
    const message = this.#retired === 'signed-out' ? undefined : this.problem()?.message;
    return new FoyerError('sign_in_required', message ?? 'This account has been signed out. Sign in again.');
  }

  async credential(url?: URL): Promise<Credential> {
    this.#requireSignedIn();
    const api = url && apiTokenFor(this.client.settings, url);
    return this.#credentialOf(await this.#sourceOf(api).token(), api);
  }

  async replace(refused: Credential, url: URL, method = 'GET'): Promise<Credential | undefined> {
    this.#requireSignedIn();
    const { tokens, api } = refused as IssuedCredential;
    const newer =
      this.#canReplace(api) && (await this.#sourceOf(api).replaceFor(`${method} ${url.href}`, tokens));
    return newer ? this.#credentialOf(newer, api) : undefined;
  }

  async accessToken({ url, rejected }: { url?: URL; rejected?: string }): Promise<AccessToken> {
    this.#requireSignedIn();
    const api = url && apiTokenFor(this.client.settings, url);
    const source = this.#sourceOf(api);
    const replacing = rejected !== undefined && this.#isRenewable(api);
    const tokens = await (replacing ? source.replace(rejected) : source.token());
    if (tokens.access === rejected && !this.#canReplace(api)) throw this.#signInRequired();
    this.#requireSignedIn();
    if (tokens.type === 'dpop')
      throw new FoyerError('not_allowed', 'This token works only with its DPoP key. Use createFetch.');
    return { accessToken: tokens.access, expiresAt: tokens.expiresAt };
  }

  #sourceOf(api: ApiToken | undefined): TokenSource {
    return this.#apiSources.get(api?.url) ?? this.#own;
  }

  #isRenewable(api: ApiToken | undefined): boolean {
    return api !== undefined || canRefresh(this.#record);
  }

  /** Without a refresh token, a refusal of the token is the end of the session. */
  #canReplace(api: ApiToken | undefined): boolean {
    if (this.#isRenewable(api)) return true;
    const message = `${this.client.settings.name} refused this account's token. Sign in again.`;
    this.report({ status: 'needs-sign-in', message });
    return false;
  }

  #requireSignedIn(): void {
    if (this.#retired === 'signed-out' || this.#record.rejected) throw this.#signInRequired();
  }

  #credentialOf(tokens: Tokens, api: ApiToken | undefined): IssuedCredential {
    this.#requireSignedIn();
    return {
      tokens,
      api,
      secrets: secretsOf(tokens),
      authorize: (method, url) => presentToken(this.client, tokens, method, url),
      observe: (url, response, method = 'GET') => {
        const { status, headers } = response;
        if (status < 400 && !api) this.report(undefined);
        if (status !== 401 && !this.refreshOnStatus.includes(status))
          this.#sourceOf(api).noteAccepted(`${method} ${url.href}`);
        const challenged = api && status >= 400 && challengedScopes(this.#record, api, headers);
        if (challenged) void this.update({ challengedScopes: challenged });
        return noteNonce(this.client, url, response);
      },
    };
  }

  /** An endpoint that has moved stays on the list, since its old address may still issue tokens. */
  #listEndpoints(): void {
    const { server, settings } = this.client;
    const own = Object.entries<string | undefined>({ ...server.endpoints }).flatMap(([name, url]) =>
      url === undefined || profileEndpoints.includes(name) ? [] : [url],
    );
    const exchanges = settings.apiTokens?.flatMap(({ endpoint }) => endpoint ?? []) ?? [];
    this.protocolEndpoints = [...new Set([...this.protocolEndpoints, ...own, ...exchanges])];
  }
}
