import { diffState, type StatePatch } from '../../shared/state-patch.ts';
import type { Notice, State } from '../../shared/views.ts';
import type { Accounts } from '../accounts/accounts.ts';
import { Notices } from '../notices.ts';
import { product } from '../app/product.ts';
import type { Catalog } from '../providers/catalog.ts';
import type { SignIns } from '../sign-in/sign-ins.ts';

/** The state that the window draws. Changes made in one step go out as one message. */
export class WindowState {
  readonly notices = new Notices(() => this.changed());
  catalog?: Catalog;
  opened?: { vault: { storage: 'keyring' | 'memory' }; accounts: Accounts };
  signIns?: SignIns;
  readonly #publish: (patch: StatePatch) => void;
  /** What the page has been sent. It is undefined until a page has asked for the state. */
  #sent?: State;
  /** Faults of the providers file last until it is corrected, so they are dismissed by their message. */
  readonly #dismissed = new Set<string>();
  #update: State['update'] = null;
  #due = false;

  constructor(publish: (patch: StatePatch) => void) {
    this.#publish = publish;
  }

  current(): State {
    const fileNotices = this.#fileNotices().filter(({ message }) => !this.#dismissed.has(message));
    return {
      storage: this.opened?.vault.storage ?? 'opening',
      product: { name: product.name, scheme: product.scheme, allowUserProviders: product.allowUserProviders },
      providers: this.catalog?.views() ?? [],
      notices: [...this.notices.list(), ...fileNotices],
      accounts: this.opened?.accounts.views() ?? [],
      pending: this.signIns?.pending ?? null,
      update: this.#update,
      lastSignIn: this.signIns?.outcome ?? null,
    };
  }

  /** Sends a page that has just loaded the whole state. */
  sendWhole(): void {
    this.#send(undefined);
  }

  readonly changed = (): void => {
    if (this.#due) return;
    this.#due = true;
    queueMicrotask(() => {
      this.#due = false;
      if (this.#sent) this.#send(this.#sent);
    });
  };

  readonly showUpdate = (update: State['update']): void => {
    this.#update = update;
    this.changed();
  };

  readonly dismissNotice = (code: string): void => {
    for (const notice of this.#fileNotices()) if (notice.code === code) this.#dismissed.add(notice.message);
    this.notices.dismiss(code);
    this.changed();
  };

  #send(earlier: State | undefined): void {
    this.#sent = this.current();
    this.#publish(diffState(earlier, this.#sent));
  }

  #fileNotices(): Notice[] {
    return this.catalog?.notices() ?? [];
  }
}
