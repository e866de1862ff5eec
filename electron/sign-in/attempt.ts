import type { Input } from '../../shared/contract.ts';
import { FoyerError, splitMessage, toFailure, type Result } from '../../shared/errors.ts';
import { missingEndpoints } from '../../shared/grants.ts';
import type { Accounts } from '../accounts/accounts.ts';
import type { AttemptRecord } from '../accounts/records.ts';
import {
  authorizationRequest,
  authorizationUrl,
  requestParameters,
  type AuthorizationOptions,
} from '../oauth/authorization.ts';
import { checkCallback } from '../oauth/callback.ts';
import type { Client } from '../oauth/client.ts';
import { needsInteraction } from '../oauth/errors.ts';
import { prefetchKeys, type Granted } from '../oauth/id-token.ts';
import { withRetries } from '../oauth/retry.ts';
import { requireEndpoint } from '../oauth/steps.ts';
import type { CallbackPage, Clock, Listener, Send, Vault } from '../ports.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import type { Trace } from '../trace.ts';
import {
  attemptLifetime,
  AttemptState,
  notWaiting,
  quickFinish,
  type BrowserRequest,
  type Waiting,
} from './attempt-state.ts';
import { authorizationOptionsFor } from './authorization-options.ts';
import type { Clients } from './clients.ts';
import { completeSignIn } from './complete.ts';
import { deviceCode, offersDeviceFlow } from './grants/device-code.ts';
import type { Grant } from './grants/grant.ts';
import { grants } from './grants/index.ts';
import { withoutDescription, type Reporter } from './reporter.ts';
import { isLoopbackRedirect, type ReturnRoutes } from './return-routes.ts';
import { SavedAttempt } from './saved-attempt.ts';

/** Chromium's network stack closes a connection that has gone unused for a minute. */
const reconnectInterval = 45_000;

const expired = () => new FoyerError('timeout', 'The sign-in was not finished in time. Start it again.');

export interface AttemptDependencies {
  clients: Clients;
  routes: ReturnRoutes;
  reporter: Reporter;
  accounts: Accounts;
  vault: Vault;
  clock: Clock;
}

/** Is called when the account is stored, and again if its profile then contradicts it. */
type OnResult = (result: Result<string>) => void;

/** One sign-in, from the click to its end. It takes a grant through the steps. */
export class Attempt {
  readonly input: Input<'signIn'>;
  readonly state: AttemptState;
  readonly #deps: AttemptDependencies;
  readonly #onResult: OnResult;
  readonly #saved: SavedAttempt;
  readonly #result = Promise.withResolvers<Result<string>>();
  /** Resolves to the account's id, or to the failure. */
  readonly result = this.#result.promise;
  #listener?: Listener;
  #keys?: Granted['keys'];
  #keysPending = false;

  constructor(deps: AttemptDependencies, input: Input<'signIn'>, id: string, onResult: OnResult) {
    this.input = input;
    this.state = new AttemptState(deps.clock, deps.reporter.changed);
    this.#deps = deps;
    this.#onResult = onResult;
    this.#saved = new SavedAttempt(deps.vault, id, input);
  }

