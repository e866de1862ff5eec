// The one step that runs on the machine's own Node, before any package exists: it installs the packages,
// a newer Node among them, and hands over to that. Usage: node build/bootstrap.mjs <script> [arguments]
import { spawn, spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

const root = path.dirname(path.dirname(fileURLToPath(import.meta.url)));
const windows = process.platform === 'win32';
const node = path.join(root, 'node_modules', 'node', 'bin', windows ? 'node.exe' : 'node');
const lockfile = path.join(root, 'package-lock.json');

function fail(message) {
  console.error(message);
  process.exit(1);
}

function readJson(file) {
  try {
    return JSON.parse(readFileSync(file, 'utf8'));
  } catch {
    return undefined;
  }
}

function neededHere({ optional, os, cpu, libc }) {
  if (!optional) return true;
  if (!os?.includes(process.platform) || !cpu?.includes(process.arch)) return false;
  return !libc || libc.includes('glibc');
}

/** The locked packages that are absent or at another version. */
function missingPackages() {
  // npm writes this record last, so an interrupted install has none.
  const installed = readJson(path.join(root, 'node_modules', '.package-lock.json'))?.packages;
  if (!installed || !existsSync(node)) return ['node'];
  return Object.entries(readJson(lockfile)?.packages ?? {})
    .filter(([place, wanted]) => place && neededHere(wanted) && installed[place]?.version !== wanted.version)
    .map(([place]) => place.replace(/^.*node_modules\//, ''));
}

function environment() {
  const env = { ...process.env };
  const pathName = Object.keys(env).find((name) => name.toUpperCase() === 'PATH') ?? 'PATH';
  env[pathName] = [path.dirname(node), env[pathName]].join(path.delimiter);
  // The npm that started this passes on where it was working, which would mislead the next one.
  for (const name of Object.keys(env)) {
    if (/^npm_config_(prefix|local_prefix|global|location)$/i.test(name)) delete env[name];
  }
  return env;
}

function npm(command) {
  const line = `npm ${command} --include=dev --include=optional --no-audit --no-fund --loglevel=error`;
  const { status } = spawnSync(line, { cwd: root, env: environment(), stdio: ['ignore', 2, 2], shell: true });
  if (status !== 0)
    fail('npm could not install the packages. Correct what it reported above, then try again.');
}

function installPackages() {
  if (missingPackages().length === 0) return;
  console.error('Installing npm packages and Node 24 (about a minute the first time)…');
  npm(existsSync(lockfile) && !existsSync(node) ? 'ci' : 'install --no-save');
  if (!existsSync(node)) {
    fail(
      'Node 24 is missing because install scripts are off. Run `npm rebuild node --ignore-scripts=false`.',
    );
  }
  // On an early Node 20 npm leaves out native parts that want a later one. This pass runs on Node 24.
  if (missingPackages().length > 0) npm('install --no-save');
  const missing = missingPackages();
  if (missing.length > 0)
    fail(`npm did not install ${missing.join(', ')}. Delete node_modules and try again.`);
}

if (Number.parseInt(process.versions.node) < 20) {
  fail(`This is Node ${process.versions.node}. Install Node 20 or later, then try again.`);
}
installPackages();

const [script, ...args] = process.argv.slice(2);
const child = spawn(node, [path.join(root, script), ...args], { env: environment(), stdio: 'inherit' });
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) {
  // On Windows the console tells the child itself, and kill would give it no time to clean up.
  process.on(signal, () => windows || child.kill(signal));
}
child.on('error', (error) =>
  fail(`${node} did not start (${error.code}). Delete node_modules and try again.`),
);
child.on('exit', (code) => process.exit(code ?? 1));
