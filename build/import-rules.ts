import type { OxlintOverride } from 'oxlint';

interface Ban {
  regex: string;
  message: string;
  importNames?: string[];
}

/** Each folder may import those after it. */
const layers = ['ipc', 'history', 'proxy', 'provider-setup', 'sign-in', 'accounts', 'oauth', 'providers'];

const folders = (names: string[], message: string): Ban => ({
  regex: `^\\.\\.?/(.*/)?(${names.join('|')})/`,
  message,
});

const unshipped = folders(
  ['demo', 'build', 'e2e', 'testing'],
  'The demo, the build and the tests are never part of the app.',
);
const windowCode = folders(
  ['renderer'],
  'What the window and the main process both need belongs in shared/.',
);
const mainCode = folders(['electron'], 'Only shared/ is common to the window and the main process.');
const nodeModules: Ban = { regex: '^node:', message: 'This code runs in a sandboxed page, without Node.' };
const adapters = folders(
  ['platform'],
  'Take a port from electron/ports.ts, and let core.ts hand in the adapter.',
);
const features = folders(layers, 'An adapter knows no feature. It implements a port of electron/ports.ts.');
const ownApp: Ban = {
  regex: '^\\.\\.?/(.*/)?app/',
  message: 'The library knows nothing of the app around it. Take what you need as an option.',
};
const wiring: Ban = {
  regex: '^(\\.\\./)+(electron/)?(index|core|preload)\\.ts$',
  message: 'Take what you need as a parameter, and let core.ts hand it in.',
};
const electron: Ban = {
  regex: '^electron(/.*)?$',
  message: 'Only index.ts, adapters.ts, app/, the preload, platform/ and ipc/ import Electron.',
};
const rawIpc: Ban = {
  regex: '^electron(/.*)?$',
  importNames: ['ipcMain', 'ipcRenderer', 'default'],
  message: 'Add the call to the contract in shared/, so that its sender and input are checked.',
};

function within(files: string[], ...bans: Ban[]): OxlintOverride {
  return { files, rules: { 'no-restricted-imports': ['error', { patterns: [unshipped, ...bans] }] } };
}

const order = `Imports run one way: ${layers.join(' → ')} → shared.`;

/** The last entry that matches a file is the one that holds for it. */
export const importRules: OxlintOverride[] = [
  within(['shared/**'], mainCode, windowCode, electron, nodeModules),
  within(['renderer/**'], mainCode, electron, nodeModules),
  within(['electron/**'], windowCode, ownApp, electron, adapters),
  within(['electron/{index,adapters}.ts'], windowCode, ownApp, rawIpc),
  within(['electron/app/**'], windowCode, rawIpc),
  within(['electron/app/product-{main,preload}.ts'], windowCode),
  within(['electron/platform/**'], windowCode, ownApp, rawIpc, features),
  within(['electron/ipc/**'], windowCode, ownApp),
  within(['electron/preload.ts'], windowCode, ownApp, nodeModules),
  ...layers
    .slice(1)
    .map((layer, index) =>
      within(
        [`electron/${layer}/**`],
        folders(layers.slice(0, index + 1), order),
        windowCode,
        electron,
        adapters,
        wiring,
        ownApp,
      ),
    ),
];
