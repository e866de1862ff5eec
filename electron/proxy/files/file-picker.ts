import { access, type FileHandle } from 'node:fs/promises';
import { basename } from 'node:path';
import { FoyerError } from '../../../shared/errors.ts';
import { writeAtomically } from '../../atomic-write.ts';
import type { FileDialogs } from '../../ports.ts';
import { cancelled, unlessAborted } from '../queue/places.ts';

/** After this many closed dialogs within `pause` ms, none opens for as long, so that the menu can be reached. */
const refusals = 3;
const pause = 10_000;
/** The file manager is opened at most once in this many milliseconds. */
const showInterval = 1000;

/** Keeps the paths that the person chooses from the window, and the window from burying the person in dialogs. */
export class FilePicker {
  readonly #dialogs: FileDialogs;
  #open = false;
  #declinedAt: number[] = [];
  /** This maps a name to the path of the latest file that was saved under it. */
  readonly #saved = new Map<string, string>();
  #shownAt = -Infinity;

  constructor(dialogs: FileDialogs) {
    this.#dialogs = dialogs;
  }

  checkFree(): void {
    if (this.#open) throw new FoyerError('busy', 'A file dialog is open already. Finish with it first.');
    const last = this.#declinedAt.at(-1) ?? 0;
    const inARow = this.#declinedAt.length === refusals && last - this.#declinedAt[0]! < pause;
    if (inARow && performance.now() - last < pause) {
      throw new FoyerError(
        'busy',
        'Three file dialogs in a row were closed. Wait 10 seconds, then try again.',
      );
    }
  }

  /** A native dialog cannot be closed from here, so after a cancel it stays and its result is dropped. */
  async ask(kind: 'save' | 'open', subject: string, signal: AbortSignal): Promise<string> {
    if (signal.aborted) throw cancelled();
    this.checkFree();
    const path = await unlessAborted(this.#show(kind, subject), signal);
    if (path === undefined) throw cancelled('No file was chosen.');
    return path;
  }

  /** Writes a file that the person chose. A failure leaves the old one whole, and does not name the path. */
  async save<T>(path: string, signal: AbortSignal, write: (file: FileHandle) => Promise<T>): Promise<T> {
    const beforeRename = (partial: string): Promise<void> => this.#dialogs.markDownloaded(partial);
    const result = await writeAtomically(path, write, { signal, beforeRename }).catch((error: unknown) => {
      throw fileFailure(error, 'saved', basename(path));
    });
    this.#saved.set(basename(path), path);
    return result;
  }

  async showInFolder(name: string): Promise<void> {
    const path = this.#saved.get(name);
    if (path === undefined) {
      throw new FoyerError('invalid_input', 'No file has been saved under that name. Save it first.');
    }
    await access(path).catch(() => {
      throw new FoyerError('system_error', `"${name}" has been moved or deleted. Save it again.`);
    });
    if (performance.now() - this.#shownAt < showInterval) {
      throw new FoyerError('busy', 'A folder is being opened already. Wait a second, then try again.');
    }
    this.#shownAt = performance.now();
    this.#dialogs.showInFolder(path);
  }

  async #show(kind: 'save' | 'open', subject: string): Promise<string | undefined> {
    this.#open = true;
    try {
      const path = await this.#dialogs[kind](subject);
      this.#declinedAt = path === undefined ? [...this.#declinedAt, performance.now()].slice(-refusals) : [];
      return path;
    } finally {
      this.#open = false;
    }
  }
}

const causes: Record<string, string> = {
  ENOSPC: 'the disk is full. Make room, or choose another disk.',
  EDQUOT: 'your share of the disk is used up. Make room, or choose another disk.',
  EFBIG: 'it is too large for that disk. Choose another disk.',
  EACCES: 'you have no permission there. Choose another place.',
  EPERM: 'you have no permission there, or another program has it open. Close that, or choose another place.',
  EBUSY: 'another program has it open. Close that program, then try again.',
  EROFS: 'that disk is read-only. Choose another place.',
  ENOENT: 'it or its folder is gone. Choose again.',
  EISDIR: 'it is not an ordinary file. Choose another.',
};

/** Rewords a file error, because Node's own message holds the path, which the window must not learn. */
export function fileFailure(error: unknown, verb: 'read' | 'saved', name: string): unknown {
  const code = error instanceof FoyerError ? undefined : (error as NodeJS.ErrnoException).code;
  if (code === undefined) return error;
  const cause = causes[code] ?? `the system reported ${code}. Check the disk, then try again.`;
  return new FoyerError('system_error', `"${name}" could not be ${verb}: ${cause}`);
}
