import { clipboard, shell } from 'electron';
import { readFile } from 'node:fs/promises';
import { FoyerError, toFailure } from '../../../shared/errors.ts';
import type { Notices } from '../../notices.ts';
import type { Browser, Log } from '../../ports.ts';
import type { TabAllowance } from './tab-allowance.ts';

const windowsMaxUrlLength = 2081;

export interface SystemBrowser extends Browser {
  /** Registers the product's scheme if nothing handles it. A failure is reported at the next sign-in. */
  offerScheme(): Promise<void>;
}

const advice = 'Copy the link and paste it into a browser.';
const noBrowser = `The system could not open a browser. ${advice}`;

/** The app as the system and the browser's tab know it. */
export interface Handler {
  name: string;
  scheme: string;
  /** A deep link must start the app with these flags to reach this same instance. */
  flags: string[];
  /** On Linux, the installer's desktop entry has this name. */
  appId?: string;
  /** The path of a PNG. */
  icon?: string;
}

export function systemBrowser(
  product: Handler,
  { log, notices, tabs }: { log: Log; notices: Notices; tabs: TabAllowance },
): SystemBrowser {
  const claim = async (scheme: string, onlyIfUnhandled = false) =>
    (await import('./scheme.ts')).claimScheme({ ...product, scheme, log, onlyIfUnhandled });
  const listen: Browser['listen'] = async (options) => {
    const onCallback: typeof options.onCallback = (parameters) => {
      tabs.calledBack();
      return options.onCallback(parameters);
    };
    const brand = { name: product.name, iconPng: product.icon ? await readFile(product.icon) : undefined };
    return (await import('./loopback.ts')).listenOnLoopback({ ...options, onCallback }, brand);
  };

  return {
    listen,
    async open(url) {
      tabs.take(performance.now());
      try {
        if (process.platform === 'win32' && url.href.length > windowsMaxUrlLength) {
          const { shortLinkTo } = await import('./short-link.ts');
          return await shell.openExternal(await shortLinkTo(url));
        }
        if (process.platform !== 'linux') return await shell.openExternal(url.href);
        const { xdgOpen } = await import('./xdg-open.ts');
        await xdgOpen(url.href, () => notices.show('browser_failed', noBrowser));
      } catch {
        throw new FoyerError('system_error', noBrowser);
      }
    },
    copy: async (text) => clipboard.writeText(text),
    async claimScheme(scheme) {
      const warning = await claim(scheme);
      if (warning) notices.show('scheme_taken', warning);
    },
    offerScheme: () =>
      claim(product.scheme, true).then(
        () => undefined,
        () => undefined,
      ),
    async redirectError(redirectUri) {
      const scheme = new URL(redirectUri).protocol.slice(0, -1);
      try {
        if (scheme === product.scheme) return await claim(scheme);
        // The window can ask for a check of any entry, so a check never registers another scheme.
        if (scheme !== 'http') {
          return process.platform === 'darwin'
            ? `On macOS this app receives only ${product.scheme}: links. Use the default redirect or loopback.`
            : undefined;
        }
        const onCallback = () => Promise.resolve({ kind: 'unexpected' } as const);
        (await listen({ redirectUri, fragment: false, onCallback })).close();
        return undefined;
      } catch (error) {
        return toFailure(error).message;
      }
    },
  };
}
