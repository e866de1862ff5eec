import type { Accounts } from '../accounts/accounts.ts';
import type { History } from '../history/history.ts';
import type { createSetup } from '../provider-setup/setup.ts';
import type { createProxy } from '../proxy/proxy.ts';
import type { SignIns } from '../sign-in/sign-ins.ts';
import type { Updater } from '../app/updates/updater.ts';
import type { Handlers } from './dispatch.ts';

/** Each part is awaited, because it loads on first use or waits for the vault. */
export interface Parts {
  accounts: Promise<Accounts>;
  signIns: () => Promise<SignIns>;
  proxy: () => Promise<ReturnType<typeof createProxy>>;
  history: () => Promise<History>;
  setup: () => Promise<ReturnType<typeof createSetup>>;
  updater: () => Promise<Updater>;
  openLink: (url: string) => Promise<void>;
  copyText: (text: string) => Promise<void>;
  rereadProviders: () => Promise<void>;
  dismissNotice: (code: string) => void;
}

export function createHandlers({
  accounts,
  signIns,
  proxy,
  history,
  setup,
  updater,
  openLink,
  copyText,
  rereadProviders,
  dismissNotice,
}: Parts): Handlers {
  return {
    signIn: async (input) => (await Promise.all([signIns(), rereadProviders()]))[0].start(input),
    cancelSignIn: async () => (await signIns()).cancel(),
    reopenBrowser: async () => (await Promise.all([signIns(), rereadProviders()]))[0].reopenBrowser(),
    getTrace: async () => (await signIns()).trace(),
    copySignIn: async ({ what }) => (await signIns()).copy(what),
    switchToDeviceFlow: async () => (await signIns()).switchToDeviceFlow(),
    signOut: async (input) => (await signIns()).signOut(input),
    refreshProfile: async ({ accountId }) => (await accounts).refreshProfile(accountId),
    setClientSecret: async (input) => (await signIns()).setClientSecret(input),
    dismissNotice: async ({ code }) => dismissNotice(code),
    discardUnreadableAccounts: async () => (await accounts).discardUnreadable(),
    openLink: ({ url }) => openLink(url),
    copyText: ({ text }) => copyText(text),
    checkForUpdate: async () => (await updater()).check(),
    installUpdate: async () => (await updater()).install(),

    request: async (input) => (await proxy()).request(input),
    readStream: async (input) => (await proxy()).readStream(input),
    cancelRequest: async (input) => (await proxy()).cancelRequest(input),
    download: async (input) => (await proxy()).download(input),
    upload: async (input) => (await proxy()).upload(input),
    saveFile: async (input) => (await proxy()).saveFile(input),
    showInFolder: async (input) => (await proxy()).showInFolder(input),

    listHistory: async (input) => (await history()).list(input),
    addToHistory: async (input) => (await history()).add(input),
    pinInHistory: async (input) => (await history()).pin(input),
    removeFromHistory: async (input) => (await history()).remove(input),

    listPresets: async () => (await setup()).listPresets(),
    suggestPreset: async (input) => (await setup()).suggestPreset(input),
    saveRelayPage: async (input) => (await setup()).saveRelayPage(input),
    getProvider: async (input) => (await setup()).getProvider(input),
    addProvider: async (input) => (await setup()).addProvider(input),
    addApi: async (input) => (await setup()).addApi(input),
    updateProvider: async (input) => (await setup()).updateProvider(input),
    removeProvider: async (input) => (await setup()).removeProvider(input),
    checkProvider: async (input) => (await setup()).checkProvider(input),
  };
}
