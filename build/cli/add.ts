import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { addLibrary } from '../add-library.ts';
import { outputOf, withProgress } from '../programs.ts';
import { BuildError, inScratchFolder, isCheckout, root, runScript, typedIn } from '../project.ts';
import { npmCommand } from '../toolchain/npm.mjs';

const tutorial = path.join(root, 'docs/tutorials/add-foyer.md');

/** Gives the tutorial's four steps of set-up, each as its heading and its first block of code. */
function linesToAdd(): string {
  const steps = [...readFileSync(tutorial, 'utf8').matchAll(/^## ([^\r\n]+).*?^```\w+\s+(.*?)^```/gms)].slice(
    1,
    5,
  );
  return steps.map(([, heading, code = '']) => `${heading}:\n${code.replace(/^(?=.)/gm, '  ')}\n`).join('');
}

async function packLibrary(folder: string): Promise<string> {
  if (isCheckout) await outputOf(process.execPath, ['build/cli/prepare.mjs']);
  const [npm, ...args] = npmCommand(process.execPath, process.env);
  const library = path.join(root, 'lib/library');
  const name = await outputOf(npm, [...args, 'pack', library, '--loglevel=error', '--json=false'], {
    cwd: folder,
  });
  return path.join(folder, name.trim());
}

await runScript(async () => {
  const { positionals } = parseArgs({ allowPositionals: true });
  if (positionals.length > 1) throw new BuildError('Name one folder, and put a name with spaces in quotes.');
  const folder = path.resolve(typedIn, positionals[0] ?? '.');
  if (folder === root) throw new BuildError("This is Foyer's own folder. Name your app's.");
  // The bootstrap put Foyer's Node first, but the app's packages are to be installed with the person's own.
  process.env.PATH = process.env.PATH?.split(path.delimiter).slice(1).join(path.delimiter);
  // Ctrl+C ends the package manager. This process stays to undo the change.
  process.on('SIGINT', () => undefined);

  const tarball = await inScratchFolder((scratch) =>
    addLibrary(folder, () => withProgress('Packing the library', () => packLibrary(scratch))),
  );
  console.log(`\nInstalled foyer from ${tarball}. Commit that file with package.json.\n`);
  console.log(`${linesToAdd()}\`foyer demo\` runs that provider. ${tutorial} has the rest.`);
});
