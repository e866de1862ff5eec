// What only a build by `npm start` has. In any other, `development` is undefined and the bundler drops the rest.
import type { WebContents } from 'electron';
import { plainText } from '../../../shared/plain-text.ts';
import { printNow } from '../print.ts';
import { product } from '../product.ts';

declare const DEVELOPMENT: boolean;

/** The first pattern that matches one of Chromium's refusals names the setting that allows it. */
function adviceFor(message: string): string {
  if (!/Content Security Policy|Trusted ?(HTML|Script|Type)/.test(message)) return '';
  const origin = /^[^"(]*?((?:http|ws)s?:\/\/[^/' ]+)/.exec(message)?.[1];
  const web = product.policy === 'web' ? '' : '"policy": "web"';
  if (/"(script-src|base-uri|form-action)|'(frame|object)-src'/.test(message) && !/WebAssembly/.test(message))
    return 'No setting allows it. Scripts and workers come only from the bundle, and there are no frames or form posts.';
  if (origin)
    return `To allow it, with no token, put ${web && `${web} and `}"origins": ["${origin}"] in product.json.`;
  return web ? `To allow it, put ${web} in product.json.` : 'No setting allows it.';
}

function report(what: string, advice = adviceFor(what)): void {
  printNow('stderr', `[window] ${plainText(what, 1000)}${advice && `\n[window]   ${advice}`}`);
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
      report(
        `The policy refused ${what}.`,
        allowedByWeb ? 'To allow it, put "policy": "web" in product.json.' : 'No setting allows it.',
      ),
    // Electron 33 has only this form of the event. Later ones warn about it if the listener names its parameters.
    printErrors: (contents: WebContents): unknown =>
      contents.on('console-message', (...[, level, message, , source]) => {
        if (level === 3) report(source ? `${message} (${source.replace(/\?.*/, '')})` : message);
      }),
  };
}

export const development = DEVELOPMENT ? forDevelopment() : undefined;
