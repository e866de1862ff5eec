import { BlockList, isIP } from 'node:net';
import { FoyerError } from '../../shared/errors.ts';
import type { ProviderSettings } from './settings.ts';

// A connection to an unspecified address reaches this computer on Linux and macOS.
const loopbackRanges = ['127.0.0.0/8', '0.0.0.0/8', '::1/128', '::/128'];
const privateRanges = [
  '10.0.0.0/8',
  '172.16.0.0/12',
  '192.168.0.0/16',
  '169.254.0.0/16',
  '100.64.0.0/10',
  'fc00::/7',
  'fe80::/10',
  'fec0::/10',
];

/** A `BlockList` also matches the IPv4-mapped form of its IPv4 ranges. */
function matcher(ranges: string[]): (host: string) => boolean {
  let list: BlockList | undefined;
  const family = (address: string): 'ipv4' | 'ipv6' => (address.includes(':') ? 'ipv6' : 'ipv4');
  return (host) => {
    if (isIP(host) === 0) return false;
    if (!list) {
      list = new BlockList();
      for (const [network = '', bits] of ranges.map((range) => range.split('/'))) {
        list.addSubnet(network, Number(bits), family(network));
      }
    }
    return list.check(host, family(host));
  };
}

const inLoopbackRange = matcher(loopbackRanges);
const inPrivateRange = matcher(privateRanges);

const bare = (hostname: string): string => hostname.toLowerCase().replace(/^\[|\]$|\.$/g, '');

/** The argument is the `hostname` of a parsed URL, in which forms such as `0x7f.1` are already spelt out. */
export function isLoopbackHost(hostname: string): boolean {
  const host = bare(hostname);
  return host === 'localhost' || host.endsWith('.localhost') || inLoopbackRange(host);
}

/** Only the name is judged: a public name that resolves to a private address is not seen. */
export function isPrivateHost(hostname: string): boolean {
  return isLoopbackHost(hostname) || inPrivateRange(bare(hostname));
}

export const parseUrl = (address: string, base?: string | URL): URL | undefined =>
  URL.parse(address, base?.toString()) ?? undefined;

/** Tells whether the entry puts the provider on this computer. With discovery, the issuer decides. */
export function isLocal(settings: Pick<ProviderSettings, 'issuer' | 'discovery' | 'endpoints'>): boolean {
  const { authorization, device, token } = settings.endpoints;
  const server = parseUrl((settings.discovery ? settings.issuer : (authorization ?? device ?? token)) ?? '');
  return server !== undefined && isLoopbackHost(server.hostname);
}

/** Says what is wrong with an address, as the end of a sentence. It never repeats a path, a query or a password. */
export function addressFault(address: string, local: boolean): string | undefined {
  const url = parseUrl(address);
  if (!url) return 'is not a whole URL that starts with https://';
  if (url.protocol !== 'https:' && url.protocol !== 'http:') {
    return `starts with ${url.protocol.slice(0, 40)} and must start with https://`;
  }
  if (url.username || url.password) return 'has a user name or password in it';
  if (isLoopbackHost(url.hostname)) {
    return local ? undefined : `leads to this computer (${url.origin}), and the provider is not on it`;
  }
  if (url.protocol === 'http:') return `is plain http (${url.origin.slice(0, 300)}) and must be https`;
  return undefined;
}

/** Every address in metadata, and every address that is handed to the browser, passes this check. */
export function checkAddress(address: string, local: boolean, what: string): URL {
  const fault = addressFault(address, local);
  if (fault === undefined) return new URL(address);
  throw new FoyerError(
    'invalid_response',
    `${what.charAt(0).toUpperCase()}${what.slice(1)} ${fault}, so it was not used. Ask the provider to correct it.`,
  );
}
