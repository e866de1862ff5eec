import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect, test } from 'vitest';
import { inScratchFolder } from '../project.ts';
import { copyExternal } from './external.ts';

function install(project, place, manifest, code = '') {
  const folder = path.join(project, 'node_modules', place);
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    path.join(folder, 'package.json'),
    JSON.stringify({ name: path.basename(place), ...manifest }),
  );
  writeFileSync(path.join(folder, 'index.js'), code);
}

test('ships a package with the versions that it finds when installed, and nothing else', () =>
  inScratchFolder(async (folder) => {
    const [project, out] = [path.join(folder, 'project'), path.join(folder, 'out')];
    const wants = {
      dependencies: { b: '1', c: '2' },
      optionalDependencies: { elsewhere: '1' },
      peerDependencies: { electron: '*' },
    };
    install(project, 'a', wants, "module.exports = [require('b'), require('c')]");
    install(project, 'a/node_modules/c', {}, 'module.exports = 2');
    install(project, 'b', { dependencies: { a: '1', c: '1' } }, "module.exports = require('c')");
    install(project, 'c', {}, 'module.exports = 1');
    for (const name of ['electron', 'unused']) install(project, name, {});

    await copyExternal(['a'], project, out);
    expect(readdirSync(path.join(out, 'node_modules'))).toEqual(['a', 'b', 'c']);
    expect(createRequire(path.join(out, 'main.cjs'))('a')).toEqual([1, 2]);
    await expect(copyExternal(['absent'], project, out)).rejects.toThrow('absent, which is not installed');
  }));
