import { randomUUID } from 'node:crypto';
import type { Input } from '../../shared/contract.ts';
import { FoyerError } from '../../shared/errors.ts';
import type { HistoryEntry } from '../../shared/history.ts';
import type { Clock } from '../ports.ts';
import { historyFiles, type Cipher, type Entries, type FileName, type HistoryFiles } from './files.ts';

/** The pinned entries of an account, and its other entries, each have these limits. */
export const limits = { entries: 200, characters: 1_000_000 };
/** An account's drafts together, and the app's, may have this many characters. */
export const draftCharacters = 2_000_000;

const credentialHeader = /^\s*((proxy-)?authorization|cookie|dpop)\s*$/i;

/** Keeps the first entries of a list that fit within the limits. */
function fitting(entries: HistoryEntry[]): HistoryEntry[] {
  let characters = 0;
  return entries
    .slice(0, limits.entries)
    .filter(({ request }) => (characters += JSON.stringify(request).length) <= limits.characters);
}

interface Dependencies {
  dataDir: string;
  /** Without a cipher, the history lasts until the app quits. */
  cipher: Cipher | undefined;
  clock: Clock;
  isSignedIn: (accountId: string) => boolean;
}

/** Keeps the requests that each account has sent from the window, newest first, and what was typed but not sent. */
export class History {
  readonly #deps: Dependencies;
  readonly #files: HistoryFiles;
  readonly #entries = new Map<string, unknown[]>();
  readonly #newestDrafts = new Map<string, Input<'saveDraft'>>();
  /** Changes run one at a time, so that a write under way cannot bring a file back after a sign-out. */
  #queue: Promise<unknown> = Promise.resolve();
  #queued = 0;

  constructor(deps: Dependencies) {
    this.#deps = deps;
    this.#files = historyFiles(deps.dataDir, deps.cipher);
  }

  #inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    this.#queued++;
    const result = this.#queue.then(work).finally(() => this.#queued--);
    this.#queue = result.catch(() => undefined);
    return result;
  }

  #change<Name extends FileName>(
    accountId: string | undefined,
    name: Name,
    change: (entries: Entries[Name][]) => Entries[Name][],
  ): Promise<Entries[Name][]> {
    return this.#inTurn(async () => {
      if (accountId && !this.#deps.isSignedIn(accountId)) {
        throw new FoyerError(
          'sign_in_required',
          'There is no such account; it may have been signed out. Sign in again.',
        );
      }
      const key = `${name} ${accountId ?? ''}`;
      const before = (this.#entries.get(key) ?? (await this.#files.read(accountId, name))) as Entries[Name][];
      const after = change(before);
      this.#entries.set(key, after);
      if (after !== before) await this.#files.write(accountId, name, after);
      return after;
    });
  }

  list({ accountId }: Input<'listHistory'>): Promise<HistoryEntry[]> {
    return this.#change(accountId, 'requests', (entries) => entries);
  }

  /** A request that is there already moves to the top, and keeps its pin. */
  add({ accountId, request: given, status }: Input<'addToHistory'>): Promise<HistoryEntry[]> {
    const request = { ...given, headers: given.headers.filter(([name]) => !credentialHeader.test(name)) };
    const key = JSON.stringify(request);
    if (key.length > limits.characters / 4) {
      return Promise.reject(
        new FoyerError('too_large', 'The request is too long for the history. Shorten its headers.'),
      );
    }
    return this.#change(accountId, 'requests', (entries) => {
      const same = entries.find(
        (entry) => entry.request.url === request.url && JSON.stringify(entry.request) === key,
      );
      const entry = {
        id: same?.id ?? randomUUID(),
        request,
        time: this.#deps.clock.now(),
        status,
        pinned: same?.pinned ?? false,
      };
      const all = [entry, ...entries.filter((each) => each !== same)];
      const recent = new Set(fitting(all.filter(({ pinned }) => !pinned)));
      return all.filter((each) => each.pinned || recent.has(each));
    });
  }

  pin({ accountId, entryId, pinned }: Input<'pinInHistory'>): Promise<HistoryEntry[]> {
    return this.#change(accountId, 'requests', (entries) => {
      const after = entries.map((entry) => (entry.id === entryId ? { ...entry, pinned } : entry));
      const pins = after.filter((entry) => entry.pinned);
      if (fitting(pins).length === pins.length) return after;
      throw new FoyerError('not_allowed', 'There is no room for another pinned request. Unpin one first.');
    });
  }

  /** Without an `entryId`, this removes every entry that is not pinned. */
  remove({ accountId, entryId }: Input<'removeFromHistory'>): Promise<HistoryEntry[]> {
    return this.#change(accountId, 'requests', (entries) =>
      entries.filter(({ id, pinned }) => (entryId ? id !== entryId : pinned)),
    );
  }

  async listDrafts({ accountId }: Input<'listDrafts'>): Promise<Record<string, string>> {
    return Object.fromEntries(await this.#change(accountId, 'drafts', (drafts) => drafts));
  }

  /** A draft comes with each key that is typed, so one that a newer one has overtaken is not written. */
  async saveDraft(draft: Input<'saveDraft'>): Promise<void> {
    const { accountId, name, text } = draft;
    const key = JSON.stringify([accountId, name]);
    this.#newestDrafts.set(key, draft);
    await this.#change(accountId, 'drafts', (drafts) => {
      if (this.#newestDrafts.get(key) !== draft) return drafts;
      const others = drafts.filter(([each]) => each !== name);
      const after: typeof drafts = text === undefined ? others : [...others, [name, text]];
      if (after.flat().join('').length <= draftCharacters) return after;
      throw new FoyerError('too_large', 'What you typed is too long to be kept through a restart.');
    }).finally(() => this.#newestDrafts.get(key) === draft && this.#newestDrafts.delete(key));
  }

  /** Deletes the history and the drafts of an account that has signed out. */
  forget(accountId: string): Promise<void> {
    return this.#inTurn(() => {
      for (const name of ['requests', 'drafts']) this.#entries.delete(`${name} ${accountId}`);
      return this.#files.remove(accountId);
    });
  }

  /** Removes what a failed sign-out or a crash left behind. The list is read once earlier changes are done. */
  keepOnly(accountIds: () => string[] | undefined): Promise<void> {
    return this.#inTurn(async () => {
      const kept = accountIds();
      if (kept) await this.#files.keepOnly(kept);
    });
  }

  get saving(): boolean {
    return this.#queued > 0;
  }

  /** Resolves when every change so far is on disk. */
  settled(): Promise<unknown> {
    return this.#queue;
  }
}
