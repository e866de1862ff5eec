import { writeSync } from 'node:fs';
import { toFailure } from '../../../shared/errors.ts';
import { decode, readBytesSync, systemCode } from './bytes.ts';
import { parseProviders } from './parse.ts';
import { redirectUri, usesBrowser } from '../../../shared/redirect-uri.ts';

export interface CheckResult {
  exitCode: 0 | 1;
  stdout: string;
  stderr: string;
}

const failed = (lines: string[]): CheckResult => ({
  exitCode: 1,
  stdout: '',
  stderr: `${lines.join('\n')}\n`,
});

/** Runs `--check-providers`. Faults are printed as compilers print them, so that editors can jump to each. */
export function checkProvidersFile(file: string, scheme: string): CheckResult {
  if (file === '') return failed(['Name the file to check: --check-providers=FILE.']);
  let bytes: Buffer | undefined;
  try {
    // Once the event loop turns, Chromium opens the display, and crashes where there is none.
    bytes = readBytesSync(file);
  } catch (error) {
    return failed([`${file}: ${toFailure(error).message}`]);
  }
  if (!bytes) return failed([`${file}: There is no such file. Check the path.`]);
  const { entries, faults } = parseProviders(decode(bytes).text);
  if (faults.length > 0) {
    return failed(faults.map(({ line, column, message }) => `${file}:${line}:${column}: ${message}`));
  }
  const providers = entries.map(({ settings: { clientSecret: _secret, ...settings } }) => ({
    ...settings,
    redirectUri: usesBrowser(settings) ? redirectUri(settings, scheme) : undefined,
  }));
  return { exitCode: 0, stdout: `${JSON.stringify({ providers }, null, 2)}\n`, stderr: '' };
}

/** Writes synchronously, since a stream needs the event loop once a pipe is full. A closed pipe is ignored. */
function writeAll(descriptor: number, text: string): void {
  for (let rest = Buffer.from(text); rest.length > 0;) {
    try {
      rest = rest.subarray(writeSync(descriptor, rest));
    } catch (error) {
      if (systemCode(error) !== 'EAGAIN') return;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

/** Prints the result and gives the exit code, all before the event loop turns. */
export function printVerdict(file: string, scheme: string): 0 | 1 {
  const { exitCode, stdout, stderr } = checkProvidersFile(file, scheme);
  writeAll(2, stderr);
  writeAll(1, stdout);
  return exitCode;
}
