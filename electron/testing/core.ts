// The main process without Electron: the real accounts, vault and loopback listener, on a disk in memory.
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { visit } from '../../demo/testing/user-agent.ts';
import type { Input } from '../../shared/contract.ts';
import { createCore } from '../core.ts';
import { Notices } from '../notices.ts';
import { listenOnLoopback } from '../platform/links/loopback.ts';
import type { Cipher } from '../platform/storage/keyring.ts';
import { vaultFile, type VaultContents } from '../platform/storage/vault-file.ts';
import { openVault } from '../platform/storage/vault.ts';
import type { Confirm, LogEvent, Prompt, Send } from '../ports.ts';
import type { Catalog } from '../providers/catalog.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { keyringCipher } from './cipher.ts';
import { nodeSend } from './node-send.ts';

export const scheme = 'com.example.foyer';

/** Follows the real time, plus what `advance` adds. Its timers fire only in `advance`. */
export class TestClock {
  offset = 0;
  timers = new Set<{ at: number; callback: () => void }>();
  /** While set, every timer from half a second to this length fires at once, and is noted in `skipped`. */
  skipUpTo = 0;
  skipped: number[] = [];
  now = () => Date.now() + this.offset;

  after = (milliseconds: number, callback: () => void) => {
    const timer = { at: this.now() + milliseconds, callback };
    this.timers.add(timer);
    if (milliseconds >= 500 && milliseconds <= this.skipUpTo) {
      this.skipped.push(milliseconds);
      setImmediate(() => this.timers.delete(timer) && callback());
    }
    return () => void this.timers.delete(timer);
  };

  advance(milliseconds: number) {
    this.offset += milliseconds;
    for (const timer of [...this.timers].filter(({ at }) => at <= this.now())) {
      if (this.timers.delete(timer)) timer.callback();
    }
  }
}

export class Disk {
  path = 'vault.json';
  text: string | undefined;
  aside: string[] = [];
  updates = new Map<string, string>();
  /** An errno code that every write fails with. */
  fault: string | undefined;

  read = async () => this.text;
  readUpdates = async () => [...this.updates.values()];
  writeUpdate = async (id: string, text: string) => {
    if (this.fault) throw Object.assign(new Error(this.fault), { code: this.fault });
    this.updates.set(id, text);
  };
  isIntact = () => true;
  watch = () => {};

  write = async (contents: VaultContents) => {
    if (this.fault) throw Object.assign(new Error(this.fault), { code: this.fault });
    this.text = JSON.stringify(contents);
    this.updates.clear();
  };

  moveAside = async () => {
    this.aside.push(this.text!);
    this.text = undefined;
    return 'vault.damaged.json';
  };
}

export interface CoreOptions {
  providers: ProviderSettings[];
  send?: Send;
  disk?: Disk;
  /** With this, the vault and the history are real files in that folder. */
  dataDir?: string;
  clock?: TestClock;
  /** Null for a system with no keyring. */
  cipher?: Cipher | null;
  prompt?: Prompt;
  confirm?: Confirm;
  /** Takes the place of `providers`, for a test that changes the providers file. */
  catalog?: Catalog;
}

export type Core = Awaited<ReturnType<typeof startCore>>;

