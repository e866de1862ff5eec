import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { createProduct } from '../../build/new-product.ts';
import { root } from '../../build/project.ts';
import type { App } from './app.ts';

/** Writes Acme Desk as `foyer init` does, with these settings and files. It has no packages of its own. */
export async function writeProduct(folder: string, settings: object, files: Record<string, string> = {}) {
  await createProduct({
    folder,
    name: 'Acme Desk',
    id: 'com.acme.desk',
    from: 'git+https://git.example/foyer.git',
  });
  const file = join(folder, 'product.json');
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), ...settings }));
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return file;
}

/** Runs `foyer dev` for `app` to attach to. Gives the function that ends it, which gives its exit code. */
export function startFoyerDev(
  app: App,
  folder: string,
  { command = join(root, 'build/cli/foyer.mjs'), env = {} } = {},
) {
  const dev = app.desktop.spawn(process.execPath, [command, 'dev', '--remote-debugging-port=0'], {
    cwd: folder,
    env,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const ended = once(dev, 'exit');
  app.desktop.onStop(async () => dev.kill() && ended);
  for (const stream of [dev.stdout, dev.stderr]) stream!.on('data', (text) => (app.output += text));
  return async () => (dev.kill('SIGINT'), (await ended)[0]);
}
