import { randomUUID } from 'node:crypto';
import type { Input } from '../../shared/contract.ts';
import { FoyerError, toFailure, type Result } from '../../shared/errors.ts';
import type { Pending, SignInOutcome, TraceEntry } from '../../shared/views.ts';
import { recordsOf, type AttemptRecord } from '../accounts/records.ts';
import { parseLink } from '../oauth/link.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { attemptLifetime, notWaiting, pendingView } from './attempt-state.ts';
import { Attempt, type AttemptDependencies } from './attempt.ts';
import { BrowserSignOut } from './browser-sign-out.ts';

// The core loads these parts together with this file.
export { createClients } from './clients.ts';
export { createReporter } from './reporter.ts';
export { createReturnRoutes } from './return-routes.ts';

/** The codes of the notices about a sign-in that is waiting, and about one that has ended. */
const waitingNotices = ['unexpected_link', 'browser_failed'];
const accountNotices = ['different_person', 'no_profile_id', 'profile_failed'];

/** Holds the one sign-in that may be under way and the outcome of the last, and routes links to it. */
export class SignIns {
  outcome: SignInOutcome | null = null;
  readonly #deps: AttemptDependencies;
  readonly #providers: () => ProviderSettings[];
  readonly #browserSignOut: BrowserSignOut;
  #current?: Attempt;
  #latest?: Attempt;

  constructor(deps: AttemptDependencies, providers: () => ProviderSettings[]) {
    this.#deps = deps;
    this.#providers = providers;
    this.#browserSignOut = new BrowserSignOut(deps);
    const now = deps.clock.now();
    this.#dropSaved(({ request, response }) => !response && now >= request.startedAt + attemptLifetime);
    const [record] = recordsOf(deps.vault, 'attempt');
    if (!record) return;
    this.#dropSaved((other) => other !== record);
    const attempt = this.#begin(record.input, record.id);
    attempt.resume(record).catch(attempt.fail);
  }

  get pending(): Pending | null {
    return this.#current ? pendingView(this.#current.input, this.#current.state.step) : null;
  }

  trace(): TraceEntry[] {
    return this.#deps.reporter.trace.list();
  }

  /** A new sign-in takes the place of one that is still waiting. */
  async start(input: Input<'signIn'>): Promise<{ accountId: string }> {
    this.#browserSignOut.stop();
    const settings = this.#settingsFor(input);
    if (this.#current?.state.isFinishing) {
      throw new FoyerError('busy', 'Another sign-in is just finishing. Try again in a moment.');
    }
    const { notices, changed } = this.#deps.reporter;
    this.#current?.fail(new FoyerError('cancelled', 'The sign-in gave way to a newer one.'));
    this.#dropSaved(() => true);
    const attempt = this.#begin(input, randomUUID());
    this.outcome = null;
    for (const code of [...waitingNotices, ...accountNotices]) notices.dismiss(code);
    changed();
    attempt.start(settings).catch(attempt.fail);
    const result = await attempt.result;
    if (!result.ok) throw new FoyerError(result.error.code, result.error.message, result.error.field);
    return { accountId: result.value };
  }

  async cancel(): Promise<void> {
    const attempt = this.#current;
    attempt?.fail(new FoyerError('cancelled', 'The sign-in was cancelled. Nothing has changed.'));
    await attempt?.result;
  }

  /** Resolves when the link has been dealt with. A link that nothing waits for only gives a notice. */
  async openLink(link: string): Promise<void> {
    const parsed = parseLink(link);
    if (parsed.kind === 'callback') {
      const callback = [parsed.target, parsed.parameters] as const;
      if (await (this.#current?.receive(...callback) ?? this.#browserSignOut.receive(...callback))) return;
    }
    this.#deps.reporter.ignoredLink(parsed, this.#current?.input.providerId);
  }

  async reopenBrowser(): Promise<void> {
    const attempt = this.#waiting();
    await attempt.reopen(this.#providers().find(({ id }) => id === attempt.input.providerId));
  }

  async copy(what: 'link' | 'code'): Promise<void> {
    await this.#waiting().copy(what);
  }

  async switchToDeviceFlow(): Promise<void> {
    await this.#waiting().switchToDeviceFlow();
  }

  async signOut({ accountId, atProvider }: Input<'signOut'>): Promise<{ revoked: boolean }> {
    const { accounts, reporter } = this.#deps;
    // A sign-in under way would bring the account back.
    if (this.pending?.accountId === accountId) void this.cancel();
    const providerId = accounts.store.find(accountId)?.client.settings.id;
    if (!this.#current) this.#dropSaved(({ input }) => input.providerId === providerId);
    const { record, revoked } = await accounts.signOut(accountId);
    if (atProvider) {
      await this.#browserSignOut.start(record).catch((error: unknown) => {
        const message = `You are signed out here, but not in the browser. ${toFailure(error).message}`;
        reporter.notices.show('browser_failed', message);
      });
    }
    return { revoked };
  }

  async setClientSecret(input: Input<'setClientSecret'>): Promise<void> {
    await this.#deps.clients.askForSecret(this.#settingsFor(input));
  }

  /** Resolves when no code is being exchanged. A waiting attempt stays in the vault for the next start. */
  async settled(): Promise<void> {
    await this.#latest?.saved();
  }

  /** An account outlives its entry in the providers file, and can still sign in again. */
  #settingsFor({ providerId, accountId }: Input<'signIn'>): ProviderSettings {
    const own = this.#deps.accounts.store.find(accountId)?.client.settings;
    if (accountId !== undefined && own?.id !== providerId) {
      throw new FoyerError('invalid_input', 'That provider has no such account. Sign in without naming one.');
    }
    const settings = this.#providers().find(({ id }) => id === providerId) ?? own;
    if (settings) return settings;
    throw new FoyerError('invalid_input', 'There is no such provider. Choose one from the list, or add it.');
  }

  #dropSaved(matches: (record: AttemptRecord) => boolean): void {
    const { vault } = this.#deps;
    for (const { id } of recordsOf(vault, 'attempt').filter(matches)) {
      vault.delete(id);
      void vault.save();
    }
  }

  #waiting(): Attempt {
    if (this.#current) return this.#current;
    throw notWaiting();
  }

  #begin(input: Input<'signIn'>, id: string): Attempt {
    const { reporter } = this.#deps;
    const { providerId, returnTo } = input;
    const attempt = new Attempt(this.#deps, input, id, (result: Result<string>) => {
      if (attempt === this.#latest) {
        this.#current = undefined;
        for (const code of waitingNotices) reporter.notices.dismiss(code);
        const end = result.ok ? { ok: result.ok, accountId: result.value } : result;
        this.outcome = { id: randomUUID(), providerId, returnTo, ...end };
      }
      reporter.ended(input, result);
    });
    return (this.#current = this.#latest = attempt);
  }
}
