import { copyFile, mkdir, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { noticesFile } from '../bundle/bundle.ts';

/**
 * Gives a folder that Electron runs in place of the bundle. It is the same at each start, and so is macOS's
 * signature of it, for which the keychain would otherwise ask the person again.
 */
export async function writeLauncher(appDir: string): Promise<string> {
  const folder = path.join(appDir, '../launcher');
  await mkdir(folder, { recursive: true });
  for (const name of ['package.json', 'icon.png', noticesFile])
    await copyFile(path.join(appDir, name), path.join(folder, name));
  await writeFile(
    path.join(folder, 'main.cjs'),
    `require(${JSON.stringify(path.join(appDir, 'main.cjs'))});\n`,
  );
  return folder;
}
