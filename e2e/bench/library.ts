// What the library costs an app of somebody else's: the same small app, with it and without.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { bundleLibrary } from '../../build/bundle/library.ts';
import { mainProcess } from '../../build/bundle/parts.ts';
import { sandboxArgs } from '../../build/toolchain/electron-runtime.ts';
import { App } from '../support/app.ts';
import { quickSignIn } from '../support/sign-in.ts';
import { interleave, premise, type Row } from './compare.ts';
import type { Stage } from './stage.ts';
import { timeStart } from './starting.ts';

const mainFile = (provider?: object) => `
  import { app, BrowserWindow, Menu } from 'electron';
  ${provider ? "import { createFoyer } from './library/main.mjs';" : ''}
  Menu.setApplicationMenu(null);
  app.on('session-created', (session) => session.setSpellCheckerLanguages([]));
  if (!app.requestSingleInstanceLock()) app.quit();
  ${provider ? `const foyer = createFoyer({ scheme: 'com.example.notes', providers: [${JSON.stringify(provider)}] });` : ''}
  app.whenReady().then(() => {
    const webPreferences = { spellcheck: false, preload: __dirname + '/preload.js' };
    const window = new BrowserWindow({ width: 1040, height: 720, webPreferences });
    const url = 'file://' + process.resourcesPath + '/index.html';
    ${provider ? 'foyer.attach(window.webContents, { url });' : ''}
    window.loadURL(url);
  });`;

/** Bundles the app's main process to one file, and packages it. With no provider, it has no library. */
async function packagedApp(stage: Stage, name: string, provider?: object): Promise<App> {
  const source = stage.desktop.folder(`${name}-source`);
  const outDir = join(source, 'app');
  mkdirSync(outDir);
  if (provider) await bundleLibrary(join(source, 'library'));
  writeFileSync(join(source, 'main.js'), mainFile(provider));
  const config = mainProcess(outDir);
  Object.assign(config.build, { minify: true, emptyOutDir: false });
  Object.assign(config.build.rolldownOptions, { input: { main: join(source, 'main.js') } });
  Object.assign(config.build.rolldownOptions.output, { codeSplitting: false });
  await build(config);
  writeFileSync(
    join(outDir, 'preload.js'),
    provider ? readFileSync(join(source, 'library/preload.js')) : ';',
  );
  writeFileSync(join(outDir, 'package.json'), JSON.stringify({ name, version: '1.0.0', main: 'main.cjs' }));
  return new App(stage.desktop, { executable: await stage.packageWith(name, outDir), args: sandboxArgs });
}

export async function library(stage: Stage): Promise<Row[]> {
  const apps = [await packagedApp(stage, 'guest', stage.entry), await packagedApp(stage, 'plain')];
  await quickSignIn(await apps[0].start());
  await apps[0].quit();

  const starts = (rest?: number) => apps.map((app) => () => timeStart(stage, app, 'A static page', rest));
  const times = (await interleave(15, starts())).map((runs) => runs.map(({ time }) => time));
  const sizes = (await interleave(5, starts(5000), 0)).map((runs) => runs.map(({ memory }) => memory));
  premise((await (await apps[0].start()).state()).accounts.length === 1, 'the app has no stored account');
  await apps[0].quit();

  const beside = 'The same app without it';
  return [
    {
      measure: 'An app’s first paint with the library',
      unit: 'ms',
      ours: times[0],
      beside,
      theirs: times[1],
      most: 1.1,
    },
    {
      measure: 'That app’s memory at rest',
      unit: 'MB',
      ours: sizes[0],
      beside,
      theirs: sizes[1],
      most: 10,
      difference: true,
    },
  ];
}
