import { FoyerError } from '../../shared/errors.ts';
import type { Clock, Confirm, Product, Question, Send } from '../ports.ts';
import { parseUrl } from '../providers/address.ts';
import type { Catalog } from '../providers/catalog.ts';
import { changeQuestion, contactQuestion, originsOf, type Change } from './confirmation.ts';
import { readMetadata, toServer, type Metadata } from '../providers/discovery.ts';
import { presets } from '../providers/presets/fill.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { traced } from '../trace.ts';

export interface Consent {
  /** Each of these methods fails with `cancelled` unless the person agrees. */
  to(question: Question): Promise<void>;
  /** Resolves to true if the person had to be asked. */
  toContact(origins: string[]): Promise<boolean>;
  /** Resolves to the server's metadata, if it could be read. */
  toChange(change: Change): Promise<Metadata | undefined>;
}

export interface SetupPorts {
  catalog: Catalog;
  send: Send;
  clock: Clock;
  confirm: Confirm;
  product: Product;
  /** Says what would keep a callback from arriving, if anything. */
  canReceive: (redirectUri: string) => Promise<string | undefined>;
}

/** After this many refusals within the pause, the person gets a moment to close the window. */
const maxRefusals = 3;
const pause = 15_000;

/**
 * The window has no network, and a look-up would give it one: the URL could carry whatever a script has
 * read. So no server is contacted until the person has seen its origin.
 */
export function createConsent({ catalog, send, clock, confirm }: SetupPorts): Consent {
  const fixed = presets()
    .flatMap(({ settings }) => parseUrl(settings.issuer ?? '')?.origin ?? [])
    .filter((origin) => !origin.includes('{'));
  const agreed = new Set(fixed);
  let refusedAt: number[] = [];
  const unknown = (origins: string[]): string[] => {
    const known = new Set([...agreed, ...catalog.list().flatMap(originsOf)]);
    return origins.filter((origin) => !known.has(origin));
  };

  async function to(question: Question): Promise<void> {
    refusedAt = refusedAt.filter((time) => Math.abs(clock.now() - time) < pause);
    if (refusedAt.length >= maxRefusals) {
      throw new FoyerError('busy', 'You declined several times in a row. Try again in a few seconds.');
    }
    if (await confirm(question)) return;
    refusedAt.push(clock.now());
    throw new FoyerError('cancelled', 'You cancelled. Nothing was changed.');
  }

  /** A server that cannot be reached does not stop an edit: "Check" and the sign-in report it. */
  async function discovered(
    settings: ProviderSettings,
  ): Promise<{ whole: ProviderSettings; metadata?: Metadata }> {
    try {
      if (!settings.discovery) return { whole: settings };
      const { metadata } = await readMetadata(settings, traced(send, settings.id, 'discovery'));
      return { whole: { ...settings, endpoints: toServer(settings, metadata).endpoints }, metadata };
    } catch {
      return { whole: settings };
    }
  }

  return {
    to,

    async toContact(origins) {
      const newOrigins = unknown(origins);
      if (newOrigins.length > 0) await to(contactQuestion(newOrigins));
      for (const origin of newOrigins) agreed.add(origin);
      return newOrigins.length > 0;
    },

    async toChange(change) {
      const { settings, before } = change;
      const source = settings.discovery ? (settings.discoveryUrl ?? settings.issuer) : undefined;
      const askFirst = source !== undefined && unknown([new URL(source).origin]).length > 0;
      if (askFirst) await to(changeQuestion(change));
      const { whole, metadata } = await discovered(settings);
      // A second question is needed only if the metadata names a server that the first did not show.
      if (askFirst && originsOf(whole).every((origin) => originsOf(settings).includes(origin)))
        return metadata;
      const notes = [
        ...(askFirst ? ['Its metadata names more servers, so you are asked again.'] : []),
        ...(change.notes ?? []),
      ];
      await to(
        changeQuestion({
          ...change,
          settings: whole,
          before: before && (await discovered(before)).whole,
          notes,
        }),
      );
      return metadata;
    },
  };
}
