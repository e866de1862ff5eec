import type { ChildProcess } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { readlinkSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import {
  _electron,
  chromium,
  type BrowserContext,
  type ElectronApplication,
  type Page,
} from '@playwright/test';
import { electronCommand } from '../../build/toolchain/electron-runtime.ts';
import type { CallName, Foyer, Input, Output } from '../../shared/contract.ts';
import type { Result } from '../../shared/errors.ts';
import type { State } from '../../shared/views.ts';
import type { Desktop } from './desktop.ts';
import { debuggingAddress, endProcess, isRunning, waitFor } from './wait.ts';

declare const window: { foyer: Foyer };

export interface AppOptions {
  /** Entries for a providers file, which is passed as --providers. */
  providers?: object[];
  /** This is a folder made by `bundle`. The default is the one built for this run. */
  bundle?: string;
  /** A program to run in place of a bundle, such as the packaged app. It gets only `args` of its own. */
  executable?: string;
  args?: string[];
  env?: Record<string, string>;
  /** The default is a new folder in the desktop's home. */
  dataDir?: string;
  /** With false there is no --user-data-dir, and `dataDir` says where the app keeps its data by itself. */
  dataDirFlag?: boolean;
  /** With false, a bundle is started like an `executable`: quicker, and with no `electron`. */
  inspect?: boolean;
}

/** One installation of the app on a desktop. It may be started and ended many times. */
export class App {
  readonly desktop: Desktop;
  readonly dataDir: string;
  readonly executable: string;
  readonly args: string[];
  readonly providersFile: string | undefined;
  /** The main window of the latest start. */
  page!: Page;
  /** This handle evaluates code in the main process. Only a bundle that `start` started has it. */
  electron!: ElectronApplication;
  /** All that the app has printed, over all its starts but those by a link. */
  output = '';
  readonly #options: AppOptions;
  #pid: number | undefined;
  #disconnect: (() => Promise<void>) | undefined;

  constructor(desktop: Desktop, options: AppOptions = {}) {
    const { executable, providers, bundle = process.env.FOYER_E2E_BUNDLE } = options;
    if (!executable && !bundle) throw new Error('Name a bundle or an executable to run.');
    const command = executable ? { executable, args: [] } : electronCommand(bundle!);
    const folder = `app-${randomUUID().slice(0, 8)}`;
    this.desktop = desktop;
    this.#options = options;
    this.dataDir = options.dataDir ?? desktop.folder(`${folder}/data`);
    this.providersFile =
      providers && desktop.write(`${folder}/providers.json`, JSON.stringify({ providers }));
    this.executable = command.executable;
    this.args = [
      ...command.args.filter((arg) => !(desktop.user && arg === '--no-sandbox')),
      ...(options.args ?? []),
      ...(options.dataDirFlag === false ? [] : [`--user-data-dir=${this.dataDir}`]),
      ...(this.providersFile ? [`--providers=${this.providersFile}`] : []),
    ];
    desktop.onStop(() => this.kill());
  }

  /** Starts the app and waits until its accounts are loaded. */
  async start(): Promise<this> {
    const { executable, inspect = !executable && !this.desktop.user, env } = this.#options;
    if (!inspect) {
      this.spawn();
      return this.attach();
    }
    this.electron = await _electron.launch({
      executablePath: this.executable,
      args: this.args,
      cwd: this.desktop.home,
      env: { ...this.desktop.env, ...env },
      chromiumSandbox: true,
    });
    this.#pid = this.#captureOutput(this.electron.process()).pid;
    return this.#findWindow(this.electron.context());
  }

  /** Starts the app and waits for nothing, for a test in which it cannot respond yet. `attach` follows. */
  spawn(): void {
    rmSync(join(this.dataDir, 'DevToolsActivePort'), { force: true });
    this.#pid = this.#run(['--remote-debugging-port=0']).pid;
  }

  /** Connects to the app once it runs, whoever started it: `spawn`, or a link. */
  async attach(): Promise<this> {
    const address = await waitFor(
      () => `the app to start.\n${this.output}`,
      () => debuggingAddress(this.dataDir),
    );
    const connection = await chromium.connectOverCDP(address);
    this.#disconnect = () => connection.close();
    this.#pid = this.#lockHolder();
    return this.#findWindow(connection.contexts()[0]);
  }

  get pid(): number | undefined {
    return this.#pid;
  }

  async quit(): Promise<void> {
    await this.#end('SIGTERM');
  }

  async kill(): Promise<void> {
    await this.#end('SIGKILL');
  }

  async restart(): Promise<this> {
    await this.quit();
    return this.start();
  }

  /** Hands a link to the running app through a second process, whatever the scheme is registered to. */
  async sendLink(link: string): Promise<void> {
    const second = this.#run([link]);
    await waitFor('the second process to hand over and end', () => !isRunning(second.pid!));
  }

  state(): Promise<State> {
    return this.page.evaluate(() => window.foyer.getState());
  }

  /** Waits for a state in which `pick` finds something, and gives that. */
  until<T>(pick: (state: State) => T | false | null | undefined): Promise<T> {
    let state: State | undefined;
    return waitFor(
      () => `${String(pick)}\nThe state is ${JSON.stringify(state)}\n${this.output}`,
      async () => pick((state = await this.state())),
    );
  }

  /** Calls the bridge from the window. */
  call<Name extends CallName>(name: Name, input?: Input<Name>): Promise<Result<Output<Name>>> {
    return this.page.evaluate(
      ([method, ...rest]) => window.foyer[method](...rest),
      input ? [name, input] : [name],
    );
  }

  #run(more: string[]): ChildProcess {
    const { env } = this.#options;
    const stdio = ['ignore', 'pipe', 'pipe'] as const;
    return this.#captureOutput(
      this.desktop.spawn(this.executable, [...this.args, ...more], { env, stdio: [...stdio] }),
    );
  }

  #captureOutput(child: ChildProcess): ChildProcess {
    for (const stream of [child.stdout, child.stderr]) stream?.on('data', (chunk) => (this.output += chunk));
    return child;
  }

  async #findWindow(context: BrowserContext): Promise<this> {
    context.setDefaultTimeout(30_000);
    this.page = await waitFor(
      () => `the app's window.\n${this.output}`,
      () => context.pages().find((page) => /^(?!about:|devtools:)\w/.test(page.url())),
    );
    await this.page.waitForFunction(() => 'foyer' in window);
    await this.until((state) => state.storage !== 'opening');
    return this;
  }

  /** Chromium's single-instance lock is a symbolic link to "host-pid". */
  #lockHolder(): number {
    return Number(readlinkSync(join(this.dataDir, 'SingletonLock')).split('-').at(-1));
  }

  async #end(signal: NodeJS.Signals): Promise<void> {
    const pid = this.#pid;
    this.#pid = undefined;
    await endProcess(pid, signal);
    await this.#disconnect?.();
    this.#disconnect = undefined;
    rmSync(join(this.dataDir, 'DevToolsActivePort'), { force: true });
  }
}

export function launchApp(desktop: Desktop, options?: AppOptions): Promise<App> {
  return new App(desktop, options).start();
}
