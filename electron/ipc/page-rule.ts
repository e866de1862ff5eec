import path from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { FoyerError } from '../../shared/errors.ts';

function pathOf(url: URL): string | undefined {
  try {
    return fileURLToPath(url);
  } catch {
    return undefined;
  }
}

function inFolder(folder: string): (url: URL) => boolean {
  return (url) => {
    const other = pathOf(url);
    const relative = other === undefined ? '..' : path.relative(folder, other);
    return relative.split(path.sep)[0] !== '..' && !path.isAbsolute(relative);
  };
}

/**
 * Makes the test of whether a page's address is one that was attached: it has the scheme, host and port of
 * `given`, or for a file it is in that file's folder. `given` is a URL or an absolute path.
 */
export function pageRule(given: unknown): (address: string) => boolean {
  const text = typeof given === 'string' || given instanceof URL ? String(given) : '';
  const own = path.isAbsolute(text) ? pathToFileURL(text) : URL.parse(text);
  const file = own && pathOf(own);
  // An address with no host, such as data: or about:blank, says nothing about who wrote the page.
  if (!own || !(file || own.host)) {
    throw new FoyerError(
      'invalid_input',
      'attach: "url" must be the address that the window loads, with a host, or the absolute path of its file.',
      'url',
    );
  }
  const matches = file
    ? inFolder(fileURLToPath(new URL('.', own)))
    : (url: URL) => url.protocol === own.protocol && url.host.toLowerCase() === own.host.toLowerCase();
  return (address) => {
    const url = URL.parse(address);
    return url !== null && matches(url);
  };
}
