import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { readProduct } from '../product-file.ts';
import { typedIn } from '../project.ts';
import { artifactName, builderConfig, nsisInclude } from './builder-config.ts';
import { desktopEntry } from './linux.ts';
import { prepareSigningVariables } from './signing.ts';
import { adHocSigning, unpackedApp } from './unpacked-app.ts';

const require = createRequire(import.meta.url);
const onLinux = test.runIf(process.platform === 'linux');

const stage = mkdtempSync(path.join(tmpdir(), 'foyer-installers-'));
afterAll(() => rmSync(stage, { recursive: true }));

const identity = { name: 'Acme Desk', appId: 'com.acme.Desk', scheme: 'com.acme.desk', command: undefined };
const product = { ...readProduct(), ...identity };
const runtime = { official: true, version: '45.0.0', distDir: stage, executable: '' };
const packaging = { product, runtime, stage, outDir: stage };

const azure = {
  AZURE_SIGN_ENDPOINT: 'https://sign.example',
  AZURE_SIGN_ACCOUNT: 'acme',
  AZURE_SIGN_PROFILE: 'public',
  WIN_SIGN_SUBJECT: 'Acme Ltd',
};

test.each([{}, { CSC_NAME: 'Acme', WIN_SIGN_SUBJECT: 'Acme Ltd' }, azure, { WIN_SIGN_COMMAND: 'sign' }])(
  "satisfies electron-builder's schema for all three systems, with %j",
  async (env) => {
    const { validateConfiguration } = require('app-builder-lib/out/util/config/config.js');
    const check = (config) => validateConfiguration(config, { isEnabled: false });
    const config = builderConfig({ ...packaging, release: true }, 'arm64', env);
    await expect(check(config)).resolves.toBeUndefined();
    await expect(check({ ...config, mac: { hardenedRuntim: true } })).rejects.toThrow();
  },
);

test('marks installers built on the test-only Electron', () => {
  expect(artifactName(packaging, 'linux', 'x64')).toMatch(/^acme-desk-[^/]+-linux-x64$/);
  const fallback = { ...packaging, runtime: { ...runtime, official: false } };
  expect(artifactName(fallback, 'linux', 'x64')).toMatch(/-linux-x64-testonly$/);
  expect(builderConfig(fallback, 'x64', {}).artifactName).toContain('-testonly.');
});

test('signs for macOS only when a certificate is named', () => {
  expect(builderConfig(packaging, 'arm64', { CSC_LINK: '' }).mac.identity).toBeNull();
  expect(builderConfig(packaging, 'arm64', { CSC_LINK: 'id.p12' }).mac.identity).toBeUndefined();
});

test('fails a build whose named certificate is missing, and takes no development one for a release', () => {
  const { mac, win } = builderConfig({ ...packaging, release: true }, 'x64', {
    CSC_NAME: 'Acme',
    WIN_SIGN_SUBJECT: 'Acme Ltd',
  });
  expect(mac).toMatchObject({ forceCodeSigning: true, type: 'distribution' });
  expect(win).toMatchObject({
    forceCodeSigning: true,
    signtoolOptions: { certificateSubjectName: 'Acme Ltd' },
  });
  expect(() => builderConfig(packaging, 'x64', { ...azure, AZURE_SIGN_PROFILE: '' })).toThrow(
    'needs AZURE_SIGN_PROFILE',
  );
});

onLinux(
  "runs the signing command through electron-builder's own signer, with the file's name as text",
  async () => {
    require('app-builder-lib');
    const { WindowsSignToolManager } = require('app-builder-lib/out/codeSign/windowsSignToolManager.js');
    const file = path.join(stage, 'Acme $(Desk).exe');
    function sign(WIN_SIGN_COMMAND) {
      const { win } = builderConfig(packaging, 'x64', { WIN_SIGN_COMMAND });
      return new WindowsSignToolManager({
        platformSpecificBuildOptions: win,
        appInfo: { computePackageUrl: async () => null },
        info: { getWorkspaceRoot: async () => stage },
        getCscLink: () => undefined,
      }).signFile({ path: file, options: win });
    }
    await sign('echo signed >> "$SIGN_FILE"');
    expect(readFileSync(file, 'utf8')).toBe('signed\n');
    await expect(sign('exit 3')).rejects.toThrow('exit code 3');
  },
);

