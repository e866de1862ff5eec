import type { Configuration } from 'electron-builder';
import { readFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import path from 'node:path';
import type { ElectronRuntime } from '../toolchain/electron-runtime.ts';
import { commandName, type ProductFile } from '../product-file.ts';
import { macSigning, windowsSigning } from './signing.ts';
import { setFuses, unpackedApp } from './unpacked-app.ts';

export interface Packaging {
  product: ProductFile;
  runtime: ElectronRuntime;
  /** A scratch folder that holds the bundle in `app/` and the NSIS include. */
  stage: string;
  outDir: string;
  release?: boolean;
}

export const nsisIncludeName = 'installer.nsh';

export function nsisInclude({ scheme }: ProductFile): string {
  const hooks = readFileSync(path.join(import.meta.dirname, 'scheme.nsh'), 'utf8');
  return `!define URL_SCHEME "${scheme}"\n${hooks}`;
}

/** Gives an installer's file name without its extension. */
export function artifactName({ product, runtime }: Packaging, system: string, arch: string): string {
  return [
    commandName(product),
    product.version,
    system,
    arch,
    ...(runtime.official ? [] : ['testonly']),
  ].join('-');
}

export function builderConfig(packaging: Packaging, arch: string, env: NodeJS.ProcessEnv): Configuration {
  const { product, runtime, stage, outDir } = packaging;
  const entitlements = path.join(import.meta.dirname, 'entitlements.mac.plist');
  const ownElectron = process.platform === 'linux' && arch === process.arch;

  return {
    appId: product.appId,
    productName: product.name,
    copyright: `© ${product.publisher.name}`,
    artifactName: `${artifactName(packaging, '${os}', arch)}.\${ext}`,
    directories: { app: path.join(stage, 'app'), buildResources: stage, output: outDir },
    publish: null,
    protocols: [{ name: product.name, schemes: [product.scheme], role: 'Viewer' }],

    electronVersion: runtime.version,
    electronDist: ownElectron ? runtime.distDir : undefined,
    // electron-builder leaves the default app in a distribution that it did not download itself.
    afterExtract: ({ appOutDir }) => rm(path.join(appOutDir, 'resources/default_app.asar'), { force: true }),
    // The bundle holds every dependency. False tells electron-builder to look for no node_modules.
    beforeBuild: () => Promise.resolve(false),
    asar: true,
    // The system cannot load a library or run a program from inside the archive.
    ...(product.external.length > 0 && {
      files: ['**/*', 'product/node_modules/**'],
      asarUnpack: 'product/node_modules/**',
    }),
    extraResources: [{ from: path.join(stage, 'app'), to: '.', filter: ['THIRD-PARTY-NOTICES.txt'] }],
    afterPack: ({ appOutDir }) => setFuses(unpackedApp(appOutDir, product, process.platform)),

    linux: {
      executableName: commandName(product),
      icon: path.join(product.icon, 'linux'),
      category: 'Network',
      syncDesktopName: true,
    },
    // electron-builder's default arguments would turn the sandbox off.
    appImage: { executableArgs: [] },
    // The default AppImage runtime needs FUSE 2, which current distributions lack. This one is static.
    toolsets: { appimage: '1.0.3' },

    mac: {
      icon: path.join(product.icon, 'icon.icns'),
      category: 'public.app-category.productivity',
      ...macSigning(env, packaging.release),
      // macOS shows this when it asks whether the app may reach a server on the local network.
      extendInfo: {
        NSLocalNetworkUsageDescription: `${product.name} needs this to sign in to, and call, servers on your network.`,
      },
      hardenedRuntime: true,
      entitlements,
      entitlementsInherit: entitlements,
    },
    dmg: { writeUpdateInfo: false },

    win: { icon: path.join(product.icon, 'icon.ico'), ...windowsSigning(env) },
    nsis: {
      include: path.join(stage, nsisIncludeName),
      oneClick: true,
      perMachine: false,
      deleteAppDataOnUninstall: false,
      packElevateHelper: false,
      differentialPackage: false,
    },
  };
}
