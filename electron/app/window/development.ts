// What only a build by `npm start` has. In any other, `development` is undefined and the bundler drops the rest.
import type { WebContents } from 'electron';
import { toFailure } from '../../../shared/errors.ts';
import { plainText } from '../../../shared/plain-text.ts';
import { printNow } from '../print.ts';
import { product } from '../product.ts';

declare const DEVELOPMENT: boolean;

const refusals = /Content Security Policy|Trusted ?(HTML|Script|Type)|URL scheme "foyer"/i;
const never = /^(?!.*WebAssembly).*(script-src|frame-src|object-src|base-uri|form-action)/;

/** Names the settings that would allow something, if an ordinary web page may do it. */
function advice(allowedByWeb: boolean, origin?: string): string {
  const settings = [
    product.policy !== 'web' && '"policy": "web"',
    origin && `"origins": ["${origin}"]`,
  ].filter(Boolean);
  if (!allowedByWeb || settings.length === 0) return 'No setting allows it.';
  return `To allow it${origin ? ', with no token' : ''}, put ${settings.join(' and ')} in product.json.`;
}

function report(what: string, next?: string): void {
  printNow('stderr', `[window] ${plainText(what, 1000)}${next ? `\n[window]   ${next}` : ''}`);
}

function reportError(message: string, source: string): void {
  const origin = /^[^"]*?((?:http|ws)s?:\/\/[^/' ]+)/.exec(message)?.[1];
  const next = refusals.test(message) ? advice(!never.test(message), origin) : undefined;
  report(source ? `${message} (${source.replace(/\?.*/, '')})` : message, next);
}

function forDevelopment() {
  // An app that a link started has no server, and shows the files that were built at `npm start`.
  const { FOYER_DEV_PORT: port, FOYER_DEV_NONCE: nonce = '' } = process.env;
  return {
    vite: port
      ? {
          socket: `ws://127.0.0.1:${port}`,
          nonce,
          fetch: (target: string, accept = '*/*') =>
            fetch(`http://127.0.0.1:${port}${target}`, { headers: { accept, 'x-nonce': nonce } }),
        }
      : undefined,
    printFault: (error: unknown): void =>
      printNow('stderr', `[main] ${error instanceof Error ? error.stack : String(error)}`),
    refused: (what: string, allowedByWeb: boolean): void =>
      report(`The policy refused ${what}.`, advice(allowedByWeb)),
    /** The page learns only that the picture failed. */
    explainPicture(this: void, error: unknown): never {
      const { code, message } = toFailure(error);
      if (code === 'not_allowed')
        report(message, 'If the picture needs no token, use its own address and list it in "origins".');
      throw error;
    },
    // Electron 33 has only this form of the event. Later ones warn about it if the listener names its parameters.
    printErrors: (contents: WebContents): unknown =>
      contents.on(
        'console-message',
        (...[, level, message, , source]) => level === 3 && reportError(message, source),
      ),
  };
}

export const development = DEVELOPMENT ? forDevelopment() : undefined;
