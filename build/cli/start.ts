import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { startDemo } from '../../demo/server.ts';
import { bundle } from '../bundle/bundle.ts';
import { withProgress } from '../programs.ts';
import { currentRun, recordRun, startDevDemo } from '../dev/demo.ts';
import { electronCommand } from '../toolchain/electron-runtime.ts';
import { chosenProduct, type ProductFile } from '../product-file.ts';
import { inScratchFolder, isCheckout, runScript, sourceFile, typedIn, workFolder } from '../project.ts';
import { setUp } from '../toolchain/set-up.ts';
import { appDataDir, devProduct, flagValue, offersDemo, policyNotices, resolveFlags } from '../dev/plan.ts';
import { writeLauncher } from '../dev/launcher.ts';
import { startDevServer, type DevServer } from '../dev/server.ts';
import { limitToDemo } from '../dev/demo-only.ts';

interface Command {
  executable: string;
  args: string[];
}

/** Gives the command that runs a built folder. macOS gives links only to an application bundle. */
async function commandFor(bundleDir: string, product: ProductFile): Promise<Command> {
  if (process.platform !== 'darwin') return electronCommand(bundleDir);
  const { packageApp } = await import('../installers/package-app.ts');
  const { executable } = await packageApp({ outDir: path.dirname(bundleDir), product, bundleDir });
  return { executable, args: [] };
}

async function build(folder: string, product: ProductFile): Promise<Command> {
  const outDir = path.join(folder, 'app');
  await withProgress(`Building ${product.name}`, () => bundle({ outDir, product, development: true }));
  return commandFor(await writeLauncher(outDir), product);
}

async function runApp({ executable, args }: Command, flags: string[], more?: object): Promise<number> {
  // An editor built on Electron sets this variable in its terminals, and it would turn the app into plain Node.
  const { ELECTRON_RUN_AS_NODE: _, ...env } = process.env;
  const app = spawn(executable, [...args, ...flags], { env: { ...env, ...more }, stdio: 'inherit' });
  // The demo has to outlast the app, which may be finishing a refresh. On Windows, Ctrl+C reaches the
  // app by itself, and kill would give it no time.
  let stopRequested = false;
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
    process.on(signal, () => {
      if (!stopRequested && process.platform !== 'win32') app.kill();
      stopRequested = true;
    });
  }
  await once(app, 'exit');
  if (app.signalCode && !stopRequested) console.error(`The app was ended by ${app.signalCode}.`);
  return app.exitCode ?? (stopRequested ? 0 : 1);
}

async function withWindow(product: ProductFile, flags: string[]): Promise<number> {
  const dataDir = flagValue(flags, '--user-data-dir') ?? path.join(appDataDir(process.env), product.name);
  // The demo keeps its tokens in clear, so its state lies beside the data folder and not in it.
  const stateDir = `${dataDir}-demo`;

  const running = await currentRun(stateDir);
  if (running) {
    console.error(`${product.name} is already running. Quit it first to use other flags or settings.`);
    return runApp(running, flags);
  }

  const { demo, port } = await startDevDemo(stateDir, product.scheme);
  let removeRecord: (() => void) | undefined;
  let vite: DevServer | undefined;
  try {
    const withDemo = offersDemo(product);
    const built = withDemo ? { ...product, providers: [demo.fullEntry, ...product.providers] } : product;
    // Holding the port keeps any other run from building over code that this app has yet to load.
    const outDir = path.join(workFolder, 'dist', `dev-${port}`);
    const command = await build(outDir, built);
    // The screens of an installed Foyer do not change.
    if (product.window || isCheckout) vite = await startDevServer(outDir, built);
    removeRecord = recordRun(stateDir, { pid: process.pid, port, ...command });
    if (withDemo) console.error(`The demo provider is at ${demo.issuer}.`);
    console.error('The window shows each change to its files. Quit the app, or press Ctrl+C, to stop.');
    return await runApp(command, flags, vite?.env);
  } finally {
    removeRecord?.();
    await vite?.close();
    await demo.close();
  }
}

/** Runs on a desktop that is thrown away, and with it the keyring, so nothing of the run is kept. */
async function unattended(product: ProductFile, flags: string[]): Promise<number> {
  console.error('There is no display, so the demo sign-in runs by itself on a virtual one.');
  const ownFlags = flags.filter((flag) => !/^--(providers|user-data-dir)=/.test(flag));
  if (ownFlags.length < flags.length) console.error('That run does not use --providers or --user-data-dir.');

  // The module is imported by URL, because e2e/ has no annotations and must stay out of the type check.
  const support = pathToFileURL(sourceFile('e2e/support/unattended.ts')).href;
  const { runUnattended } = (await import(support)) as { runUnattended: (run: object) => Promise<void> };
  const schemes = [product.scheme];
  return inScratchFolder(async (folder) => {
    // The run hands the app the demo in a providers file of its own.
    const { executable, args } = await build(folder, { ...product, providers: [], allowUserProviders: true });
    const demo = await startDemo({ schemes });
    try {
      const screenshot = path.join(workFolder, 'dist', 'screenshot.png');
      const teamWindow = product.window !== undefined;
      await runUnattended({
        teamWindow,
        executable,
        args: [...args, ...ownFlags],
        demo,
        schemes,
        screenshot,
      });
      return 0;
    } finally {
      await demo.close();
    }
  });
}

await runScript(async () => {
  const typed = resolveFlags(process.argv.slice(2), typedIn);
  const flags = typed.filter((flag) => !flag.startsWith('--product='));
  const wanted = devProduct(chosenProduct(flagValue(typed, '--product')));

  if (flagValue(flags, '--check-providers')) {
    await setUp('app');
    return inScratchFolder(async (folder) => runApp(await build(folder, wanted), flags));
  }

  const noDisplay = process.platform === 'linux' && !process.env.DISPLAY && !process.env.WAYLAND_DISPLAY;
  const { official } = await setUp(noDisplay ? 'desktop' : 'app');
  const { product, notice } = official ? { product: wanted } : limitToDemo(wanted, flags, process.env);
  if (notice) console.error(notice);
  for (const line of policyNotices(product)) console.error(line);
  return noDisplay ? unattended(product, flags) : withWindow(product, flags);
});
