// Each function here gives Vite's configuration for one part of the app.
import react from '@vitejs/plugin-react';
import { builtinModules } from 'node:module';
import path from 'node:path';
import { normalizePath, type InlineConfig, type Plugin } from 'vite';
import { manifest, projectFolderOf, root, sourceFile } from '../project.ts';

// These are the versions in Electron 33, the oldest that the app runs on.
const nodeTarget = 'node20.18';
const pageTarget = 'chrome130';

const common: InlineConfig = { root, configFile: false, envDir: false, publicDir: false, logLevel: 'warn' };

export function mainProcess(outDir: string): InlineConfig {
  return {
    ...common,
    ssr: { noExternal: true },
    build: {
      outDir,
      ssr: true,
      target: nodeTarget,
      rolldownOptions: {
        input: { main: sourceFile('electron/app/main.ts') },
        external: ['electron', /^electron\//, /^node:/, ...builtinModules],
        // Many packages name a UMD file as `main`, whose inner require calls a bundler cannot follow.
        resolve: { mainFields: ['module', 'main'] },
        // The output is flat, so that __dirname is the bundle's root in every chunk.
        output: {
          format: 'cjs',
          entryFileNames: '[name].cjs',
          chunkFileNames: '[name]-[hash].cjs',
          dynamicImportInCjs: false,
        },
      },
    },
  };
}

// A sandboxed preload can require nothing but Electron, so each one is built alone.
export function preload(outDir: string, name: string): InlineConfig {
  return {
    ...common,
    build: {
      outDir,
      target: pageTarget,
      lib: { entry: sourceFile(`electron/${name}.ts`), formats: ['cjs'], fileName: () => `${name}.cjs` },
      rolldownOptions: { external: ['electron', 'electron/renderer'], output: { codeSplitting: false } },
    },
  };
}

/** Points a page's script at the team's entry module, or else at this copy's form of Foyer's own. */
function entryModule(entry?: string): Plugin {
  return {
    name: 'foyer:entry',
    enforce: 'pre',
    resolveId: {
      filter: { id: /main\.tsx$/ },
      handler: (source, importer) =>
        importer?.endsWith('.html')
          ? normalizePath(entry ?? sourceFile(path.join('renderer', source)))
          : null,
    },
  };
}

/** A team's window gets the kit of the copy that builds it, so that the kit always matches main. */
const kit = Object.entries(manifest.exports).flatMap(([name, file]) => {
  const source = /^\.\/lib\/(renderer\/.*)\.js$/.exec(String(file))?.[1];
  // With no extension, Vite finds the source in a checkout and the JavaScript in a package.
  return source ? [{ find: `foyer${name.slice(1)}`, replacement: sourceFile(source) }] : [];
});

export interface PageOptions {
  /** The team's own entry module replaces Foyer's. */
  entry?: string;
  /** React's development build gives whole error messages. */
  development?: boolean;
}

// Built together, the pages would share chunks, and the window would need more requests to start.
export function page(
  outDir: string,
  name: string,
  { entry, development = false }: PageOptions = {},
): InlineConfig {
  return {
    ...common,
    root: sourceFile('renderer'),
    base: './',
    plugins: [entryModule(entry), react()],
    resolve: { alias: kit, dedupe: ['react', 'react-dom'] },
    css: { postcss: entry ? projectFolderOf(entry) : {} },
    // Vite would follow the caller's NODE_ENV, which a test runner sets.
    oxc: { jsx: { development } },
    define: { 'process.env.NODE_ENV': development ? '"development"' : '"production"' },
    build: {
      outDir: path.join(outDir, 'renderer'),
      target: pageTarget,
      // The pages' content security policy allows no data: URL and no inline script.
      assetsInlineLimit: 0,
      modulePreload: { polyfill: false },
      rolldownOptions: {
        input: sourceFile(`renderer/${name}.html`),
        // The app serves only files with plain names, while a team's picture may be called anything.
        output: { sanitizeFileName: (file) => file.replace(/[^\w./-]|(?<=^|\/)\./g, '_') },
      },
    },
  };
}