test('has electron-builder find a relative certificate where the command was typed', async () => {
  const { importCertificate } = require('app-builder-lib/out/codeSign/codesign.js');
  const env = { CSC_LINK: 'package.json', WIN_CSC_LINK: btoa('pfx file'), CSC_KEY_PASSWORD: '' };
  prepareSigningVariables(env);
  expect(await importCertificate(env.CSC_LINK, undefined, stage)).toBe(path.join(typedIn, 'package.json'));
  expect(env).toEqual({ CSC_LINK: env.CSC_LINK, WIN_CSC_LINK: btoa('pfx file') });
});

test('tells macOS why the app wants the local network', () => {
  expect(builderConfig(packaging, 'x64', {}).mac.extendInfo.NSLocalNetworkUsageDescription).toContain(
    'Acme Desk',
  );
});

test('asks macOS for nothing but just-in-time compilation', () => {
  const { mac } = builderConfig(packaging, 'arm64', {});
  for (const file of [mac.entitlements, mac.entitlementsInherit]) {
    expect(require('plist').parse(readFileSync(file, 'utf8'))).toEqual({
      'com.apple.security.cs.allow-jit': true,
    });
  }
});

test('has an icon in the format of each system', () => {
  const { mac, win, linux } = builderConfig(packaging, 'x64', {});
  const icns = readFileSync(mac.icon);
  expect([icns.toString('latin1', 0, 4), icns.readUInt32BE(4)]).toEqual(['icns', icns.length]);

  const ico = readFileSync(win.icon);
  const widths = Array.from({ length: ico.readUInt16LE(4) }, (_, index) =>
    ico.readUInt32BE(ico.readUInt32LE(6 + 16 * index + 12) + 16),
  );
  expect(widths).toEqual(expect.arrayContaining([16, 32, 48, 256]));
  expect(readFileSync(path.join(linux.icon, '512x512.png')).readUInt32BE(16)).toBe(512);
});

onLinux('writes a desktop entry that desktop-file-validate accepts', () => {
  const file = path.join(stage, 'com.acme.Desk.desktop');
  writeFileSync(file, desktopEntry(product));
  expect(spawnSync('desktop-file-validate', [file], { encoding: 'utf8' })).toMatchObject({
    status: 0,
    stdout: '',
  });
  expect(desktopEntry(product)).toContain('\nMimeType=x-scheme-handler/com.acme.desk;\n');
});

onLinux('has an NSIS include that compiles without warnings, and registers and removes the scheme', () => {
  writeFileSync(path.join(stage, 'installer.nsh'), nsisInclude(product));
  // Like electron-builder's script, this one takes the include before it defines the executable's name.
  writeFileSync(
    path.join(stage, 'setup.nsi'),
    `Unicode true
    !include installer.nsh
    !define PRODUCT_NAME "Acme Desk"
    !define APP_EXECUTABLE_FILENAME "Acme Desk.exe"
    OutFile acme.exe
    RequestExecutionLevel user
    Icon "${path.join(product.icon, 'icon.ico')}"
    Section
      !insertmacro customInstall
      WriteUninstaller "$INSTDIR\\uninstall.exe"
    SectionEnd
    Section Uninstall
      !insertmacro customUnInstall
    SectionEnd`,
  );
  const { status, stdout, stderr } = spawnSync('makensis', ['-WX', '-V4', 'setup.nsi'], {
    cwd: stage,
    encoding: 'utf8',
  });
  expect(status, stdout + stderr).toBe(0);
  const key = String.raw`SHCTX\Software\Classes\com.acme.desk`;
  expect(stdout).toContain(String.raw`WriteRegStr: ${key}\URL Protocol=`);
  expect(stdout).toContain(String.raw`${key}\shell\open\command\="$INSTDIR\Acme Desk.exe" "%1"`);
  expect(stdout).toContain(`DeleteRegKey: ${key}`);
});

test('signs the bundle itself on macOS, even under a folder whose name ends in .app', () => {
  const folder = path.resolve('/projects/com.acme.app/release/mac');
  expect(adHocSigning(unpackedApp(folder, product, 'darwin')).at(-1)).toBe(
    path.join(folder, 'Acme Desk.app'),
  );
});

test('gives the AppImage the runtime that needs no FUSE 2', () => {
  const { appimageChecksums } = require('app-builder-lib/out/toolsets/linux.js');
  const { appimage } = builderConfig(packaging, 'x64', {}).toolsets;
  expect(Object.keys(appimageChecksums[appimage])).toEqual([
    expect.stringContaining('appimage-tools-runtime'),
  ]);
});