export async function startCore(options: CoreOptions) {
  const { providers, disk = new Disk(), clock = new TestClock(), cipher = keyringCipher('test') } = options;
  const events: LogEvent[] = [];
  const opened: URL[] = [];
  const copied: string[] = [];
  const watchers = new Set<() => void>();
  const changed = () => [...watchers].forEach((watcher) => watcher());
  const notices = new Notices();
  const log = (event: LogEvent) => void events.push(event);
  // A killed process neither writes nor hears any more.
  let alive = true;
  const ifAlive = <T>(action: () => Promise<T>) => (alive ? action() : new Promise<T>(() => {}));
  const send: Send = (request) => ifAlive(() => (options.send ?? nodeSend)(request));
  const { path, read, readUpdates, isIntact, watch, moveAside } = disk;
  const file = options.dataDir
    ? vaultFile(options.dataDir)
    : {
        path,
        read,
        readUpdates,
        isIntact,
        watch,
        moveAside,
        writeUpdate: (id: string, text: string) => ifAlive(() => disk.writeUpdate(id, text)),
        write: (contents: VaultContents) => ifAlive(() => disk.write(contents)),
      };
  const listeners: { close(): void }[] = [];

  const vault = await openVault({ file, cipher: Promise.resolve(cipher ?? undefined), clock, log, notices });
  const core = createCore({
    product: { name: 'Foyer', scheme, providers: [], allowUserProviders: true, links: [] },
    // With no cipher nothing is stored beside the vault, so the default folder is never made.
    dataDir: options.dataDir ?? join(tmpdir(), 'foyer-core-unused'),
    cipher: Promise.resolve((options.dataDir && cipher) || undefined),
    catalog: Promise.resolve(
      options.catalog ?? {
        get: () => undefined,
        list: () => providers,
        views: () => [],
        notices: () => [],
        reload: async () => false,
      },
    ),
    vault: Promise.resolve(vault),
    notices,
    clock,
    log,
    send,
    preconnect: () => {},
    prompt: options.prompt ?? (async () => undefined),
    confirm: options.confirm ?? (async () => true),
    comeForward: () => {},
    browser: {
      async open(url) {
        opened.push(url);
        queueMicrotask(changed);
      },
      copy: async (text) => void copied.push(text),
      claimScheme: async () => {},
      redirectError: async () => undefined,
      async listen(listening) {
        const listener = await listenOnLoopback(listening, { name: 'Foyer', iconPng: Buffer.alloc(0) });
        listeners.push(listener);
        return listener;
      },
    },
  });

  core.state.subscribe(changed);
  const [stored, secrets, signIns] = await Promise.all([
    core.accounts,
    core.secrets(),
    core.signIns(),
    core.opened,
  ]);
  const caller = core.openCaller(() => {});

  /** The calls that the bridge and the app's life cycle make. */
  const accounts = {
    signIns,
    secrets,
    access: (accountId: string) => stored.access(accountId),
    signIn: (input: Input<'signIn'>) => signIns.start(input),
    signOut: (input: Input<'signOut'>) => signIns.signOut(input),
    openLink: (link: string) => signIns.openLink(link),
    refreshProfile: ({ accountId }: Input<'refreshProfile'>) => stored.refreshProfile(accountId),
    retryRevocations: core.retryRevocations,
    close: core.saved,
  };

  const state = () => core.state.current();

  function until<T>(find: () => T | undefined | null | false) {
    return new Promise<T>((resolve) => {
      const look = () => {
        const found = find();
        if (!found) return;
        watchers.delete(look);
        resolve(found);
      };
      watchers.add(look);
      look();
    });
  }

  /** Starts a sign-in and gives the page that it opened, or fails as the sign-in does. */
  async function begin(input: Partial<Input<'signIn'>> = {}) {
    const count = opened.length;
    const result = accounts.signIn({ providerId: providers[0]?.id, ...input });
    const url = await Promise.race([
      until(() => opened[count]),
      result.then(() => until(() => opened[count])),
    ]);
    return { url, result };
  }

  /** Does what a browser does with the provider's last redirect. Gives the loopback page, if there is one. */
  async function deliver({
    url,
    form,
  }: {
    url: URL | string;
    form?: URLSearchParams | Record<string, string>;
  }) {
    const target = new URL(url);
    if (target.protocol !== 'http:') return accounts.openLink(String(url)).then(() => undefined);
    const body = form ? new URLSearchParams(form) : target.hash && new URLSearchParams(target.hash.slice(1));
    const response = await fetch(target, body ? { method: 'POST', body } : {});
    return { status: response.status, text: await response.text() };
  }

  function kill() {
    alive = false;
    clock.timers.clear();
    for (const listener of listeners) listener.close();
  }

  return {
    accounts,
    caller,
    refreshing: () => stored.refreshing,
    vault,
    disk,
    clock,
    send,
    events,
    opened,
    copied,
    state,
    until,
    begin,
    deliver,
    kill,

    /** A whole sign-in at the demo provider. */
    async signIn({ user, untick, ...input }: Partial<Input<'signIn'>> & Parameters<typeof visit>[1] = {}) {
      const { url, result } = await begin(input);
      await deliver(await visit(url.href, { user, untick }));
      return (await result).accountId;
    },

    /** Ends this process without warning, and starts another on the same disk. */
    restart(changes: Partial<CoreOptions> = {}) {
      kill();
      return startCore({ ...options, disk, clock, ...changes });
    },
  };
}
