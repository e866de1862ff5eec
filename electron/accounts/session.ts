import { FoyerError } from '../../shared/errors.ts';
import type { Account } from '../../shared/views.ts';
import { secretsOf, type Client, type Tokens } from '../oauth/client.ts';
import { apiHeaders, bearerPlacement, noteNonce, presentToken } from '../oauth/token-use.ts';
import type { Clock, Log, Send, Vault } from '../ports.ts';
import { isLocal } from '../providers/address.ts';
import type { ApiToken, Server } from '../providers/settings.ts';
import type { ApiAccess, Credential } from './access.ts';
import { apiTokenFor, challengedScopes } from './api-tokens.ts';
import type { LiveTokens } from './live-tokens.ts';
import { canRefresh, clientFor, type AccountRecord } from './records.ts';
import type { RefreshOutcome } from './refresh.ts';
import { Renewals } from './renewals.ts';
import { expiresWithin } from './token-slot.ts';

export interface SessionDependencies {
  vault: Vault;
  send: Send;
  clock: Clock;
  log: Log;
  /** Says that the state which the window draws may have changed. */
  changed: () => void;
  /** Asks for the sign-in's own token, or for that of one API. */
  refresh: (session: Session, api?: ApiToken) => Promise<RefreshOutcome>;
}

export interface AccountProblem {
  status: Exclude<Account['status'], 'active'>;
  message: string;
}

type Lifecycle =
  | { is: 'current' | 'replaced' | 'quitting' }
  /** `dispose` gets the record with the tokens of a request that was under way. */
  | { is: 'signed-out'; dispose: (record: AccountRecord) => void };

interface IssuedCredential extends Credential {
  tokens: Tokens;
  api: ApiToken | undefined;
}

const profileEndpoints = ['userinfo', 'profile', 'emails'];

/** One sign-in of one account, and the only way to its tokens. */
export class Session implements ApiAccess {
  readonly client: Client;
  readonly apis: readonly string[];
  readonly ownTokenApis: readonly string[];
  readonly refreshOnStatus: readonly number[];
  readonly stepUpScopes: 'all' | 'any';
  readonly tokenHeader: string | undefined;
  readonly apiHeaders: Readonly<Record<string, string>>;
  readonly renewals: Renewals;
  protocolEndpoints: readonly string[] = [];
  readonly #deps: SessionDependencies;
  readonly #live: LiveTokens;
  readonly #credentials = new WeakMap<Tokens, IssuedCredential>();
  #record: AccountRecord;
  #lifecycle: Lifecycle = { is: 'current' };
  #local?: boolean;
  #problem?: AccountProblem;

  constructor(deps: SessionDependencies, record: AccountRecord, live: LiveTokens) {
    const { settings } = record.connection;
    const placement = settings.tokenPlacement ?? bearerPlacement;
    this.#deps = deps;
    this.#live = live;
    this.#record = { ...record, earlierTokens: live.add(record, deps.clock.now()) };
    this.client = clientFor(record.connection, deps);
    this.apis = settings.apis;
    this.ownTokenApis = settings.apiTokens?.map(({ url }) => url) ?? [];
    this.refreshOnStatus = settings.refreshOnStatus ?? [];
    this.stepUpScopes = settings.stepUpScopes ?? 'all';
    this.apiHeaders = apiHeaders(this.client);
    this.tokenHeader = 'header' in placement ? placement.header.toLowerCase() : undefined;
    this.renewals = new Renewals(deps, this);
    this.#listEndpoints();
  }

  get record(): AccountRecord {
    return this.#record;
  }

  get isCurrent(): boolean {
    return this.#lifecycle.is === 'current';
  }

  get isReplaced(): boolean {
    return this.#lifecycle.is === 'replaced';
  }

