import { traitsOf } from '../../shared/grants.ts';
import type { AccountRecord } from '../accounts/records.ts';
import { randomState } from '../oauth/authorization.ts';
import { logoutUrl } from '../oauth/logout.ts';
import type { CallbackPage, Listener } from '../ports.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { attemptLifetime } from './attempt-state.ts';
import type { AttemptDependencies } from './attempt.ts';

type Dependencies = Pick<AttemptDependencies, 'routes' | 'reporter' | 'clock'>;

/** RP-initiated logout. The account is already removed, so the callback only brings the window forward. */
export class BrowserSignOut {
  readonly #deps: Dependencies;
  #awaited?: { state: string; settings: ProviderSettings; listener: Listener; stopTimer: () => void };

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  async start({ connection, tokens }: AccountRecord): Promise<void> {
    const { routes, clock, reporter } = this.#deps;
    const { settings, server } = connection;
    if (!server.endpoints.endSession || traitsOf(settings).isService) return;
    this.stop();
    const listener = await routes.open(settings, (...callback) => this.receive(...callback));
    const state = randomState();
    this.stop();
    this.#awaited = { state, settings, listener, stopTimer: clock.after(attemptLifetime, () => this.stop()) };
    const request = { idToken: tokens.idToken, redirectUri: listener.redirectUri, state };
    const url = logoutUrl(connection, server.endpoints.endSession, request);
    reporter.trace.note(
      { providerId: settings.id, step: 'logout' },
      { url: url.href, sent: url.searchParams },
    );
    await routes.browser.open(url);
  }

  receive(target: string, parameters: URLSearchParams): CallbackPage | undefined {
    if (!this.#awaited) return undefined;
    const { routes, reporter } = this.#deps;
    const { settings, state, listener } = this.#awaited;
    // A logout page with a parameter of its own returns no `state`.
    const returned = parameters.get('state') ?? (settings.logoutRedirectParam && state);
    if (returned !== state || target !== routes.target(settings, listener.redirectUri)) return undefined;
    this.stop();
    reporter.notices.show(
      'signed_out_in_browser',
      `You are back from signing out of ${settings.name} in the browser.`,
    );
    reporter.comeForward();
    return { kind: 'signed-out' };
  }

  /** Frees the port, which a sign-in may need. */
  stop(): void {
    this.#awaited?.stopTimer();
    this.#awaited?.listener.close();
    this.#awaited = undefined;
  }
}