  /** Resolves when all that the provider has issued is in the vault. */
  async saved(): Promise<void> {
    if (this.state.step.name === 'finishing')
      await Promise.race([this.#saved.tokensOnDisk, this.state.left()]);
  }

  async start(given: ProviderSettings, input = this.input): Promise<void> {
    const { clients, routes, reporter } = this.#deps;
    this.#trace('sign-in started');
    const client = await clients.configure(given, this.state.signal, input.scopes !== undefined);
    const { settings } = client;
    const options = this.#options(client, input);
    const grant = grants[settings.grant];
    if (grant.route === 'service') {
      reporter.started(settings.id, 'service');
      const request = { ...options, startedAt: client.clock.now() };
      const response = await grant.obtainTokens(client, request);
      this.state.enter({ name: 'finishing' });
      return this.#complete(grant, { client, request, response });
    }
    this.#prefetchKeys(client, options);
    if (grant.route === 'device' || input.device) {
      reporter.started(settings.id, 'device');
      return this.#useDevice(client);
    }
    for (const name of missingEndpoints(settings, client.server.endpoints)) requireEndpoint(client, name);
    await routes.refuseMixUp(client);
    const redirectUri = await this.#openRoute(settings);
    reporter.started(settings.id, isLoopbackRedirect(redirectUri) ? 'loopback' : 'scheme');
    await this.#useBrowser(client, { grant, request: authorizationRequest(client, options, redirectUri) });
  }

  /** Takes up an attempt that was under way when the app ended. */
  async resume({ connection, request, callback, response }: AttemptRecord): Promise<unknown> {
    const client = this.#deps.clients.restore(connection, this.state.signal);
    const grant = grants[client.settings.grant];
    if (response) {
      this.state.enter({ name: 'finishing' });
      const switched = grant.route === 'browser' && request.redirectUri === undefined;
      return this.#complete(switched ? deviceCode : grant, { client, request, response });
    }
    if (grant.route !== 'browser') throw expired();
    if (callback) return this.#redeem(client, { grant, request }, new URLSearchParams(callback));
    this.#awaitCallback(client, { grant, request });
    return isLoopbackRedirect(request.redirectUri) && this.#openRoute(client.settings, request.redirectUri);
  }

  /** Ends the attempt, unless the account is already being stored. */
  readonly fail = (error: unknown): void => {
    if (this.state.step.name !== 'committed') this.#end(error);
  };

  /** Returns undefined, with nothing changed, unless the callback is this attempt's own. */
  readonly receive = (target: string, parameters: URLSearchParams): Promise<CallbackPage> | undefined => {
    const { step } = this.state;
    if (step.name !== 'waiting' || !step.browser) return undefined;
    const { state, redirectUri, startedAt } = step.browser.request;
    const ownTarget = this.#deps.routes.target(step.client.settings, redirectUri);
    if (parameters.get('state') !== state || target !== ownTarget) return undefined;
    // The clock is read here because timers stand still while the computer sleeps.
    if (this.#deps.clock.now() >= Math.min(step.expiresAt, startedAt + attemptLifetime)) {
      if (!step.device) this.fail(expired());
      return undefined;
    }
    const unattributed = step.client.server.sendsIss && parameters.get('iss') !== step.client.server.issuer;
    this.#trace('callback', {
      url: redirectUri,
      received: unattributed ? withoutDescription(parameters) : parameters,
    });
    return this.#redeem(step.client, step.browser, parameters)
      .catch(this.fail)
      .then(async (continued): Promise<CallbackPage> => {
        if (continued) return { kind: 'continued' };
        const result = await this.result;
        return result.ok
          ? { kind: 'signed-in' }
          : { kind: 'failed', message: splitMessage(result.error.message).text };
      });
  };

  /** Copies the provider's page on which the person continues, or the code that they enter there. */
  async copy(what: 'link' | 'code'): Promise<void> {
    const text = what === 'link' ? (await this.#page()).href : this.state.waiting().device?.userCode;
    if (text) return this.#deps.routes.browser.copy(text);
    throw new FoyerError('invalid_input', 'This sign-in has no code. Copy its link instead.');
  }

  /**
   * Opens the browser again, and starts over if the settings or the secret have changed. A silent renewal
   * becomes an ordinary sign-in, because it shows no page and Chromium drops a link to an app if the
   * person has not touched the browser since the last one.
   */
  async reopen(current?: ProviderSettings): Promise<void> {
    const { client, browser, device } = this.state.waiting();
    const settings = current ?? client.settings;
    if (this.#deps.clients.isOutdated(client, settings)) {
      this.state.enter({ name: 'preparing' });
      this.#release();
      return this.start(settings, { ...this.input, renew: false }).catch((error: unknown) => {
        this.fail(error);
        throw error;
      });
    }
    if (!device && browser && this.#isSilent(browser)) return this.#retryInteractively(client, browser);
    await this.#deps.routes.browser.open(await this.#page());
  }

  async switchToDeviceFlow(): Promise<void> {
    const { client, browser, device } = this.state.waiting();
    if (device) return;
    if (offersDeviceFlow(client)) return this.#useDevice(client, browser);
    throw new FoyerError('not_allowed', `${client.settings.name} has no device flow. Go on in the browser.`);
  }

  async #page(): Promise<URL> {
    const { client, browser, device } = this.state.waiting();
    if (device) return device.pageWithCode ?? device.page;
    if (!browser) throw notWaiting();
    return authorizationUrl(client, await requestParameters(client, browser.request, browser.grant));
  }

  #options(client: Client, input: Input<'signIn'>): AuthorizationOptions {
    return authorizationOptionsFor(client, input, this.#deps.accounts.store);
  }

  #trace(step: string, details?: Parameters<Trace['note']>[1]): void {
    this.#deps.reporter.trace.note({ providerId: this.input.providerId, step }, details);
  }

