import { existsSync } from 'node:fs';
import { cp, mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { _electron, type Page } from '@playwright/test';
import { build } from 'vite';
import { mainProcess } from '../../build/bundle/parts.ts';
import { root } from '../../build/project.ts';
import { electronCommand } from '../../build/toolchain/electron-runtime.ts';
import { visit } from '../../demo/testing/user-agent.ts';
import type { Desktop } from '../support/desktop.ts';
import { endProcess } from '../support/wait.ts';

export const html = `<!doctype html><meta http-equiv="Content-Security-Policy" content="default-src 'self'"><title>Guest</title>`;

/** Bundles the app and the reference's examples to one file, with no package or other file of Foyer's beside it. */
export async function guestFolder(): Promise<string> {
  const folder = join(process.env.FOYER_E2E_RUN!, `guest-${process.env.TEST_PARALLEL_INDEX}`);
  if (existsSync(join(folder, 'package.json'))) return folder;
  const reference = await readFile(join(root, 'docs/reference/main.md'), 'utf8');
  const examples = [...reference.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code).join('');
  const id = join(root, 'examples.js');
  const config = mainProcess(folder);
  Object.assign(config.build.rolldownOptions, { input: { main: join(import.meta.dirname, 'guest.js') } });
  Object.assign(config.build.rolldownOptions.output, { codeSplitting: false });
  const plugin = {
    name: 'examples',
    resolveId: (source) => (source === 'docs:examples' ? id : null),
    load: (source) => (source === id ? examples : null),
  };
  await build({ ...config, logLevel: 'error', plugins: [plugin] });

  await cp(join(process.env.FOYER_E2E_BUNDLE!, 'preload.cjs'), join(folder, 'preload.cjs'));
  // Some starters hand their page raw IPC, so only the guard in main counts.
  const raw = `(({ contextBridge, ipcRenderer }) => {
    const heard = [];
    const { emit } = ipcRenderer;
    ipcRenderer.emit = (name, ...rest) => (heard.push(name), emit.call(ipcRenderer, name, ...rest));
    contextBridge.exposeInMainWorld('raw', { invoke: (...input) => ipcRenderer.invoke(...input), heard: () => heard });
  })(require('electron'));\n`;
  await writeFile(join(folder, 'raw.cjs'), raw + (await readFile(join(folder, 'preload.cjs'), 'utf8')));
  for (const name of ['pages', 'pages-too']) {
    await mkdir(join(folder, name));
    await writeFile(join(folder, name, 'index.html'), html);
  }
  await writeFile(
    join(folder, 'package.json'),
    '{ "name": "guest", "version": "1.0.0", "main": "main.cjs" }',
  );
  return folder;
}

export type Guest = Awaited<ReturnType<typeof startGuest>>;

export async function startGuest(desktop: Desktop, settings: object, dataDir: string, more: string[] = []) {
  const folder = await guestFolder();
  const { executable, args } = electronCommand(folder);
  args.push(`--user-data-dir=${dataDir}`, ...more);
  const env = { ...desktop.env, GUEST: JSON.stringify(settings) };
  const electron = await _electron.launch({ executablePath: executable, args, env, chromiumSandbox: true });
  const { pid, stderr } = electron.process();
  const app = {
    electron,
    pid: pid!,
    dataDir,
    output: '',
    fileUrl: (name = 'pages/index.html') => pathToFileURL(join(folder, name)).href,

    /** Calls a member of `foyer` in main, and gives its value, or the code and message of its error. */
    main: (member: string, input?: object) =>
      electron.evaluate(
        (_electron, [name, given]) =>
          globalThis.guest.foyer[name](given).catch(({ name, code, message }) => ({ name, code, message })),
        [member, input] as const,
      ),

    async open(window: object): Promise<Page> {
      const opening = electron.evaluate((_electron, given) => globalThis.guest.open(given), window);
      return (await Promise.all([electron.waitForEvent('window'), opening]))[0];
    },

    /** Plays the browser for a sign-in that `start` begins, and hands its link to the desktop. */
    async signIn(start = () => app.main('signIn', { providerId: 'demo' })) {
      let outcome;
      const { url } = await visit(await desktop.catchUrl(() => void (outcome = start())));
      if (url.startsWith('http:')) await fetch(url);
      else app.sendLink(url);
      return outcome;
    },

    sendLink: (link: string) => void desktop.spawn(executable, [...args, link], { env }),
    kill: () => endProcess(pid, 'SIGKILL'),
  };
  stderr?.on('data', (chunk) => (app.output += chunk));
  return app;
}
