// Each function here gives Vite's configuration for one part of the app.
import react from '@vitejs/plugin-react';
import { builtinModules, createRequire } from 'node:module';
import { readFileSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { normalizePath, type InlineConfig, type Plugin, type PluginOption } from 'vite';
import { calls } from '../../shared/contract.ts';
import type { ProductFile } from '../product-file.ts';
import { projectFolderOf, root, sourceFile } from '../project.ts';

// These are the versions in Electron 33, the oldest that the app runs on.
const nodeTarget = 'node20.18';
const pageTarget = 'chrome130';

const common: InlineConfig = { root, configFile: false, envDir: false, publicDir: false, logLevel: 'warn' };

export function mainProcess(
  outDir: string,
  entry = sourceFile('electron/app/main.ts'),
  packages: string[] = [],
): InlineConfig {
  return {
    ...common,
    ssr: { noExternal: true },
    build: {
      outDir,
      ssr: true,
      // An imported picture becomes a data: URL, which `nativeImage` takes.
      assetsInlineLimit: Infinity,
      target: nodeTarget,
      rolldownOptions: {
        input: { main: entry },
        external: [
          'electron',
          /^electron\//,
          /^node:/,
          ...builtinModules,
          ...packages.map((name) => new RegExp(`^${name}(/|$)`)),
        ],
        // Many packages name a UMD file as `main`, whose inner require calls a bundler cannot follow.
        resolve: { mainFields: ['module', 'main'] },
        // Inlining would repeat the public suffix list, which is one long string.
        optimization: { inlineConst: false },
        // The output is flat, so that __dirname is the bundle's root in every chunk.
        output: {
          format: 'cjs',
          exports: 'named',
          entryFileNames: '[name].cjs',
          chunkFileNames: '[name]-[hash].cjs',
          dynamicImportInCjs: false,
        },
      },
    },
  };
}

/** The product's own main code is a bundle apart, so that nothing of it runs while Foyer's loads. */
export function productMain(outDir: string, entry: string, external: string[]): InlineConfig {
  const folder = projectFolderOf(entry);
  return { ...mainProcess(outDir, entry, external), root: folder, envDir: folder };
}

// A sandboxed preload can require nothing but Electron, so it is built alone.
export function preload(outDir: string, name: string): InlineConfig {
  return {
    ...common,
    define: { CALL_NAMES: JSON.stringify(Object.keys(calls)) },
    build: {
      outDir,
      target: pageTarget,
      lib: { entry: sourceFile(`electron/${name}.ts`), formats: ['cjs'], fileName: () => 'preload.cjs' },
      rolldownOptions: { external: ['electron', 'electron/renderer'], output: { codeSplitting: false } },
    },
  };
}

/** Gives Vite the page, which is in no product's folder, with its script pointed at the entry module. */
function pageWith(folder: string, entry: string): Plugin {
  // An entry that nothing imports gets no more updates once it has failed to build, so a module imports it.
  const start = '/@foyer/start.js';
  const html = readFileSync(sourceFile('renderer/index.html'), 'utf8').replace('./main.tsx', start);
  const sources = new Map([
    [normalizePath(path.join(folder, 'index.html')), html],
    [start, `import ${JSON.stringify(normalizePath(entry))};`],
  ]);
  return {
    name: 'foyer:page',
    enforce: 'pre',
    resolveId: (id) => (sources.has(normalizePath(id)) ? normalizePath(id) : null),
    load: (id) => sources.get(id),
    configureServer: (server) => () =>
      server.middlewares.use((request, response, next) => {
        if (!request.headers.accept?.includes('text/html')) return next();
        server
          .transformIndexHtml('/index.html', html)
          .then((text) => response.setHeader('content-type', 'text/html').end(text), next);
      }),
  };
}

/** React's plug-in must run once, so this one stands back if the product's configuration has its own. */
function reactUnlessConfigured(): Plugin[] {
  const isReact = (option: PluginOption): boolean =>
    Array.isArray(option)
      ? option !== own && option.some(isReact)
      : Boolean(option && 'name' in option && option.name.startsWith('vite:react'));
  const own: Plugin[] = react().map(({ apply, ...plugin }) => ({
    ...plugin,
    apply: (config, { command }) => !isReact(config.plugins ?? []) && (apply ?? command) === command,
  }));
  return own;
}

/** A team's window gets the kit of the copy that builds it, so that the kit always matches main. */
const kit = Object.entries({ client: 'kit/client', react: 'kit/react', screens: 'screens' }).map(
  // With no extension, Vite finds the source in a checkout and the JavaScript in a package.
  ([name, file]) => ({ find: `foyer/${name}`, replacement: sourceFile(`renderer/${file}`) }),
);

/** The kit and the window share one React, which is the one that Foyer depends on. */
const oneReact = ['react', 'react-dom'].map((name) => ({
  find: name,
  replacement: path.dirname(createRequire(import.meta.url).resolve(`${name}/package.json`)),
}));

/**
 * A product's Vite configuration, .env files and public/ count once it names a `policy`. One that names none
 * may be older than that setting, and hold such files for another tool.
 */
export function page(outDir: string, { window, policy }: ProductFile): InlineConfig {
  const entry = realpathSync(window ?? sourceFile('renderer/main.tsx'));
  const folder = window ? projectFolderOf(entry) : path.dirname(entry);
  return {
    ...(window && policy ? { logLevel: 'warn' } : common),
    root: folder,
    base: '/',
    appType: 'custom',
    plugins: [pageWith(folder, entry), reactUnlessConfigured()],
    resolve: { alias: [...kit, ...oneReact] },
    css: window ? {} : { postcss: {} },
    optimizeDeps: { entries: normalizePath(path.relative(folder, entry)) },
    build: {
      outDir: path.join(outDir, 'renderer'),
      target: pageTarget,
      // No policy allows a data: script or worker, and the strict one no data: URL at all.
      assetsInlineLimit: 0,
      modulePreload: { polyfill: false },
      rolldownOptions: { input: path.join(folder, 'index.html') },
    },
  };
}
