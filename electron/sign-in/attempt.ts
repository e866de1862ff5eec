import { randomUUID } from 'node:crypto';
import type { Input } from '../../shared/contract.ts';
import { FoyerError, toFailure, type Result } from '../../shared/errors.ts';
import type { Pending } from '../../shared/views.ts';
import { clientFor, type AttemptRecord } from '../accounts/records.ts';
import { logFault } from '../log-fault.ts';
import {
  authorizationRequest,
  authorizationUrl,
  requestParameters,
  type AuthorizationOptions,
  type AuthorizationRequest,
  type GrantRequest,
} from '../oauth/authorization.ts';
import type { Client, TokenResponse } from '../oauth/client.ts';
import { isOAuthError, needsInteraction, traceText } from '../oauth/errors.ts';
import type { CallbackPage, Listener } from '../ports.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import type { Trace } from '../trace.ts';
import { AttemptFinisher } from './attempt-finisher.ts';
import {
  attemptLifetime,
  AttemptState,
  expired,
  notWaiting,
  offersDeviceFlow,
  pendingView,
} from './attempt-state.ts';
import { authorizationOptionsFor } from './authorization-options.ts';
import { connect } from './connect.ts';
import type { SignInDependencies } from './dependencies.ts';
import { authorizationCode, type BrowserGrant } from './grants/authorization-code.ts';
import { clientCredentials } from './grants/client-credentials.ts';
import { deviceCode } from './grants/device-code.ts';
import { implicit } from './grants/implicit.ts';
import { callbackTarget, isLoopbackRedirect, openReturnRoute, refuseMixUp } from './return-route.ts';
import { SavedAttempt } from './saved-attempt.ts';

/** Chromium's network stack closes a connection that has gone unused for a minute. */
const reconnectInterval = 45_000;

const browserGrant = ({ settings }: Client, request: AuthorizationRequest): BrowserGrant =>
  settings.grant === 'code' ? authorizationCode(request) : implicit(request);

/** Is called when the account is stored, and again if its profile then contradicts it. */
type OnResult = (attempt: Attempt, result: Result<string>) => void;

/** One sign-in, from the click to its end. It chooses a grant and takes it through the steps. */
export class Attempt {
  readonly input: Input<'signIn'>;
  readonly #deps: SignInDependencies;
  readonly #onResult: OnResult;
  readonly #saved: SavedAttempt;
  readonly #state: AttemptState;
  readonly #finisher: AttemptFinisher;
  readonly #result = Promise.withResolvers<Result<string>>();
  #listener?: Listener;

  constructor(
    deps: SignInDependencies,
    onResult: OnResult,
    input: Input<'signIn'>,
    id: string = randomUUID(),
  ) {
    this.#deps = deps;
    this.#onResult = onResult;
    this.#saved = new SavedAttempt(deps.vault, id, input);
    this.input = input;
    this.#state = new AttemptState(deps.clock, deps.changed, () => this.fail(expired()));
    this.#finisher = new AttemptFinisher(deps, this.#state, this.#saved);
  }

  /** Resolves to the account's id, or to the failure. */
  get result(): Promise<Result<string>> {
    return this.#result.promise;
  }

  get isFinishing(): boolean {
    return this.#state.isFinishing;
  }

