import { existsSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import * as v from 'valibot';
import { BuildError, foyerVersion, sourceFile, teamFolder, typedIn } from './project.ts';

// These values end up in file names, desktop entries, plists and installer scripts. The patterns allow
// only what is plain text in all of them.
const text = v.string('must be text');
const label = v.pipe(
  text,
  v.maxLength(64, 'must be at most 64 characters'),
  v.regex(
    /^[\p{L}\p{N}]([\p{L}\p{M}\p{N} ._+()-]*[\p{L}\p{M}\p{N}+)])?$/u,
    'must start and end with a letter or digit, with only those, spaces and . _ + ( ) - between',
  ),
);
const line = v.pipe(
  text,
  v.regex(/^[^\p{Cc}"$`\\<>]{1,200}$/u, 'must be one line of 1 to 200 characters, without " $ ` \\ < >'),
);
const commandPattern = /^[a-z0-9][a-z0-9-]{1,63}$/;

const version = v.pipe(
  text,
  v.regex(
    /^(0|[1-9]\d*)(\.(0|[1-9]\d*)){2}(-[\dA-Za-z-]+(\.[\dA-Za-z-]+)*)?(\+[\dA-Za-z.-]+)?$/,
    'must be a semantic version, such as 1.2.0',
  ),
);

/** An address is compared and extended as a prefix, so it has no part that could change its meaning. */
function address(rule: string, allowed: (url: URL) => boolean) {
  return v.pipe(
    text,
    v.check((value) => URL.canParse(value) && allowed(new URL(value)), rule),
    v.check((value) => !/[?#]|^[^/]*\/\/[^/]*@/.test(value), 'must have no query, fragment or user name'),
    v.transform((value) => new URL(value).href),
  );
}
const isHttps = ({ protocol }: URL): boolean => protocol === 'https:';
const isLoopback = ({ protocol, hostname }: URL): boolean =>
  protocol === 'http:' && ['127.0.0.1', '[::1]', 'localhost'].includes(hostname);

// An origin is written into the window's content security policy, so its host holds no wildcard or separator.
const origin = v.pipe(
  text,
  v.check(
    (value) =>
      URL.canParse(value) &&
      /^((https|wss):\/\/([\w.-]+|\[::1])|(http|ws):\/\/(127\.0\.0\.1|\[::1]|localhost))(:\d+)?\/$/.test(
        new URL(value).href,
      ),
    'must be an origin such as https://cdn.example.com: https or wss, or plain on loopback, with no path or wildcard',
  ),
  v.transform((value) => new URL(value).origin),
);
const packageName = v.pipe(text, v.regex(/^(@\w[\w.-]*\/)?\w[\w.-]*$/, "must be a package's name"));

const updates = v.strictObject(
  {
    url: v.pipe(
      address('must be an https URL, or http on loopback', (url) => isHttps(url) || isLoopback(url)),
      v.transform((url) => url.replace(/\/?$/, '/')),
    ),
    publicKeys: v.pipe(
      v.array(
        v.pipe(
          text,
          v.regex(/^[\w-]{43}$/, 'must be a raw Ed25519 public key in base64url, 43 characters long'),
        ),
        'must be a list of keys',
      ),
      v.nonEmpty('must hold at least one key'),
    ),
  },
  objectFault,
);

function objectFault(issue: v.StrictObjectIssue): string {
  if (issue.expected === 'never') return 'is not a setting; check its spelling';
  return issue.expected === 'Object' ? 'must be an object' : 'is missing';
}

const schema = v.strictObject(
  {
    name: label,
    appId: v.pipe(
      text,
      v.regex(
        /^[A-Za-z][A-Za-z0-9-]*(\.[A-Za-z][A-Za-z0-9-]*)+$/,
        'must be a reversed domain name, such as com.example.app',
      ),
    ),
    scheme: v.pipe(
      text,
      v.regex(
        /^[a-z][a-z0-9-]*(\.[a-z0-9][a-z0-9-]*)+$/,
        'must be a reversed domain name in lower case, such as com.example.app (RFC 8252 §7.1)',
      ),
    ),
    command: v.optional(
      v.pipe(text, v.regex(commandPattern, 'must be 2 to 64 lower-case letters, digits and hyphens')),
    ),
    description: line,
    publisher: v.strictObject(
      { name: line, email: v.pipe(text, v.email('must be an email address')) },
      objectFault,
    ),
    homepage: v.optional(v.pipe(line, v.url('must be a URL'), v.startsWith('https://', 'must be https'))),
    version: v.optional(version),
    icon: text,
    window: v.optional(text),
    policy: v.optional(v.picklist(['strict', 'web'], 'must be "strict" or "web"')),
    origins: v.optional(v.array(origin, 'must be a list of origins'), []),
    main: v.optional(text),
    external: v.optional(v.array(packageName, 'must be a list of packages'), []),
    providers: v.optional(v.array(v.unknown(), 'must be a list of provider entries'), []),
    allowUserProviders: v.optional(v.boolean('must be true or false'), true),
    links: v.optional(v.array(address('must be an https URL', isHttps), 'must be a list of URLs'), []),
    clientMetadataUrl: v.optional(
      address(
        'must be an https URL that ends in a file name',
        (url) => isHttps(url) && !url.pathname.endsWith('/'),
      ),
    ),
    updates: v.optional(updates),
  },
  objectFault,
);

/** In a checked product file, `icon`, `window` and `main` are absolute paths. */
export type ProductFile = v.InferOutput<typeof schema> & { version: string };

const defaultFile = sourceFile('build/product.json');

// A product that is laid over another must replace even the settings that it leaves out.
const unset = Object.fromEntries(Object.keys(schema.entries).map((key) => [key, undefined]));

/** Gives the name of the executable, the Debian package and the installers' files. */
export function commandName(product: Pick<ProductFile, 'name' | 'command'>): string {
  return (
    product.command ??
    product.name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, '-')
      .replace(/^-|-$/g, '')
  );
}

/** A product's icon is either a picture, or a folder of the files that were drawn from one. */
export const isPicture = (icon: string): boolean => /\.(svg|png)$/i.test(icon);

const isFile = (file: string): boolean => statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;

function readJson(file: string): unknown {
  try {
    return JSON.parse(readFileSync(file, 'utf8').replace(/^\uFEFF/, ''));
  } catch (error) {
    throw new BuildError(`Cannot read ${file} as JSON: ${error instanceof Error ? error.message : ''}`);
  }
}

/** A team's version is in its own package.json. A fork's is in Foyer's. */
function versionBeside(productFile: string): string {
  const file = [path.dirname(productFile), teamFolder]
    .map((folder) => folder && path.join(folder, 'package.json'))
    .find((candidate) => candidate && existsSync(candidate));
  if (!file || productFile === defaultFile) return foyerVersion;
  const parsed = v.safeParse(v.object({ version: v.optional(version, foyerVersion) }), readJson(file));
  if (!parsed.success) throw new BuildError(`Give ${file} a semantic version, such as "version": "1.2.0".`);
  return parsed.output.version;
}

/** Paths in the input are relative to `file`. An error asks the person to correct `source`. */
export function parseProduct(input: unknown, file: string = defaultFile, source = file): ProductFile {
  const refusal = (faults: string[]): BuildError =>
    new BuildError([`Correct ${source}:`, ...faults.map((fault) => `  ${fault}`)].join('\n'));

  const parsed = v.safeParse(schema, input, { abortPipeEarly: true });
  if (!parsed.success) {
    throw refusal(parsed.issues.map((issue) => `${v.getDotPath(issue) ?? 'the file'} ${issue.message}`));
  }
  const folder = path.dirname(file);
  const { output } = parsed;
  const product = {
    ...unset,
    ...output,
    version: output.version ?? versionBeside(file),
    icon: path.resolve(folder, output.icon),
    window: output.window === undefined ? undefined : path.resolve(folder, output.window),
    main: output.main === undefined ? undefined : path.resolve(folder, output.main),
  };
  const faults: string[] = [];
  if (!commandPattern.test(commandName(product))) {
    faults.push('command is needed, because name has too few Latin letters to make one from');
  }
  if (isPicture(product.icon)) {
    if (!isFile(product.icon)) faults.push(`icon names ${product.icon}, which is not a file`);
  } else if (!existsSync(path.join(product.icon, 'icon.png'))) {
    faults.push(
      `icon must name an SVG, a PNG or a folder of drawn icons, but ${product.icon} has no icon.png`,
    );
  }
  for (const key of ['window', 'main'] as const) {
    if (product[key] !== undefined && !isFile(product[key]))
      faults.push(
        `${key} must name the entry module of the ${key === 'main' ? 'main code' : key}, but ${product[key]} is not a file`,
      );
  }
  if (product.origins.length > 0 && product.policy !== 'web') faults.push('origins needs "policy": "web"');
  if (product.external.length > 0 && !product.main)
    faults.push('external needs main, which uses those packages');
  if (faults.length > 0) throw refusal(faults);
  return product;
}

export function readProduct(file: string = defaultFile): ProductFile {
  return parseProduct(readJson(file), file);
}

/** Lays settings over those of `build/product.json`. */
export function productWith(settings?: Partial<ProductFile>): ProductFile {
  return parseProduct({ ...readProduct(), ...settings });
}

/** Reads the product that a command is for: the one named by --product, the team's, or Foyer itself. */
export function chosenProduct(flag?: string): ProductFile {
  if (flag !== undefined) return readProduct(path.resolve(typedIn, flag));
  if (teamFolder === undefined) return readProduct();
  const file = ['product.json', 'build/product.json']
    .map((name) => path.join(teamFolder ?? '', name))
    .find(isFile);
  if (!file) {
    throw new BuildError(
      `${teamFolder} has no product.json. Go to your product's folder, or make one with \`foyer init\`.`,
    );
  }
  return readProduct(file);
}
