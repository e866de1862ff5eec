import { isDeepStrictEqual } from 'node:util';
import type { CallName, Input, Output } from '../../shared/contract.ts';
import { FoyerError, toFailure } from '../../shared/errors.ts';
import type { ProviderEntry } from '../../shared/setup.ts';
import type { FileDialogs } from '../ports.ts';
import type { ClientSecrets } from '../accounts/client-secrets.ts';
import type { Client, ClientConfiguration } from '../oauth/client.ts';
import { readBothDocuments, strings, toServer } from '../providers/discovery.ts';
import { recognize } from '../providers/presets/recognize.ts';
import { traced } from '../trace.ts';
import { saveRelayPage } from './relay-page.ts';
import { entryForApi } from './api-entry.ts';
import { checkSetUp } from './check.ts';
import { originsOf, registrationQuestion, removalQuestion } from './confirmation.ts';
import { isRegistrationGone } from './client-probe.ts';
import { register, type ClientEntry } from './registration.ts';
import { createConsent, type SetupPorts } from './consent.ts';
import { resolveEntry } from '../providers/file/entry.ts';
import { withEntryAdded, withEntryChanged, withEntryRemoved } from '../providers/file/edit.ts';
import { openForEdit, writeProvidersFile, type OpenFile } from '../providers/file/store.ts';
import { parseProviders, type FileEntry } from '../providers/file/parse.ts';
import { plainText } from '../../shared/plain-text.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { presetViews } from '../providers/presets/fill.ts';
import { asJson, editOf, freeId, settingsOf, withoutSecret } from './window-entry.ts';

export interface SetupOptions extends SetupPorts {
  files: Pick<FileDialogs, 'save'>;
  secrets: Pick<ClientSecrets, 'store' | 'stored' | 'forget'>;
  onChange: () => void;
}

type SetupCall =
  Extract<CallName, `${string}Provider`> | 'addApi' | 'registerAgain' | 'suggestPreset' | 'saveRelayPage';

export type Setup = { [Name in SetupCall]: (input: Input<Name>) => Promise<Output<Name>> } & {
  listPresets: () => Promise<Output<'listPresets'>>;
  /** Gives the settings for a sign-in: those of a new registration, if the app's own one is gone. */
  keepRegistered: (client: Client) => Promise<ProviderSettings>;
};

const badId = (message: string): FoyerError => new FoyerError('invalid_input', message, 'id');
const noSuchProvider = (id: string): FoyerError =>
  new FoyerError('invalid_input', `There is no provider "${plainText(id, 64)}". Choose one from the list.`);

