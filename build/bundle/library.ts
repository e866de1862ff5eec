// The library is what `foyer add` installs: a package of its own, with every dependency bundled into it.
import { existsSync } from 'node:fs';
import { copyFile, mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { build, type BuildOptions, type InlineConfig, type Rolldown } from 'vite';
import { BuildError, manifest, root, sourceFile } from '../project.ts';
import { mainProcess, preload } from './parts.ts';

const entries = {
  main: 'electron/index',
  preload: 'electron/preload',
  client: 'renderer/kit/client',
  react: 'renderer/kit/react',
};

/** Bundlers take the ES modules, which they can split. Node takes main as CommonJS alone, so there is one instance. */
const bothForms = (prefix: string): Rolldown.OutputOptions[] =>
  (['mjs', 'js'] as const).map((ending) => ({
    format: ending === 'mjs' ? 'es' : 'cjs',
    entryFileNames: `[name].${ending}`,
    chunkFileNames: `${prefix}/[name].${ending}`,
    dynamicImportInCjs: false,
  }));

/** An app that is bundled to one file runs all its imports before `ready`, and these two take Node long to load. */
const lateBuiltins: Rolldown.Plugin = {
  name: 'foyer:late-builtins',
  renderChunk: (code) =>
    code.replace(
      /^import (\{[\w, ]+\}) from ("node:(?:crypto|http)");$/gm,
      (_line, names: string, id: string) =>
        `const ${names.replaceAll(' as ', ': ')} = process.getBuiltinModule(${id});`,
    ),
};

/** Each part is built as it is for the app, with other entries and outputs. */
function parts(outDir: string): Record<string, [InlineConfig, BuildOptions]> {
  const [main, page] = [mainProcess(outDir), preload(outDir, 'preload')];
  const source = (name: keyof typeof entries): string => sourceFile(`${entries[name]}.ts`);
  const core = { ...main.build?.rolldownOptions, input: { main: source('main') }, output: bothForms('core') };
  const lib = { entry: { client: source('client'), react: source('react') }, cssFileName: 'kit' };
  return {
    main: [main, { rolldownOptions: { ...core, plugins: [lateBuiltins] } }],
    preload: [page, { lib: { entry: source('preload'), formats: ['cjs'], fileName: () => 'preload.js' } }],
    kit: [page, { lib, rolldownOptions: { external: /^react(\/|$)/, output: bothForms('kit') } }],
  };
}

/** An adopted style sheet needs no loader and no `style-src`, and is skipped where there is no page. */
async function adoptStyles(outDir: string): Promise<void> {
  const css = JSON.stringify(await readFile(path.join(outDir, 'kit.css'), 'utf8'));
  await rm(path.join(outDir, 'kit.css'));
  const code = `
if (globalThis.document?.adoptedStyleSheets) {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(${css});
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
}
`;
  for (const file of ['react.mjs', 'react.js']) await writeFile(path.join(outDir, file), code, { flag: 'a' });
}

/** Copies a module's declarations out of lib/, with those that they import. */
async function copyTypes(name: string, outDir: string): Promise<void> {
  const target = path.join(outDir, 'types', `${name}.d.ts`);
  if (existsSync(target)) return;
  const text = (await readFile(path.join(root, 'lib', `${name}.d.ts`), 'utf8'))
    .replace(/^import .*\.css['"];\n/gm, '')
    // Forge's starters have TypeScript 4.5, which knows neither of these spellings.
    .replaceAll('export type * ', 'export * ')
    .replace(/\.tsx?(?=['"])/g, '.js');
  await mkdir(path.dirname(target), { recursive: true });
  await writeFile(target, text);
  for (const [, imported = ''] of text.matchAll(/(?:\bfrom |\bimport[ (])['"](.+?)['"]/g)) {
    if (imported.startsWith('.')) await copyTypes(path.join(name, '..', imported.slice(0, -3)), outDir);
    else if (!['electron', 'react'].includes(imported))
      throw new BuildError(`The public types in ${name}.ts need "${imported}", which an app may not have.`);
  }
}

function packageFile(): object {
  const exports = JSON.stringify(manifest.exports).replaceAll('./lib/library/', './');
  const own = Object.entries(JSON.parse(exports) as object).filter(([name]) => name.slice(2) in entries);
  return {
    name: 'foyer',
    version: manifest.version,
    description: 'OAuth 2.0 and OpenID Connect for an Electron app, with no token in its windows',
    license: 'MIT',
    exports: { ...Object.fromEntries(own), './package.json': './package.json' },
    peerDependencies: { electron: '>=33', react: '>=18' },
    peerDependenciesMeta: { electron: { optional: true }, react: { optional: true } },
  };
}

/** Builds the library's code. It is not minified, so that a team can read what it ships. */
export async function bundleLibrary(outDir: string): Promise<void> {
  for (const [name, [config, changes]] of Object.entries(parts(outDir))) {
    const plain = { emptyOutDir: false, minify: false, license: { fileName: `licences/${name}.md` } };
    await build({
      ...config,
      oxc: { jsx: { development: false } },
      build: { ...config.build, ...changes, ...plain },
    });
  }
  await adoptStyles(outDir);
  await copyFile(path.join(root, 'LICENSE'), path.join(outDir, 'LICENSE'));
  await writeFile(path.join(outDir, 'package.json'), JSON.stringify(packageFile(), null, 2));
}

/** Each entry's types stand beside its code, where a tool that knows no `exports` finds them too. */
export async function addTypes(outDir: string): Promise<void> {
  for (const [name, source] of Object.entries(entries)) {
    await copyTypes(source, outDir);
    await writeFile(path.join(outDir, `${name}.d.ts`), `export * from './types/${source}.js';\n`);
  }
}
