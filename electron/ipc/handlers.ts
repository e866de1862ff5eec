import type { Accounts } from '../accounts/accounts.ts';
import type { History } from '../history/history.ts';
import type { Browser } from '../ports.ts';
import type { Setup } from '../provider-setup/setup.ts';
import type { ApiCaller } from '../proxy/proxy.ts';
import type { SignIns } from '../sign-in/sign-ins.ts';
import type { StateSource } from '../state.ts';
import type { Handlers } from './dispatch.ts';

export type HostCalls = Pick<Handlers, 'openLink' | 'checkForUpdate' | 'installUpdate'>;

/** Most parts are awaited, because they load on first use or wait for the vault. */
interface Parts {
  state: StateSource;
  accounts: Promise<Accounts>;
  signIns: () => Promise<SignIns>;
  api: () => Promise<ApiCaller>;
  history: () => Promise<History>;
  setup: () => Promise<Setup>;
  browser: Pick<Browser, 'copy'>;
  rereadProviders: () => Promise<void>;
}

export function createHandlers(parts: Parts, host: HostCalls): Handlers {
  const { state, accounts, signIns, api, history, setup, browser, rereadProviders } = parts;
  return {
    ...host,
    signIn: async (input) => (await Promise.all([signIns(), rereadProviders()]))[0].start(input),
    cancelSignIn: async () => (await signIns()).cancel(),
    reopenBrowser: async () => (await Promise.all([signIns(), rereadProviders()]))[0].reopenBrowser(),
    getTrace: async () => (await signIns()).trace(),
    copySignIn: async ({ what }) => (await signIns()).copy(what),
    switchToDeviceFlow: async () => (await signIns()).switchToDeviceFlow(),
    signOut: async (input) => (await signIns()).signOut(input),
    refreshProfile: async ({ accountId }) => (await accounts).refreshProfile(accountId),
    setClientSecret: async (input) => (await signIns()).setClientSecret(input),
    dismissNotice: async ({ code }) => state.dismissNotice(code),
    discardUnreadableAccounts: async () => (await accounts).discardUnreadable(),
    copyText: ({ text }) => browser.copy(text),

    request: async (input) => (await api()).request(input),
    readPicture: async (input) => (await api()).readPicture(input),
    readStream: async (input) => (await api()).readStream(input),
    cancelRequest: async (input) => (await api()).cancelRequest(input),
    download: async (input) => (await api()).download(input),
    upload: async (input) => (await api()).upload(input),
    saveFile: async (input) => (await api()).saveFile(input),
    showInFolder: async (input) => (await api()).showInFolder(input),

    listHistory: async (input) => (await history()).list(input),
    addToHistory: async (input) => (await history()).add(input),
    pinInHistory: async (input) => (await history()).pin(input),
    removeFromHistory: async (input) => (await history()).remove(input),
    listDrafts: async (input) => (await history()).listDrafts(input),
    saveDraft: async (input) => (await history()).saveDraft(input),

    listPresets: async () => (await setup()).listPresets(),
    suggestPreset: async (input) => (await setup()).suggestPreset(input),
    saveRelayPage: async (input) => (await setup()).saveRelayPage(input),
    getProvider: async (input) => (await setup()).getProvider(input),
    addProvider: async (input) => (await setup()).addProvider(input),
    addApi: async (input) => (await setup()).addApi(input),
    registerAgain: async (input) => (await setup()).registerAgain(input),
    updateProvider: async (input) => (await setup()).updateProvider(input),
    removeProvider: async (input) => (await setup()).removeProvider(input),
    checkProvider: async (input) => (await setup()).checkProvider(input),
  };
}