  /** Resolves when all that the provider has issued is in the vault. */
  async saved(): Promise<void> {
    if (this.#state.step.name === 'finishing')
      await Promise.race([this.#saved.tokensOnDisk, this.#state.left()]);
  }

  view(): Pending {
    return pendingView(this.input, this.#state.step);
  }

  start(settings: ProviderSettings): void {
    this.#start(settings, this.input).catch(this.fail);
  }

  /** Takes up an attempt that was under way when the app ended. */
  resume({ connection, request, callback, response }: AttemptRecord): void {
    const client = { ...clientFor(connection, this.#deps), signal: this.#state.signal };
    if (response) {
      this.#state.enter({ name: 'finishing' });
      return void this.#complete(client, request, response);
    }
    if (callback) {
      this.#state.enter({ name: 'finishing' });
      const parameters = new URLSearchParams(callback);
      return void this.#handleCallback(client, browserGrant(client, request), parameters).catch(this.fail);
    }
    this.#awaitCallback(client, request);
    if (isLoopbackRedirect(request.redirectUri))
      this.#openRoute(client, request.redirectUri).catch(this.fail);
  }

  /** Ends the attempt, unless the account is already being stored. */
  readonly fail = (error: unknown): void => {
    if (this.#state.step.name !== 'committed') this.#end(error);
  };

  /** Returns undefined, with nothing changed, unless the callback is this attempt's own. */
  readonly receive = (target: string, parameters: URLSearchParams): Promise<CallbackPage> | undefined => {
    const { step } = this.#state;
    if (step.name !== 'waiting' || !step.browser) return undefined;
    const { state, redirectUri, startedAt } = step.browser.request;
    const ownTarget = callbackTarget(step.client.settings, redirectUri, this.#deps.scheme);
    if (parameters.get('state') !== state || target !== ownTarget) return undefined;
    // The clock is read here because timers stand still while the computer sleeps.
    if (this.#deps.clock.now() >= Math.min(step.expiresAt, startedAt + attemptLifetime)) {
      if (!step.device) this.fail(expired());
      return undefined;
    }
    this.#trace('callback', { url: redirectUri, received: parameters });
    this.#state.enter({ name: 'finishing' });
    return this.#handleCallback(step.client, step.browser, parameters)
      .catch(this.fail)
      .then(async (continued): Promise<CallbackPage> => {
        if (continued) return { kind: 'continued' };
        const result = await this.result;
        return result.ok ? { kind: 'signed-in' } : { kind: 'failed', message: result.error.message };
      });
  };

  /** Gives the provider's page on which the person continues. */
  async page(): Promise<URL> {
    const { client, browser, device } = this.#state.waiting();
    if (device) return device.authorization.pageWithCode ?? device.authorization.page;
    if (browser) return authorizationUrl(client, browser.request);
    throw notWaiting();
  }

  /**
   * Opens the browser again, and starts over if the settings or the secret have changed. A silent renewal
   * becomes an ordinary sign-in, because it shows no page and Chromium drops a link to an app if the
   * person has not touched the browser since the last one.
   */
  async reopen(current?: ProviderSettings): Promise<void> {
    const { client, browser, device } = this.#state.waiting();
    const settings = current ?? client.settings;
    const newSecret = client.secret !== undefined && client.secret !== this.#deps.secrets.stored(client);
    if (JSON.stringify(settings) !== JSON.stringify(client.settings) || newSecret) {
      this.#state.enter({ name: 'preparing' });
      this.#release();
      return this.#start(settings, { ...this.input, renew: false }).catch((error: unknown) => {
        this.fail(error);
        throw error;
      });
    }
    if (!device && browser && this.#isSilent(browser)) return this.#retryInteractively(client, browser);
    await this.#deps.browser.open(await this.page());
  }

  async switchToDeviceFlow(): Promise<void> {
    const { client, browser, device } = this.#state.waiting();
    if (device) return;
    if (offersDeviceFlow(client)) return this.#useDevice(client, browser);
    throw new FoyerError('not_allowed', `${client.settings.name} has no device flow. Go on in the browser.`);
  }

  async #start(settings: ProviderSettings, input: Input<'signIn'>): Promise<void> {
    const client = await connect(this.#deps, settings, this.#state.signal);
    const options = this.#options(client, input);
    const log = (route: 'scheme' | 'loopback' | 'device' | 'service') =>
      this.#deps.log({ event: 'sign-in-started', providerId: settings.id, route });

    if (settings.grant === 'client_credentials') {
      log('service');
      const grant = clientCredentials({ ...options, startedAt: client.clock.now() });
      return this.#complete(client, grant.request, await grant.obtainTokens(client));
    }
    this.#finisher.prefetchKeys(client, options);
    if (settings.grant === 'device' || this.input.device) {
      log('device');
      return this.#useDevice(client);
    }
    await refuseMixUp(this.#deps, client);
    const redirectUri = await this.#openRoute(client);
    log(isLoopbackRedirect(redirectUri) ? 'loopback' : 'scheme');
    await this.#useBrowser(client, options, redirectUri);
  }

  #options(client: Client, input: Input<'signIn'>): AuthorizationOptions {
    const { store } = this.#deps.accounts;
    const account = store.find(input.accountId)?.record;
    const another = !account && store.all().some((each) => each.client.settings.id === client.settings.id);
    return authorizationOptionsFor(client, input, { account, another });
  }

  #trace(step: string, details?: Parameters<Trace['note']>[1], failed?: string): void {
    this.#deps.trace.note({ providerId: this.input.providerId, step, ...(failed && { failed }) }, details);
  }

  async #openRoute(client: Client, uri?: string): Promise<string> {
    this.#listener = await openReturnRoute(this.#deps, client, this.receive, uri);
    if (this.#state.signal.aborted) this.#listener.close();
    return this.#listener.redirectUri;
  }

  #useBrowser(client: Client, options: AuthorizationOptions, redirectUri: string): Promise<void> {
    const { browser, notices } = this.#deps;
    return this.#state.during(async (inStep) => {
      const request = authorizationRequest(client, options, redirectUri);
      const url = await inStep(authorizationUrl(client, request));
      const sent = await inStep(requestParameters(client, request));
      await inStep(this.#saved.save(client, { request }));
      this.#trace('authorization', { url: url.href, sent });
      this.#awaitCallback(client, request);
      // If no browser opens, the person can still copy the link or use the device flow.
      await browser
        .open(url)
        .catch((error: unknown) => notices.show('browser_failed', toFailure(error).message));
    });
  }

  #awaitCallback(client: Client, request: AuthorizationRequest): void {
    const browser = browserGrant(client, request);
    this.#state.enter({ name: 'waiting', client, browser, expiresAt: request.startedAt + attemptLifetime });
    const { token } = client.server.endpoints;
    if (token) this.#state.repeat(reconnectInterval, () => this.#deps.expectReturn(token));
  }

  /** Resolves to true if a silent renewal has become an ordinary sign-in. */
  async #handleCallback(client: Client, grant: BrowserGrant, parameters: URLSearchParams): Promise<boolean> {
    try {
      await this.#complete(client, grant.request, await this.#finisher.redeem(client, grant, parameters));
      return false;
    } catch (error) {
      if (!this.#isSilent(grant) || !needsInteraction(error)) throw error;
      await this.#retryInteractively(client, grant);
      return true;
    }
  }

  #isSilent({ request }: BrowserGrant): boolean {
    return this.input.renew === true && request.prompt === 'none';
  }

  #retryInteractively(client: Client, { request }: BrowserGrant): Promise<void> {
    const options = this.#options(client, { ...this.input, renew: false });
    const prompt = options.prompt === 'none' ? undefined : options.prompt;
    return this.#useBrowser(client, { ...options, prompt }, request.redirectUri);
  }

  #useDevice(client: Client, browser?: BrowserGrant): Promise<void> {
    return this.#state.during(async (inStep) => {
      const device = await inStep(deviceCode(client, this.#options(client, this.input)));
      this.#state.enter({
        name: 'waiting',
        client,
        browser,
        device,
        expiresAt: device.authorization.expiresAt,
      });
      this.#state
        .during(async (whileWaiting, signal) => {
          const response = await whileWaiting(device.obtainTokens({ ...client, signal }));
          this.#state.enter({ name: 'finishing' });
          await this.#complete(client, device.request, response);
        })
        .catch(this.fail);
    });
  }

  async #complete(client: Client, request: GrantRequest, response: TokenResponse): Promise<void> {
    const granted = { client, request, response };
    try {
      const accountId = await this.#finisher.store(this.input, granted, {
        commit: () => {
          this.#state.enter({ name: 'committed' });
          // The attempt leaves the vault in the write that adds the account, so a crash leaves one of them.
          this.#release();
          this.#trace('signed in');
        },
        stored: (id) => this.#onResult(this, { ok: true, value: id }),
      });
      this.#state.end();
      this.#result.resolve({ ok: true, value: accountId });
    } catch (error) {
      this.#end(error);
    }
  }

  #release(): void {
    this.#listener?.close();
    this.#saved.remove();
  }

  #end(error: unknown): void {
    if (this.#state.step.name === 'ended') return;
    const { clock, log, secrets, vault } = this.#deps;
    this.#state.end();
    logFault(log, error);
    this.#trace('sign-in failed', {}, traceText(error));
    this.#listener?.close();
    if (isOAuthError(error, 'invalid_client')) void secrets.forgetTyped(this.input.providerId);
    const result = { ok: false, error: this.#saved.fail(error, clock.now()) } as const;
    this.#onResult(this, result);
    void vault.save().then(() => this.#result.resolve(result));
  }
}
