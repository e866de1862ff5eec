import path from 'node:path';
import * as v from 'valibot';
import { FoyerError } from '../shared/errors.ts';
import type { ProviderOptions } from '../shared/provider-entry.ts';
import type { Host } from './adapters.ts';
import type { LogEvent } from './ports.ts';
import { resolveBundled } from './providers/catalog.ts';
import type { ProviderSettings } from './providers/settings.ts';

export interface FoyerOptions {
  /** The browser comes back by this scheme. Make it a domain of yours, reversed, such as `com.acme.notes`. */
  scheme: string;
  /** Each entry has the form of one in the providers file. */
  providers?: readonly ProviderOptions[];
  /** What the person sees in the browser's tab and in messages. The default is the app's name. */
  name?: string;
  /** The absolute path of the folder for the accounts. The default is `foyer` in the app's data folder. */
  dataDir?: string;
  /** Lets the person add providers, which are kept in `providers.json` in `dataDir`. The default is false. */
  allowUserProviders?: boolean;
  /** The bridge's `openLink` opens addresses under these https URLs without asking. */
  links?: readonly string[];
  /** Gets each event in place of `logs/foyer.log` in `dataDir`. No event holds a secret. */
  log?: (event: LogEvent) => void;
  /** The app's web page, which a server may ask for when the app registers itself. */
  homepage?: string;
  /** The https address of the app's client ID metadata document. */
  clientMetadataUrl?: string;
  /** @internal */
  host?: Host;
}

const text = v.string('must be a string');
const https = v.pipe(
  text,
  v.check((url) => URL.parse(url)?.protocol === 'https:', 'must be an https address'),
);

const schema = v.strictObject(
  {
    scheme: v.pipe(
      text,
      v.regex(
        /^[a-z][a-z\d+.-]+$/,
        'must be a URI scheme in lower case, such as com.acme.notes, with no colon',
      ),
      v.regex(/^(?!(https?|wss?|ftp|file|data|blob|about|javascript|mailto)$)/, "must be the app's own"),
    ),
    providers: v.optional(v.array(v.unknown(), 'must be a list')),
    name: v.optional(
      v.pipe(text, v.regex(/^[^\0-\x1f]{1,100}$/, 'must be one line of up to 100 characters')),
    ),
    dataDir: v.optional(
      v.pipe(
        text,
        v.check((folder) => path.isAbsolute(folder), 'must be an absolute path'),
      ),
    ),
    allowUserProviders: v.optional(v.boolean('must be true or false')),
    links: v.optional(v.array(https, 'must be a list')),
    log: v.optional(v.function('must be a function')),
    homepage: v.optional(v.pipe(text, v.url('must be a web address'))),
    clientMetadataUrl: v.optional(https),
    host: v.optional(v.unknown()),
  },
  ({ expected }) => (expected === 'never' ? 'is not an option. Check its spelling' : 'must be given'),
);

/** Throws for a fault in the options, and names the setting. Gives the settings of their providers. */
export function checkOptions(options: FoyerOptions): ProviderSettings[] {
  const [issue] = v.safeParse(schema, options ?? {}, { abortEarly: true }).issues ?? [];
  if (issue) {
    const field = v.getDotPath(issue) ?? 'options';
    throw new FoyerError('invalid_input', `createFoyer: "${field}" ${issue.message}.`, field);
  }
  const { providers, faults } = resolveBundled([...(options.providers ?? [])]);
  if (faults.length > 0)
    throw new FoyerError('invalid_input', `createFoyer: ${faults.join('\n')}`, 'providers');
  return providers;
}
