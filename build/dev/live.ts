// The window's content policy allows no development server, in development either. So a saved file is
// built to disk, and a small launcher, which only development builds have, reloads the window.
import { existsSync, writeFileSync } from 'node:fs';
import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { build, mergeConfig, type Plugin, type Rolldown } from 'vite';
import { bundle, noticesFile } from '../bundle/bundle.ts';
import { page } from '../bundle/parts.ts';
import type { ProductFile } from '../product-file.ts';
import { BuildError } from '../project.ts';

const signalFile = 'rebuilt';

function launcherScript(appDir: string): string {
  return `const { app, BrowserWindow } = require('electron');
const folder = ${JSON.stringify(appDir)};
app.once('ready', () => require('node:fs').watch(folder, (_change, file) => {
  if (file !== '${signalFile}') return;
  for (const { webContents } of BrowserWindow.getAllWindows()) webContents.reloadIgnoringCache();
}));
require(folder + '/main.cjs');
`;
}

/** A module that is imported before it is written is in no build, so its folder is watched for it. */
const watchForMissing = (appDir: string): Plugin => ({
  name: 'foyer:missing-module',
  enforce: 'post',
  resolveId(source, importer) {
    if (!importer || !source.startsWith('.')) return;
    let folder = path.dirname(path.resolve(path.dirname(importer), source));
    while (!existsSync(folder)) folder = path.dirname(folder);
    // Watching a folder that holds the build would make each build start the next.
    if (path.relative(folder, appDir).startsWith('..')) this.addWatchFile(folder);
  },
});

/** Builds the window, and again after each saved file. Resolves after the first build. */
async function watchWindow(appDir: string, entry?: string): Promise<Rolldown.RolldownWatcher> {
  // With fixed names, each build replaces the one before it.
  const output = {
    entryFileNames: 'assets/[name].js',
    chunkFileNames: 'assets/[name].js',
    assetFileNames: 'assets/[name][extname]',
  };
  const config = mergeConfig(page(appDir, 'index', { entry, development: entry !== undefined }), {
    logLevel: 'silent',
    plugins: [watchForMissing(appDir)],
    build: {
      watch: {},
      emptyOutDir: false,
      minify: !entry,
      reportCompressedSize: false,
      rolldownOptions: { output },
    },
  });
  const watcher = (await build(config)) as Rolldown.RolldownWatcher;
  let built = false;
  return new Promise((resolve, reject) => {
    watcher.on('event', async (event) => {
      if (event.code === 'BUNDLE_END') {
        writeFileSync(path.join(appDir, signalFile), '.', { flag: 'a' });
        if (built) console.error(`Built the window again in ${event.duration} ms.`);
        built = true;
        resolve(watcher);
      } else if (event.code === 'ERROR' && built) {
        console.error(`${event.error.message}\nThe window keeps the last build that worked.`);
      } else if (event.code === 'ERROR') {
        reject(new BuildError(event.error.message));
        await watcher.close();
      }
    });
  });
}

export interface LiveBuild {
  /** Electron runs this folder. Its content is the same at each start, so macOS's signature of it is too. */
  launcherDir: string;
  close(): Promise<void>;
}

export async function buildLive(outDir: string, product: ProductFile): Promise<LiveBuild> {
  const [appDir, launcherDir] = [path.join(outDir, 'app'), path.join(outDir, 'launcher')];
  await bundle({ outDir: appDir, product, withWindow: false });
  await mkdir(launcherDir, { recursive: true });
  for (const name of ['package.json', noticesFile])
    await copyFile(path.join(appDir, name), path.join(launcherDir, name));
  await writeFile(path.join(launcherDir, 'main.cjs'), launcherScript(appDir));
  const watcher = await watchWindow(appDir, product.window);
  return { launcherDir, close: () => watcher.close() };
}
