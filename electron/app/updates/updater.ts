import { rm } from 'node:fs/promises';
import path from 'node:path';
import isNewer from 'semver/functions/gt.js';
import { FoyerError, toFailure, UnclearFailure } from '../../../shared/errors.ts';
import { plainText } from '../../../shared/plain-text.ts';
import type { UpdateState } from '../../../shared/update.ts';
import type { Clock, Log, Send } from '../../ports.ts';
import { downloadFeed, downloadInstaller } from './download.ts';
import { feedName, refusal, verifyFeed, type Release, type ReleaseFile, type Target } from './feed.ts';
import { hashOfFile } from './file-hash.ts';
import type { Install, Installation } from './install/kind.ts';
import { isDue, readLastCheck, writeLastCheck, type LastCheck } from './last-check.ts';

interface Source {
  /** The URL is that of the feed's folder, and ends with a slash. */
  url: string;
  publicKeys: string[];
}

export interface UpdaterDependencies {
  /** A product with no source never makes a request. */
  source: Source | undefined;
  running: Target & { version: string };
  /** The updater keeps its files in this folder. */
  folder: string;
  /** Returns the file by which an administrator has turned updates off, if there is one. */
  disabledBy: () => string | undefined;
  installation: () => Promise<Installation>;
  /** Tells whether a sign-in, refresh or transfer is under way. */
  isBusy: () => Promise<boolean>;
  onChange: (update: UpdateState | null) => void;
  send: Send;
  clock: Clock;
  log: Log;
}

type Plan = { file: ReleaseFile; install: Install } | { reason: string; url: string };
type Offer = Pick<UpdateState, 'version' | 'notes'>;

const feedTimeoutMilliseconds = 30_000;
const idlePollMilliseconds = 250;
const notesLimit = { lines: 200, characters: 1000 };

/** Returns what the window shows of a release. The notes lose their control characters. */
function offerOf({ version, notes }: Release): Offer {
  const lines = notes?.trim().split(/\r?\n/, notesLimit.lines) ?? [];
  const text = lines.map((line) => plainText(line, notesLimit.characters)).join('\n');
  return text ? { version, notes: text } : { version };
}

function stateOf(release: Release, plan: Plan): UpdateState {
  return 'install' in plan
    ? { ...offerOf(release), step: 'available' }
    : { ...offerOf(release), step: 'manual', ...plan };
}

/** Finds, downloads and installs releases that the publisher has signed. */
export class Updater {
  readonly #deps: UpdaterDependencies;
  readonly #lastCheckFile: string;
  readonly #downloads: string;
  readonly #restored: Promise<void>;
  #lastCheck?: LastCheck;
  #background?: AbortController;
  #installing = false;
  #shown: UpdateState | null = null;

  constructor(deps: UpdaterDependencies) {
    this.#deps = deps;
    this.#lastCheckFile = path.join(deps.folder, 'last-check.json');
    this.#downloads = path.join(deps.folder, 'download');
    this.#restored = this.#restore().catch(() => undefined);
  }

  get state(): UpdateState | null {
    return this.#shown;
  }

  /** Checks unless that was done in the last day. It asks the person nothing, and a failure is only logged. */
  async checkIfDue(): Promise<void> {
    await this.#restored;
    if (this.#background || !isDue(this.#lastCheck, this.#deps.clock.now())) return;
    this.#background = new AbortController();
    await this.#newerRelease(this.#background)
      .then((release) => this.#offer(release))
      .catch(() => undefined);
    this.#background = undefined;
  }

  async check(): Promise<{ version: string } | null> {
    const release = await this.#newerRelease();
    await this.#offer(release);
    return release ? { version: release.version } : null;
  }

  /** Downloads, verifies, installs and restarts. A failure leaves the offer in the window, with its cause. */
  async install(): Promise<void> {
    if (this.#installing) throw new FoyerError('busy', 'The update is already under way. Wait for it.');
    this.#installing = true;
    try {
      // The feed is read again, since the publisher may have replaced or withdrawn the release on offer.
      const release = await this.#newerRelease();
      if (!release) {
        this.#show(null);
        const { version } = this.#deps.running;
        throw new FoyerError(
          'invalid_input',
          `No version newer than ${version} is on offer. Check again later.`,
        );
      }
      const plan = await this.#plan(release);
      this.#show(stateOf(release, plan));
      if ('reason' in plan) {
        throw new FoyerError('not_allowed', `${plan.reason} Download the new version from ${plan.url}`);
      }
      await this.#replaceApp(release, plan.file, plan.install);
    } catch (error) {
      await this.#removeDownloads();
      this.#installing = false;
      this.#deps.log({ event: 'update', outcome: toFailure(error).code });
      if (this.#shown && this.#shown.step !== 'manual') {
        const { version, notes } = this.#shown;
        this.#show({ version, notes, step: 'available', error: toFailure(error) });
      }
      throw error;
    }
  }

  #show(update: UpdateState | null): void {
    this.#deps.onChange((this.#shown = update));
  }

  /** Windows may still be running the installer that started this version, and then keeps its file. */
  async #removeDownloads(): Promise<void> {
    await rm(this.#downloads, { recursive: true, force: true }).catch(() => undefined);
  }

  async #restore(): Promise<void> {
    this.#lastCheck = await readLastCheck(this.#lastCheckFile);
    await this.#removeDownloads();
    const { source, disabledBy } = this.#deps;
    const feed = this.#lastCheck?.feed;
    if (source && feed && !disabledBy()) await this.#offer(await this.#ifNewer(feed, source));
  }

  async #ifNewer(feed: string, { publicKeys }: Source): Promise<Release | undefined> {
    const { running } = this.#deps;
    const release = await verifyFeed(feed, publicKeys, running);
    return isNewer(release.version, running.version) ? release : undefined;
  }

