// Reads the lines of "Add Foyer to your app", and puts them where the page says.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../build/project.ts';
import type { Demo } from '../../demo/server.ts';

const tutorial = readFileSync(join(root, 'docs/tutorials/add-foyer.md'), 'utf8');

/** Gives the blocks of code under a heading. */
export function codeUnder(heading: string): string[] {
  const section = tutorial.split(/^## /m).find((text) => text.startsWith(`${heading}\n`))!;
  return [...section.matchAll(/^```\w+\n(.*?)\n```/gms)].map(([, code]) => code);
}

/** Replaces the first match in a file, and fails if there is none. `$&` in `text` stands for the match. */
export function edit(file: string, place: RegExp | string, text: string): void {
  const before = readFileSync(file, 'utf8');
  const after = before.replace(place, text);
  if (after === before) throw new Error(`${file} has no ${place}`);
  writeFileSync(file, after);
}

const belowImports = /^(?:import .*\n)+/m;

/** The test's demo is on ports of its own, and keeps a list of the secrets that it has issued. */
export function mainLines(demo: Pick<Demo, 'issuer' | 'api'>): string {
  return codeUnder('The main process')[0]
    .replace('http://127.0.0.1:24180', demo.issuer)
    .replace('http://127.0.0.1:24181/v1/', demo.api);
}

/** Each of these functions gives the lines of set-up that it added. */
export function addToMain(file: string, starter: string, demo: Demo): string[] {
  const choices = codeUnder('Attach the window')[0].split('\n');
  const attach = choices[choices.indexOf(`// ${starter}`) + 1];
  edit(file, belowImports, `$&${mainLines(demo)}\n`);
  edit(file, /new BrowserWindow\(\{.*?^ {2}\}\);?\n/ms, `$&${attach}\n`);
  return [...mainLines(demo).split('\n'), attach];
}

export function addToPreload(file: string): string[] {
  const [line] = codeUnder('The preload');
  edit(file, /^/, `${line}\n`);
  return line.split('\n');
}

export function addToReactWindow(folder: string): string[] {
  const [setUp, component] = codeUnder('A window with React');
  const [imports, around] = setUp.split('\n');
  edit(join(folder, 'main.tsx'), /^/, `${imports}\n`);
  edit(join(folder, 'main.tsx'), '<App />', around);
  writeFileSync(join(folder, 'WhoAmI.tsx'), component);
  edit(join(folder, 'App.tsx'), /^/, "import { WhoAmI } from './WhoAmI';\n");
  edit(join(folder, 'App.tsx'), '<Versions>', '<WhoAmI />$&');
  return setUp.split('\n');
}

export function addToPlainWindow(file: string): void {
  edit(file, belowImports, `$&${codeUnder('A window without React')[0]}\n`);
}
