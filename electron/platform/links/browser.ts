import { app, clipboard, shell, webContents, type WebContents } from 'electron';
import { readFile } from 'node:fs/promises';
import { FoyerError, toFailure } from '../../../shared/errors.ts';
import type { Notices } from '../../notices.ts';
import type { Browser, Log } from '../../ports.ts';
import { isLink } from './scheme-command.ts';
import { TabAllowance } from './tab-allowance.ts';

const windowsMaxUrlLength = 2081;

export interface SystemBrowser extends Browser {
  /** Registers the product's scheme if nothing handles it. A failure is reported at the next sign-in. */
  offerScheme(): Promise<void>;
}

const advice = 'Copy the link and paste it into a browser.';
const noBrowser = `The system could not open a browser. ${advice}`;

/** Makes an allowance that hears of the person's input, which no script can forge, and of deep links. */
function watchedAllowance(): TabAllowance {
  const allowance = new TabAllowance();
  const watch = (contents: WebContents): void =>
    void contents.on('input-event', (_event, { type }) => {
      if (['mouseDown', 'rawKeyDown', 'keyDown', 'touchStart'].includes(type)) allowance.giveBack();
    });
  webContents.getAllWebContents().forEach(watch);
  app.on('web-contents-created', (_event, contents) => watch(contents));
  app.on('second-instance', (_event, argv) => argv.some(isLink) && allowance.calledBack());
  app.on('open-url', allowance.calledBack);
  return allowance;
}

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

export function systemBrowser(product: Handler, log: Log, notices: Notices): SystemBrowser {
  const claim = async (scheme: string, onlyIfUnhandled = false) =>
    (await import('./scheme.ts')).claimScheme({ ...product, scheme, log, onlyIfUnhandled });
  let tabs: TabAllowance | undefined;
  const listen: Browser['listen'] = async (options) => {
    const onCallback: typeof options.onCallback = (parameters) => {
      tabs?.calledBack();
      return options.onCallback(parameters);
    };
    const brand = { name: product.name, iconPng: product.icon ? await readFile(product.icon) : undefined };
    return (await import('./loopback.ts')).listenOnLoopback({ ...options, onCallback }, brand);
  };

  return {
    listen,
    async open(url) {
      (tabs ??= watchedAllowance()).take(performance.now());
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
