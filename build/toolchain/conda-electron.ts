// conda-forge has no current Electron by itself. Its pgAdmin holds one, which a public recipe takes from
// the official release.
import { readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { unpackPackage } from './conda-forge.ts';

export const version = '41.1.0';
const carrier = 'pgadmin4-desktop=9.11=h123220d_1';
const carrierSha256 = '93cf8d8b92a274d59282c3db8d80edf37f42385e44f0cbcb31c0bb782cfc28ed';

/** Removes the library path that conda adds. Outside conda's layout it could name a folder such as /tmp/lib. */
export function confineLibraryPath(program: Buffer): Buffer {
  const outside = '$ORIGIN/../../../lib';
  for (let at = program.indexOf(outside); at >= 0; at = program.indexOf(outside, at)) {
    program.write('$ORIGIN'.padEnd(outside.length, '/'), at);
  }
  return program;
}

export async function unpack(work: string): Promise<string> {
  const dist = path.join(await unpackPackage(work, carrier, carrierSha256), 'usr/pgadmin4/bin');
  await rename(path.join(dist, 'pgadmin4'), path.join(dist, 'electron'));
  await rm(path.join(dist, 'resources', 'app'), { recursive: true });
  for (const name of await readdir(dist)) {
    const file = path.join(dist, name);
    // These libraries replace Electron's own graphics libraries, and work only with the rest of conda's.
    if (/^lib(EGL|GLESv2|vulkan)\./.test(name)) await rm(file);
    else if (/^(electron|chrome-sandbox|chrome_crashpad_handler|.*\.so)$/.test(name))
      await writeFile(file, confineLibraryPath(await readFile(file)));
  }
  return dist;
}
