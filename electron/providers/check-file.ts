import { toFailure } from '../../shared/errors.ts';
import { decode, readBytes } from './file-bytes.ts';
import { parseProviders } from './file.ts';
import { redirectUri, usesBrowser } from './redirect.ts';

export interface Verdict {
  exitCode: 0 | 1;
  stdout: string;
  stderr: string;
}

const failed = (lines: string[]): Verdict => ({ exitCode: 1, stdout: '', stderr: `${lines.join('\n')}\n` });

/** `--check-providers`. Faults are printed as compilers print them, so that editors can jump to each. */
export async function checkProvidersFile(file: string, scheme: string): Promise<Verdict> {
  if (file === '') return failed(['Name the file to check: --check-providers=FILE.']);
  let bytes: Buffer | undefined;
  try {
    bytes = await readBytes(file);
  } catch (error) {
    return failed([`${file}: ${toFailure(error).message}`]);
  }
  if (!bytes) return failed([`${file}: There is no such file. Check the path.`]);
  const { entries, faults } = await parseProviders(decode(bytes).text);
  if (faults.length > 0) {
    return failed(faults.map(({ line, column, message }) => `${file}:${line}:${column}: ${message}`));
  }
  const providers = entries.map(({ settings: { clientSecret: _secret, ...settings } }) => ({
    ...settings,
    redirectUri: usesBrowser(settings) ? redirectUri(settings, scheme) : undefined,
  }));
  return { exitCode: 0, stdout: `${JSON.stringify({ providers }, null, 2)}\n`, stderr: '' };
}