export function createSetup(options: SetupOptions): Setup {
  const { catalog, send, clock, product, canReceive, secrets } = options;
  const { scheme } = product;
  const consent = createConsent(options);
  const bundledIds = catalog.views().flatMap(({ id, editable }) => (editable ? [] : id));
  const takenIn = (file: OpenFile): string[] => [...bundledIds, ...file.ids];
  /** These providers were registered just now, so their next sign-in need not ask the server about it. */
  const fresh = new Set<string>();
  /** A probe can be wrong every time, so these providers, which one has had registered, next take a dialog. */
  const replaced = new Set<string>();
  let editing = false;

  const changedMeanwhile = (id: string): FoyerError =>
    new FoyerError('busy', `"${id}" was changed in ${catalog.file} meanwhile. Look at it and try again.`);

  function mustBeAllowed(): void {
    if (product.allowUserProviders) return;
    throw new FoyerError(
      'not_allowed',
      `${product.name} uses only its own providers. Ask its publisher for another.`,
    );
  }

  function open(): Promise<OpenFile> {
    mustBeAllowed();
    return openForEdit(catalog.file, bundledIds);
  }

  function entryIn(file: OpenFile, id: string): FileEntry {
    const found = file.entries.find(({ settings }) => settings.id === id);
    if (found) return found;
    if (!bundledIds.includes(id)) throw noSuchProvider(id);
    throw new FoyerError('not_allowed', `"${id}" comes with ${product.name}. Add one of your own instead.`);
  }

  function saved(id: string): ProviderSettings {
    const settings = catalog.get(id);
    if (!settings) throw noSuchProvider(id);
    return settings;
  }

  async function exclusively<T>(edit: (file: OpenFile) => Promise<T>): Promise<T> {
    if (editing)
      throw new FoyerError('busy', 'Another change to the providers is under way. Finish it first.');
    editing = true;
    try {
      return await edit(await open());
    } finally {
      editing = false;
    }
  }

  /**
   * The dialog may have been open for long, so the file is read again. `before` is the entry that the person
   * was shown, and `after` what is to stand in its place.
   */
  async function save(
    id: string,
    before?: FileEntry,
    after?: ProviderEntry,
    keepsSecret = false,
  ): Promise<void> {
    const file = await open();
    const now = file.entries.find(({ settings }) => settings.id === id);
    if (!isDeepStrictEqual(now?.settings, before?.settings) || (!before && file.ids.includes(id)))
      throw changedMeanwhile(id);
    let { text } = file;
    if (after) text = now ? withEntryChanged(text, now.index, after) : withEntryAdded(text, after);
    else if (now) text = withEntryRemoved(text, now.index);

    const { entries, faults, wellFormed } = parseProviders(text, bundledIds);
    if (!wellFormed || (after && !entries.some(({ settings }) => settings.id === id))) {
      throw new FoyerError('invalid_input', `The change was not saved. ${faults.at(-1)?.message ?? ''}`);
    }
    await writeProvidersFile(catalog.file, { ...file, text });
    // The secret goes only once the file is written, so that a failed change destroys nothing.
    if (!keepsSecret) await secrets.forget(id);
    await catalog.reload();
    options.onChange();
  }

  async function saveClient(before: FileEntry | undefined, { entry, secret }: ClientEntry): Promise<void> {
    await save(entry.id, before, entry);
    if (secret) await secrets.store(secret.binding, secret.value);
    fresh.add(entry.id);
  }

  /** The provider keeps its id, and with it its accounts and their history. `probed` was found gone. */
  const registerAnew = (id: string, probed?: ProviderSettings): Promise<void> =>
    exclusively(async (file) => {
      const before = entryIn(file, id);
      if (probed && !isDeepStrictEqual(probed, before.settings)) throw changedMeanwhile(id);
      const metadata = await readBothDocuments(before.settings, traced(send, id, 'discovery'));
      const { registration } = toServer(before.settings, metadata).endpoints;
      if (registration && (!probed || replaced.has(id)))
        await consent.to(registrationQuestion(before.settings, registration));
      if (probed) replaced.add(id);
      await saveClient(before, await register(send, { ...before.written, id }, metadata, product));
    });

  return {
    registerAgain: ({ providerId }) => registerAnew(providerId),

    async keepRegistered(client) {
      const { id } = client.settings;
      const isOwn = catalog.get(id) !== undefined && !bundledIds.includes(id);
      if (!isOwn || fresh.delete(id) || !(await isRegistrationGone(client, scheme))) return client.settings;
      client.signal?.throwIfAborted();
      await registerAnew(id, client.settings).catch((error: unknown) => {
        if (toFailure(error).code !== 'cancelled') throw error;
      });
      return fresh.delete(id) ? saved(id) : client.settings;
    },

    async listPresets() {
      mustBeAllowed();
      return presetViews(scheme);
    },

    async suggestPreset({ issuer }) {
      mustBeAllowed();
      const found = recognize(issuer);
      return found ? { preset: found.preset.id, ...found.fields } : null;
    },

    saveRelayPage: async ({ providerId }) => saveRelayPage(saved(providerId), product, options.files),

    getProvider: async ({ providerId }) => asJson(withoutSecret(entryIn(await open(), providerId).written)),

    addProvider: (input) =>
      exclusively(async (file) => {
        const { id, ...given } = asJson(input.entry);
        const entry = { id: id || freeId(given, takenIn(file)), ...given };
        const settings = settingsOf(entry);
        if (takenIn(file).includes(settings.id))
          throw badId(`Another provider has the id "${settings.id}". Choose another.`);
        // Most servers give no refresh token without this scope, and some refuse it, so the metadata decides.
        const suggests =
          !settings.preset &&
          !given.scopes &&
          settings.discovery &&
          ['code', 'device'].includes(settings.grant);
        const notes = suggests
          ? ['The scope offline_access is added if the server offers it, to keep you signed in.']
          : [];
        const metadata = await consent.toChange({ settings, scheme, notes });
        const offline = suggests && strings(metadata?.scopes_supported)?.includes('offline_access');
        const scopes = offline && { scopes: [...settings.scopes, 'offline_access'] };
        await save(settings.id, undefined, { ...entry, ...scopes });
        return { providerId: settings.id };
      }),

    addApi: (input) =>
      exclusively(async (file) => {
        const added = await entryForApi(input, takenIn(file), options, consent);
        await saveClient(undefined, added);
        return { providerId: added.entry.id };
      }),

    updateProvider: ({ providerId, entry: given }) =>
      exclusively(async (file) => {
        const before = entryIn(file, providerId);
        const { entry, settings, keepsSecret } = editOf(before.settings, {
          id: providerId,
          ...asJson(given),
        });
        if (settings.id !== providerId)
          throw badId('An id cannot change, since accounts refer to it. Add a new provider.');
        const losesSecret =
          before.settings.clientAuth !== 'none' && before.settings.clientSecret !== '' && !keepsSecret;
        const notes = losesSecret
          ? ['The saved client secret is deleted, since it was given for the old settings.']
          : [];
        await consent.toChange({ settings, before: before.settings, scheme, notes });
        await save(providerId, before, entry, keepsSecret);
      }),

    removeProvider: ({ providerId }) =>
      exclusively(async (file) => {
        const before = entryIn(file, providerId);
        await consent.to(removalQuestion(before.settings));
        await save(providerId, before);
      }),

    async checkProvider(input) {
      const depsFor = (id: string) => ({ send: traced(send, id, 'check'), clock, scheme, canReceive });
      if ('providerId' in input) {
        const storedSecret = (configuration: ClientConfiguration) => secrets.stored(configuration);
        return checkSetUp(saved(input.providerId), { ...depsFor(input.providerId), storedSecret });
      }
      mustBeAllowed();
      const { id, ...given } = asJson(input.entry);
      const taken = catalog.list().map((each) => each.id);
      const { settings, faults } = resolveEntry({ id: id || freeId(given, taken), ...given });
      if (!settings)
        return faults.map(({ message, path }) => ({ level: 'error', message, field: path.join('.') }));
      await consent.toContact(originsOf(settings));
      return checkSetUp(settings, {
        ...depsFor(settings.id),
        mayContact: (origin) => consent.toContact([origin]),
      });
    },
  };
}
