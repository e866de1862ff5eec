import { Arch, build, Platform } from 'electron-builder';
import { cp, mkdir, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { bundle } from '../bundle/bundle.ts';
import { drawIcons } from '../bundle/icons.ts';
import { findProgram, withProgress } from '../programs.ts';
import { electronRuntime } from '../toolchain/electron-runtime.ts';
import { isPicture, productWith, type ProductFile } from '../product-file.ts';
import { BuildError, inScratchFolder } from '../project.ts';
import {
  artifactName,
  builderConfig,
  nsisInclude,
  nsisIncludeName,
  type Packaging,
} from './builder-config.ts';
import { buildArchive, buildDeb } from './linux.ts';
import { prepareSigningVariables } from './signing.ts';
import { unpackedApp, type UnpackedApp } from './unpacked-app.ts';

export type Architecture = 'x64' | 'arm64';

export const hostArch: Architecture = process.arch === 'arm64' ? 'arm64' : 'x64';

const platform = Platform.current();
const system = platform.buildConfigurationKey;

export const hostTargets: string[] =
  { win: ['nsis'], mac: ['dmg', 'zip'], linux: ['deb', 'tar.gz', 'AppImage'] }[system] ?? [];

export interface PackageOptions {
  outDir: string;
  /** These settings replace those of `build/product.json`. */
  product?: Partial<ProductFile>;
  /** This folder, built earlier for the same product, is packaged in place of a new bundle. */
  bundleDir?: string;
  /** With no targets, only the unpacked app is built. */
  targets?: string[];
  archs?: Architecture[];
  /** On macOS a release takes only a Developer ID certificate. */
  release?: boolean;
}

export interface Packaged {
  product: ProductFile;
  /** The unpacked app's executable, for this computer's architecture if that was built. */
  executable: string;
  installers: string[];
  /** Each item names something that could not be built here, and the reason. */
  leftOut: string[];
}

class Unavailable extends Error {}

const downloadFailure =
  /ENOTFOUND|EAI_AGAIN|ECONNRE|ENETUNREACH|EHOSTUNREACH|ETIMEDOUT|fetch failed|socket hang up|unable to (get|verify) .*certificate|self.signed certificate|Response code \d{3}|cannot download/i;

/** Says why a step cannot be done on this machine. Any other failure is a fault, and is thrown. */
function reasonLeftOut(error: unknown): string {
  if (error instanceof Unavailable) return error.message;
  const match = error instanceof Error ? downloadFailure.exec(error.message) : null;
  if (!match) throw error;
  return `a download failed (${match[0]})`;
}

function runBuilder(
  packaging: Packaging,
  target: string,
  arch: Architecture,
  app?: string,
): Promise<string[]> {
  return build({
    projectDir: packaging.stage,
    targets: platform.createTarget(target, Arch[arch]),
    config: builderConfig(packaging, arch, process.env),
    prepackaged: app,
    publish: 'never',
  });
}

async function unpack(packaging: Packaging, arch: Architecture): Promise<UnpackedApp> {
  const { product, runtime, outDir } = packaging;
  if (!runtime.official && arch !== 'x64')
    throw new Unavailable('the test-only Electron exists only for x64');
  await runBuilder(packaging, 'dir', arch);
  const folder = path.join(outDir, arch === 'x64' ? system : `${system}-${arch}`);
  return unpackedApp(system === 'mac' ? folder : `${folder}-unpacked`, product, process.platform);
}

async function installer(
  packaging: Packaging,
  target: string,
  arch: Architecture,
  app: string,
): Promise<string> {
  if (target === 'tar.gz') return buildArchive(packaging, app, arch);
  if (target === 'deb') {
    if (!findProgram('dpkg-deb')) throw new Unavailable('dpkg-deb is not installed');
    return buildDeb(packaging, app, arch);
  }
  await runBuilder(packaging, target, arch, app);
  const extension = target === 'nsis' ? 'exe' : target;
  return path.join(packaging.outDir, `${artifactName(packaging, system, arch)}.${extension}`);
}

/** Builds the unpacked app for each architecture, and from it each installer. */
export async function packageApp(options: PackageOptions): Promise<Packaged> {
  const { targets = [], archs = [hostArch] } = options;
  const runtime = electronRuntime();
  const outDir = path.resolve(options.outDir);
  prepareSigningVariables(process.env);

  return inScratchFolder(async (stage) => {
    const product = productWith(options.product);
    if (options.bundleDir) await cp(options.bundleDir, path.join(stage, 'app'), { recursive: true });
    else await bundle({ outDir: path.join(stage, 'app'), product });
    const icon = isPicture(product.icon) ? path.join(stage, 'icons') : product.icon;
    if (icon !== product.icon) await drawIcons(product.icon, icon);
    await writeFile(path.join(stage, 'package.json'), '{}');
    await writeFile(path.join(stage, nsisIncludeName), nsisInclude(product));
    await mkdir(outDir, { recursive: true });
    const packaging = { product: { ...product, icon }, runtime, stage, outDir, release: options.release };

    let executable: string | undefined;
    const installers: string[] = [];
    const leftOut: string[] = [];
    for (const arch of archs) {
      const unpacked = await unpack(packaging, arch).catch((error: unknown) => {
        leftOut.push(`everything for ${arch}: ${reasonLeftOut(error)}`);
      });
      if (!unpacked) continue;
      if (!executable || arch === hostArch) executable = unpacked.executable;
      for (const target of targets) {
        await withProgress(`Building ${target} for ${arch}`, () =>
          installer(packaging, target, arch, unpacked.app),
        ).then(
          (file) => installers.push(file),
          (error: unknown) => leftOut.push(`${target} for ${arch}: ${reasonLeftOut(error)}`),
        );
      }
    }
    if (!executable) throw new BuildError(`Nothing could be built. Left out ${leftOut.join('; ')}.`);
    return { product, executable, installers, leftOut };
  }).finally(() => rm(path.join(outDir, 'builder-debug.yml'), { force: true }));
}