  async #newerRelease(background?: AbortController): Promise<Release | undefined> {
    await this.#restored;
    const { source, disabledBy } = this.#deps;
    if (!source) return undefined;
    const policy = disabledBy();
    if (policy) {
      throw new FoyerError('not_allowed', `An administrator turned updates off with ${policy}. Ask them.`);
    }
    // A slow check in the background would otherwise replace this one's result with an older one.
    if (!background) this.#background?.abort();
    return this.#readFeed(source, background);
  }

  async #readFeed(source: Source, background?: AbortController): Promise<Release | undefined> {
    const { running, send, clock, log } = this.#deps;
    const check: LastCheck = { time: clock.now(), feed: this.#lastCheck?.feed };
    const reading = background ?? new AbortController();
    const stopTimer = clock.after(feedTimeoutMilliseconds, () =>
      reading.abort(new UnclearFailure('timeout', 'The update server is too slow. Try again later.')),
    );
    try {
      const feed = await downloadFeed(send, new URL(feedName(running), source.url), {
        signal: reading.signal,
        unattended: Boolean(background),
      });
      const release = await this.#ifNewer(feed, source);
      check.feed = feed;
      log({ event: 'update', outcome: release ? 'available' : 'none' });
      return release;
    } catch (error) {
      const { code } = toFailure(error);
      check.unreachable = code === 'offline' && !(error instanceof UnclearFailure);
      log({ event: 'update', outcome: code });
      throw error;
    } finally {
      stopTimer();
      await writeLastCheck(this.#lastCheckFile, (this.#lastCheck = check));
    }
  }

  #urlOf(file: ReleaseFile): URL {
    return new URL(encodeURIComponent(file.name), this.#deps.source?.url);
  }

  /** Shows the release in the window, unless an installation is showing its progress there. */
  async #offer(release: Release | undefined): Promise<void> {
    const update = release ? stateOf(release, await this.#plan(release)) : null;
    if (!this.#installing) this.#show(update);
  }

  /** Finds how this copy can get the release. */
  async #plan({ files }: Release): Promise<Plan> {
    const installed = await this.#deps.installation();
    const file = files.find(({ format }) => format.toLowerCase() === installed.format.toLowerCase());
    if (file && 'install' in installed) return { file, install: installed.install };
    return {
      reason: 'reason' in installed ? installed.reason : `The release has no ${installed.format} file.`,
      url: this.#urlOf(file ?? (files[0] as ReleaseFile)).href,
    };
  }

  async #replaceApp(release: Release, file: ReleaseFile, install: Install): Promise<void> {
    const { send, log } = this.#deps;
    const offer = offerOf(release);
    const installer = path.join(this.#downloads, 'installer');
    let percent = -1;
    const showProgress = (bytes: number): void => {
      if (Math.floor((100 * bytes) / file.size) === percent) return;
      percent = Math.floor((100 * bytes) / file.size);
      this.#show({ ...offer, step: 'downloading', bytes, total: file.size });
    };
    showProgress(0);
    await downloadInstaller(send, { ...file, url: this.#urlOf(file) }, installer, showProgress);

    do {
      await this.#whenIdle(offer);
      // The wait may have been long, so the file on the disk is checked once more.
      if ((await hashOfFile(installer).catch(() => undefined)) !== file.sha512) {
        throw refusal('The downloaded file was changed on this computer.');
      }
    } while (await this.#deps.isBusy());
    const restart = await install({ path: installer, version: release.version, sha512: file.sha512 });
    // New work may have begun while the system asked for a password.
    await this.#whenIdle(offer);
    log({ event: 'update', outcome: 'restarting' });
    await restart();
  }

  async #whenIdle(offer: Offer): Promise<void> {
    const { isBusy, clock } = this.#deps;
    if (await isBusy()) this.#show({ ...offer, step: 'waiting' });
    while (await isBusy()) await new Promise<void>((resolve) => clock.after(idlePollMilliseconds, resolve));
    this.#show({ ...offer, step: 'installing' });
  }
}