  get local(): boolean {
    return (this.#local ??= isLocal(this.client.settings));
  }

  avatar(): string | undefined {
    return this.#record.person.picture;
  }

  secrets(): readonly string[] {
    return this.#live.values;
  }

  /** Says why the account is not active, if it is not. */
  problem(): AccountProblem | undefined {
    const { name } = this.client.settings;
    if (this.#record.rejected) {
      return (
        this.#problem ?? {
          status: 'needs-sign-in',
          message: `${name} has ended this session. Sign in again.`,
        }
      );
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

  /** A session that is no longer the account's own keeps its changes to itself. */
  async update(changes: Partial<AccountRecord>): Promise<void> {
    const record = { ...this.#record, ...changes };
    if (changes.person) record.person = this.#live.redact(changes.person);
    this.#record = { ...record, earlierTokens: this.#live.add(record, this.#deps.clock.now(), this.#record) };
    this.client.secret = record.connection.secret;
    if (this.isReplaced || this.#lifecycle.is === 'signed-out') return;
    this.#deps.vault.set(record.id, this.#record);
    await this.#deps.vault.save();
    this.#deps.changed();
  }

  /** Takes the endpoints that a new discovery has found. */
  moveTo(server: Server): Promise<void> {
    this.client.server = server;
    this.#listEndpoints();
    return this.update({ connection: { ...this.#record.connection, server } });
  }

  /** Stores new tokens, or has them revoked if the person signed out while they were on their way. */
  async keep(changes: Partial<AccountRecord>): Promise<void> {
    if (changes.tokens && !this.#record.rejected) this.#problem = undefined;
    if (this.#lifecycle.is === 'signed-out') this.#lifecycle.dispose({ ...this.#record, ...changes });
    await this.update(changes);
  }

  /** Records that the provider has ended the session, and fails with the reason. */
  async reject(why: string): Promise<never> {
    this.#problem = { status: 'needs-sign-in', message: `${why} Sign in again.` };
    await this.update({ rejected: true });
    throw this.signInRequired();
  }

  /** Resolves when no request for a token is under way. */
  retire(lifecycle: Lifecycle): Promise<void> {
    this.#lifecycle = lifecycle;
    return this.renewals.stop();
  }

  /** Makes a replaced session the account's own again. */
  resume(): Promise<void> {
    this.#lifecycle = { is: 'current' };
    return this.update({});
  }

  /** Fails unless new tokens could be stored. A provider that rotates them would otherwise end the session. */
  requireCurrent(): void {
    this.#requireSignedIn();
    if (!this.isCurrent) {
      throw new FoyerError('cancelled', 'The account changed while the call was waiting. Send it again.');
    }
  }

  signInRequired(): FoyerError {
    const message = this.#lifecycle.is === 'signed-out' ? undefined : this.problem()?.message;
    return new FoyerError('sign_in_required', message ?? 'This account has been signed out. Sign in again.');
  }

  async credential(url?: URL): Promise<Credential> {
    this.#requireSignedIn();
    const api = url && apiTokenFor(this.client.settings, url);
    const tokens = await this.renewals.slotFor(api).get(api !== undefined || canRefresh(this.#record));
    return this.#credentialOf(tokens, api);
  }

  async replace(refused: Credential, url: URL, method = 'GET'): Promise<Credential | undefined> {
    this.#requireSignedIn();
    const { tokens, api } = refused as IssuedCredential;
    if (!api && !canRefresh(this.#record)) {
      const message = `${this.client.settings.name} refused this account's token. Sign in again.`;
      this.report({ status: 'needs-sign-in', message });
      return undefined;
    }
    const newer = await this.renewals.slotFor(api).replace(tokens, url, method);
    return newer && this.#credentialOf(newer, api);
  }

  #requireSignedIn(): void {
    if (this.#lifecycle.is === 'signed-out' || this.#record.rejected) throw this.signInRequired();
  }

  #credentialOf(tokens: Tokens, api: ApiToken | undefined): Credential {
    this.#requireSignedIn();
    const credential: IssuedCredential = this.#credentials.get(tokens) ?? {
      tokens,
      api,
      secrets: secretsOf(tokens),
      authorize: (method, url) => presentToken(this.client, tokens, method, url),
      observe: (url, response, method = 'GET') => {
        const { status, headers } = response;
        if (status < 400 && !api) this.report(undefined);
        if (status !== 401 && !this.refreshOnStatus.includes(status))
          this.renewals.slotFor(api).noteAccepted(tokens, url, method);
        const challenged = api && status >= 400 && challengedScopes(this.#record, api, headers);
        if (challenged) void this.update({ challengedScopes: challenged });
        return noteNonce(this.client, url, response);
      },
    };
    this.#credentials.set(tokens, credential);
    return credential;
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
