#!/usr/bin/env node
// The `foyer` command. It answers --help and --version by itself, and hands the rest to the bootstrap.
import { manifest } from '../toolchain/places.mjs';

const appFlags = `  --providers=FILE         Read this file in place of providers.json in the data folder
  --user-data-dir=DIR      The data folder
  --check-providers=FILE   Print the resolved providers, or each fault, and exit`;

const commands = {
  add: {
    script: 'add',
    usage: '[DIR]',
    summary: 'Install the library in your Electron app, or upgrade it there',
    flags: 'It puts a tarball in vendor/, prints the lines to add, and edits no source.',
  },
  demo: {
    script: 'demo',
    summary: 'Run the demo provider alone, to try the library with',
    flags: "  --scheme=SCHEME   Your app's scheme, if it is not com.example.notes",
  },
  init: {
    script: 'init',
    usage: 'DIR [flags]',
    summary: 'Write a new product into DIR',
    flags: `  --name=NAME   What people see, such as "Acme Desk"
  --id=ID       A domain of yours, reversed, such as com.acme.desk
  --from=SOURCE The git URL or tarball of Foyer to depend on. By default, a tarball of this copy.`,
  },
  dev: {
    script: 'start',
    summary: 'Open the product in this folder, and show each saved file',
    flags: `  --product=FILE           Another product file than product.json\n${appFlags}`,
  },
  test: {
    script: 'test-product',
    summary: "Run the product's Playwright tests",
    flags: '  All flags go to `playwright test`.',
  },
  package: {
    script: 'package',
    summary: "Build the product's installers for this system",
    flags: `  --dir            Only the unpacked app for this computer
  --arch=LIST      x64, arm64, or both
  --targets=LIST   nsis; dmg, zip; or deb, tar.gz, AppImage
  --product=FILE   Another product file than product.json
  --out=DIR        Another folder than release
  --release        Fail on the test-only Electron, or if anything is left out
  --notes=FILE     The text that the update feed shows for this version`,
  },
  'update-key': {
    script: 'update-key',
    usage: '',
    summary: 'Print a new key pair for signed updates',
    flags: 'The private key is saved nowhere.',
  },
};

const overview = `Usage: foyer [flags]     or, in a checkout: npm start -- [flags]

Builds Foyer and opens it with the demo provider. With no display, it signs in by itself on a virtual one.

${appFlags}
  --help, --version

For an app or a product of your own:

${Object.entries(commands)
  .map(([name, { summary }]) => `  foyer ${name.padEnd(12)}${summary}`)
  .join('\n')}

Each of those takes --help.`;

const args = process.argv.slice(2);
const name = Object.hasOwn(commands, args[0]) ? args.shift() : undefined;
const command = commands[name];
// PowerShell drops the `--` of `npm run package -- --dir`, and npm then keeps the flag as a setting of its own.
const keptByNpm = /^npm_config_(dir|release|targets|notes|out|(check_)?providers|user_data_dir)$/;
const lost = Object.keys(process.env)
  .map((key) => keptByNpm.exec(key)?.[1])
  .find(Boolean);

if (args.includes('--help') || args.includes('-h') || args[0] === 'help') {
  const { usage = '[flags]', summary, flags } = command ?? {};
  console.log(command ? `Usage: foyer ${name} ${usage}\n\n${summary}.\n\n${flags}` : overview);
} else if (args.includes('--version') || args.includes('-v')) {
  console.log(manifest.version);
} else if (!command && /^[a-z][\w-]*$/i.test(args[0] ?? '')) {
  console.error(`There is no command "${args[0]}". Choose from: ${Object.keys(commands).join(', ')}.`);
  process.exitCode = 1;
} else if (lost) {
  console.error(
    `npm kept --${lost.replaceAll('_', '-')} for itself. Put -- before the flags, and in PowerShell write npm.cmd for npm.`,
  );
  process.exitCode = 1;
} else {
  // INIT_CWD is where the person typed an npm script. It counts only if that script is this command.
  if (!/^(foyer|node build\/cli\/foyer\.mjs)\b/.test(process.env.npm_lifecycle_script ?? ''))
    process.env.INIT_CWD = process.cwd();
  if (command) process.env.FOYER_PROJECT = process.cwd();
  else delete process.env.FOYER_PROJECT;
  process.argv.splice(2, Infinity, `build/cli/${command?.script ?? 'start'}.ts`, ...args);
  await import('../toolchain/bootstrap.mjs');
}