  #prefetchKeys(client: Client, options: AuthorizationOptions): void {
    this.#keysPending = true;
    this.#keys = prefetchKeys(client, options).finally(() => (this.#keysPending = false));
  }

  async #openRoute(settings: ProviderSettings, uri?: string): Promise<string> {
    this.#listener = await this.#deps.routes.open(settings, this.receive, uri);
    if (this.state.signal.aborted) this.#listener.close();
    return this.#listener.redirectUri;
  }

  #useBrowser(client: Client, { grant, request }: BrowserRequest): Promise<void> {
    const { routes, reporter } = this.#deps;
    return this.state.during(async (inStep) => {
      const sent = await inStep(requestParameters(client, request, grant));
      const url = await inStep(authorizationUrl(client, sent));
      await inStep(this.#saved.save(client, { request }));
      this.#trace('authorization', { url: url.href, sent });
      this.#awaitCallback(client, { grant, request });
      // If no browser opens, the person can still copy the link or use the device flow.
      await routes.browser
        .open(url)
        .catch((error: unknown) => reporter.notices.show('browser_failed', toFailure(error).message));
    });
  }

  #wait(step: Omit<Waiting, 'name'>): void {
    this.state.enter({ name: 'waiting', ...step });
    this.state.after(step.expiresAt - this.#deps.clock.now(), () => this.fail(expired()));
  }

  #awaitCallback(client: Client, browser: BrowserRequest): void {
    this.#wait({ client, browser, expiresAt: browser.request.startedAt + attemptLifetime });
    const { token } = client.server.endpoints;
    const keepConnected = (url: string) => {
      this.#deps.routes.preconnect(url);
      this.state.after(reconnectInterval, () => keepConnected(url));
    };
    if (token) keepConnected(token);
  }

  /** Finishes with an authorization response. Resolves to true if a silent renewal goes on in the open. */
  async #redeem(client: Client, browser: BrowserRequest, parameters: URLSearchParams): Promise<boolean> {
    const { grant, request } = browser;
    this.state.enter({ name: 'finishing' });
    try {
      const callback = await checkCallback(client, request, parameters);
      if (!this.#keys) this.#prefetchKeys(client, request);
      // A code that the provider has not got round to is still good after a restart.
      const progress = { request, callback: parameters.toString() };
      this.state.after(quickFinish, () => void this.#saved.save(client, progress));
      const response = await withRetries(client, () => grant.obtainTokens(client, request, callback));
      await this.#complete(grant, { client, request, response });
      return false;
    } catch (error) {
      if (!this.#isSilent(browser) || !needsInteraction(error)) throw error;
      await this.#retryInteractively(client, browser);
      return true;
    }
  }

  #isSilent({ request }: BrowserRequest): boolean {
    return this.input.renew === true && request.prompt === 'none';
  }

  #retryInteractively(client: Client, { grant, request }: BrowserRequest): Promise<void> {
    const options = this.#options(client, { ...this.input, renew: false });
    const prompt = options.prompt === 'none' ? undefined : options.prompt;
    const again = authorizationRequest(client, { ...options, prompt }, request.redirectUri);
    return this.#useBrowser(client, { grant, request: again });
  }

  #useDevice(client: Client, browser?: BrowserRequest): Promise<void> {
    const request = { ...this.#options(client, this.input), startedAt: client.clock.now() };
    return this.state.during(async (inStep) => {
      const device = await inStep(deviceCode.authorize(client, request));
      this.#wait({ client, browser, device, expiresAt: device.expiresAt });
      this.state
        .during(async (whileWaiting, signal) => {
          const response = await whileWaiting(device.poll(signal));
          this.state.enter({ name: 'finishing' });
          await this.#complete(deviceCode, { client, request, response });
        })
        .catch(this.fail);
    });
  }

  async #complete(grant: Grant, { client, request, response }: Granted): Promise<void> {
    // The tokens go to the disk before the first wait for the network. With no wait, one write is enough.
    const saveTokens = async () => {
      if (this.state.step.name === 'finishing') await this.#saved.save(client, { request, response });
    };
    const send: Send = (outgoing) => saveTokens().then(() => client.send(outgoing));
    try {
      if (this.#keysPending) await saveTokens();
      const granted = { client: { ...client, send }, request, response, keys: this.#keys };
      const accountId = await completeSignIn(this.#deps, granted, {
        grant,
        accountId: this.input.accountId,
        commit: () => {
          this.state.enter({ name: 'committed' });
          // The attempt leaves the vault in the write that adds the account, so a crash leaves one of them.
          this.#release();
          this.#trace('signed in');
        },
        stored: (id) => this.#onResult({ ok: true, value: id }),
      });
      this.state.end();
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
    if (this.state.step.name === 'ended') return;
    const { clock, reporter, clients, vault } = this.#deps;
    this.state.end();
    reporter.failed(this.input.providerId, error);
    this.#listener?.close();
    if (toFailure(error).field === 'clientSecret') void clients.forgetSecret(this.input.providerId);
    const result = { ok: false, error: this.#saved.fail(error, clock.now()) } as const;
    this.#onResult(result);
    void vault.save().then(() => this.#result.resolve(result));
  }
}
