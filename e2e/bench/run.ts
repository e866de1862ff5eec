// npm run bench [-- NAME...]. Prints a Markdown table of medians, each with its quartiles.
import { cpus, release, totalmem } from 'node:os';
import { electronRuntime } from '../../build/toolchain/electron-runtime.ts';
import { calls, farCalls } from './calling.ts';
import { tableHead, tableRow } from './compare.ts';
import { library } from './library.ts';
import { farRefresh, manyAccounts } from './refreshing.ts';
import { buildStage } from './stage.ts';
import { start } from './starting.ts';

const benchmarks = new Map(
  Object.entries({
    calls,
    far: farCalls,
    refresh: farRefresh,
    start,
    library,
    accounts: manyAccounts,
  }),
);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : [...benchmarks.keys()];

if (process.platform !== 'linux' || !chosen.every((name) => benchmarks.has(name))) {
  console.error(`The benchmarks run on Linux. Name none, or some of: ${[...benchmarks.keys()].join(', ')}.`);
  process.exit(1);
}

const stage = await buildStage();
try {
  const machine = `${cpus().length} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GiB`;
  console.log(`\nElectron ${electronRuntime().version}, Linux ${release()}, ${machine}\n\n${tableHead}`);
  for (const name of chosen) for (const row of await benchmarks.get(name)!(stage)) console.log(tableRow(row));
} finally {
  await stage.close();
}
