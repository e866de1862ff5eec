import { chmodSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { scratchFile } from '../../testing/scratch.ts';
import { claimOnLinux } from './scheme-linux.ts';

afterEach(() => vi.unstubAllEnvs());

/** Installs a desktop entry as a package would, and claims the scheme for an app that does not know its name. */
function claimBeside(exec: (execPath: string) => string) {
  const execPath = scratchFile('#!/bin/sh\n', 'Notes');
  const home = path.dirname(execPath);
  for (const folder of ['applications', 'bin']) mkdirSync(path.join(home, folder));
  writeFileSync(path.join(home, 'bin/other'), '#!/bin/sh\n', { mode: 0o755 });
  symlinkSync(execPath, path.join(home, 'bin/notes'));
  const type = 'x-scheme-handler/com.acme.notes';
  const entry = `[Desktop Entry]\nType=Application\nName=Notes\nExec=${exec(execPath)} %U\nMimeType=${type};\n`;
  writeFileSync(path.join(home, 'applications/notes.desktop'), entry);
  writeFileSync(path.join(home, 'mimeapps.list'), `[Default Applications]\n${type}=notes.desktop\n`);
  chmodSync(execPath, 0o755);
  for (const name of ['HOME', 'XDG_DATA_HOME', 'XDG_CONFIG_HOME']) vi.stubEnv(name, home);
  vi.stubEnv('XDG_CURRENT_DESKTOP', 'X-Generic');
  vi.stubEnv('PATH', `${home}/bin:${process.env.PATH}`);
  const launch = { execPath, flags: [] };
  return claimOnLinux({ name: 'Notes', scheme: 'com.acme.notes', launch, onlyIfUnhandled: false });
}

test.runIf(process.platform === 'linux').each([
  ['the app by its path, as electron-builder does', (execPath) => execPath, undefined],
  ['the app by a link on the PATH, as Forge does', () => 'notes', undefined],
  ['another program', () => 'other', 'notes.desktop'],
])('leaves in place an installer’s entry that starts %s', async (_how, exec, heldBy) => {
  expect(await claimBeside(exec)).toEqual({ registered: false, heldBy });
});
