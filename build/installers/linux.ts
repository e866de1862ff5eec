import { chmod, copyFile, cp, lstat, mkdir, readdir, symlink, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { outputOf } from '../programs.ts';
import { commandName, type ProductFile } from '../product-file.ts';
import { runtimePackages } from '../toolchain/system-packages.ts';
import { artifactName, type Packaging } from './builder-config.ts';

// electron-builder would download a tool for each of these two formats. The system's own tar and dpkg-deb
// make them from its unpacked app, the same way online and offline.

/** Electron names the window's class after the desktop entry, and a dock matches the two by it. */
export function desktopEntry(product: ProductFile): string {
  const command = commandName(product);
  return `[Desktop Entry]
Type=Application
Name=${product.name}
Comment=${product.description}
Exec=/opt/${command}/${command} %U
Icon=${product.appId}
Terminal=false
Categories=Network;
MimeType=x-scheme-handler/${product.scheme};
StartupWMClass=${product.appId}
`;
}

function controlFile(product: ProductFile, arch: string, kibibytes: number): string {
  const fields = {
    Package: commandName(product),
    // In Debian's order a tilde sorts before the release, as a hyphen does in semantic versions.
    Version: product.version.replaceAll('-', '~'),
    Architecture: arch === 'x64' ? 'amd64' : arch,
    Maintainer: `${product.publisher.name} <${product.publisher.email}>`,
    'Installed-Size': kibibytes,
    Depends: runtimePackages.join(', '),
    Recommends: 'gnome-keyring | kwallet6 | libkf5wallet-bin | keepassxc, pkexec | policykit-1',
    Section: 'net',
    Priority: 'optional',
    Homepage: product.homepage,
    Description: `${product.name}\n ${product.description}`,
  };
  return Object.entries(fields)
    .map(([name, value]) => (value === undefined ? '' : `${name}: ${value}\n`))
    .join('');
}

/** Gives every file the mode it needs once installed, whatever the builder's umask. Returns the size in KiB. */
async function normaliseModes(tree: string): Promise<number> {
  let kibibytes = 0;
  for (const name of ['', ...(await readdir(tree, { recursive: true }))]) {
    const entry = await lstat(path.join(tree, name));
    if (!entry.isSymbolicLink()) await chmod(path.join(tree, name), entry.mode & 0o100 ? 0o755 : 0o644);
    kibibytes += Math.ceil(entry.size / 1024);
  }
  return kibibytes;
}

export async function buildDeb(packaging: Packaging, unpacked: string, arch: string): Promise<string> {
  const { product } = packaging;
  const command = commandName(product);
  const tree = path.join(packaging.stage, `deb-${arch}`);
  const place = async (name: string): Promise<string> => {
    await mkdir(path.dirname(path.join(tree, name)), { recursive: true });
    return path.join(tree, name);
  };

  await cp(unpacked, await place(`opt/${command}`), { recursive: true });
  await symlink(`/opt/${command}/${command}`, await place(`usr/bin/${command}`));
  await writeFile(await place(`usr/share/applications/${product.appId}.desktop`), desktopEntry(product));
  const notices = path.join(unpacked, 'resources/THIRD-PARTY-NOTICES.txt');
  await copyFile(notices, await place(`usr/share/doc/${command}/copyright`));
  const icons = path.join(product.icon, 'linux');
  for (const icon of (await readdir(icons)).filter((name) => /^\d+x\d+\.png$/.test(name))) {
    const size = path.basename(icon, '.png');
    await copyFile(
      path.join(icons, icon),
      await place(`usr/share/icons/hicolor/${size}/apps/${product.appId}.png`),
    );
  }
  const control = await place('DEBIAN/control');
  await writeFile(control, controlFile(product, arch, await normaliseModes(tree)));
  // Chromium's sandbox falls back on its set-user-ID program where user namespaces are denied, as on Ubuntu 24.04.
  await chmod(path.join(tree, 'opt', command, 'chrome-sandbox'), 0o4755);

  const file = path.join(packaging.outDir, `${artifactName(packaging, 'linux', arch)}.deb`);
  await outputOf('dpkg-deb', ['--root-owner-group', '-Zxz', '-z1', '--build', tree, file]);
  return file;
}

export async function buildArchive(packaging: Packaging, unpacked: string, arch: string): Promise<string> {
  const name = artifactName(packaging, 'linux', arch);
  const file = path.join(packaging.outDir, `${name}.tar.gz`);
  const neutral = ['--owner=0', '--group=0', '--numeric-owner', '--mode=u=rwX,go=rX', '--sort=name'];
  await outputOf('tar', ['-czf', file, ...neutral, `--transform=s,^\\.,${name},S`, '-C', unpacked, '.']);
  return file;
}
