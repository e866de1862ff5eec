import type { Notice, State } from '../shared/views.ts';
import type { Accounts } from './accounts/accounts.ts';
import type { Notices } from './notices.ts';
import type { Product, Vault } from './ports.ts';
import type { Catalog } from './providers/catalog.ts';
import { redactor } from './redaction/redactor.ts';
import type { SignIns } from './sign-in/sign-ins.ts';

/** Gathers the state from the parts that have opened so far. Changes made in one step are told as one. */
export class StateSource {
  catalog?: Catalog;
  opened?: { vault: Vault; accounts: Accounts };
  signIns?: SignIns;
  readonly #product: State['product'];
  readonly #notices: Notices;
  readonly #listeners = new Set<(state: State) => void>();
  /** Faults of the providers file last until it is corrected, so they are dismissed by their message. */
  readonly #dismissed = new Set<string>();
  readonly #redacted = new WeakMap<object, unknown>();
  #update: State['update'] = null;
  #due = false;

  constructor({ name, scheme, allowUserProviders }: Product, notices: Notices) {
    this.#product = { name, scheme, allowUserProviders };
    this.#notices = notices;
    notices.onChange = this.changed;
  }

  current(): State {
    const fileNotices = this.#fileNotices().filter(({ message }) => !this.#dismissed.has(message));
    const state: State = {
      storage: this.opened?.vault.storage ?? 'opening',
      product: this.#product,
      providers: this.catalog?.views() ?? [],
      notices: [...this.#notices.list(), ...fileNotices],
      accounts: this.opened?.accounts.views() ?? [],
      pending: this.signIns?.pending ?? null,
      update: this.#update,
      lastSignIn: this.signIns?.outcome ?? null,
    };
    return redactor.value(state, this.#redacted);
  }

  /** Calls the listener after each change, until the returned function is called. */
  subscribe(listener: (state: State) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  readonly changed = (): void => {
    if (this.#due) return;
    this.#due = true;
    queueMicrotask(() => {
      this.#due = false;
      let state: State | undefined;
      for (const listener of this.#listeners) listener((state ??= this.current()));
    });
  };

  readonly showUpdate = (update: State['update']): void => {
    this.#update = update;
    this.changed();
  };

  dismissNotice(code: string): void {
    for (const notice of this.#fileNotices()) if (notice.code === code) this.#dismissed.add(notice.message);
    this.#notices.dismiss(code);
    this.changed();
  }

  #fileNotices(): Notice[] {
    return this.catalog?.notices() ?? [];
  }
}
