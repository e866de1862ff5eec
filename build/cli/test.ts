import { existsSync, readFileSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { exitCodeOf } from '../programs.ts';
import { BuildError, root, runScript } from '../project.ts';
import { setUp } from '../toolchain/set-up.ts';
import { playwrightTally, finalTally, vitestTally, type Tally } from '../test-tally.ts';

interface Stage {
  name: string;
  /** The command is a program in node_modules and its arguments. */
  command: string[];
  /** Reads the stage's JSON report. A stage without one counts as a single check. */
  tally?: (report: string) => Tally;
}

const playwright = '@playwright/test/cli.js';

/** With `quick`, the end-to-end stage leaves out its slowest projects. */
function stages(report: string, quick = false): Stage[] {
  return [
    { name: 'lint', command: ['oxlint/bin/oxlint', '--deny-warnings'] },
    { name: 'format', command: ['prettier/bin/prettier.cjs', '--check', '.'] },
    { name: 'types', command: ['typescript/bin/tsc'] },
    {
      name: 'unit',
      command: [
        'vitest/vitest.mjs',
        'run',
        '--reporter=default',
        '--reporter=json',
        `--outputFile=${report}`,
      ],
      tally: vitestTally,
    },
    {
      name: 'e2e',
      command: [
        playwright,
        'test',
        '--forbid-only',
        '--reporter=list,json',
        ...(quick ? ['--project=app'] : []),
      ],
      tally: playwrightTally,
    },
    ...['interop', 'starters', 'install'].map((name) => ({
      name,
      command: [playwright, 'test', `--config=e2e/${name}/playwright.config.ts`, '--reporter=list,json'],
      tally: playwrightTally,
    })),
  ];
}

function usualStages(): string[] {
  const names = ['lint', 'format', 'types', 'unit'];
  if (process.platform === 'linux') names.push('e2e');
  else console.log('The end-to-end tests need a private Linux desktop, so they are left out here.');
  // These fetch large programs or change the system, so outside CI a person has to ask for them.
  if (process.env.CI === 'true' && process.platform === 'linux') names.push('interop', 'starters');
  if (process.env.CI === 'true') names.push('install');
  return names;
}

async function runStage({ command: [program = '', ...args], tally }: Stage, report: string): Promise<Tally> {
  await rm(report, { force: true });
  const code = await exitCodeOf(process.execPath, [path.join(root, 'node_modules', program), ...args], {
    env: { ...process.env, PLAYWRIGHT_JSON_OUTPUT_FILE: report },
  });
  if (!tally) return { passed: code === 0 ? 1 : 0, failed: code === 0 ? 0 : 1, skipped: 0 };
  return finalTally(code, existsSync(report) ? tally(readFileSync(report, 'utf8')) : undefined);
}

await runScript(async () => {
  const { positionals } = parseArgs({ allowPositionals: true });
  const known = stages('').map(({ name }) => name);
  const unknown = positionals.find((name) => !known.includes(name));
  if (unknown) throw new BuildError(`There is no stage "${unknown}". Choose from: ${known.join(', ')}.`);
  const chosen = positionals.length > 0 ? positionals : usualStages();
  if (chosen.some((name) => ['unit', 'e2e', 'interop', 'starters', 'install'].includes(name)))
    await setUp('tests');

  const folder = await mkdtemp(path.join(tmpdir(), 'foyer-report-'));
  const report = path.join(folder, 'report.json');
  const total = { passed: 0, failed: 0 };
  const summary: string[] = [];
  const quick = positionals.length === 0 && process.env.CI !== 'true';
  for (const stage of stages(report, quick).filter(({ name }) => chosen.includes(name))) {
    console.log(`\n── ${stage.name} ──`);
    const started = Date.now();
    const { passed, failed, skipped } = await runStage(stage, report);
    total.passed += passed;
    total.failed += failed;
    const seconds = Math.round((Date.now() - started) / 1000);
    const verdict = failed > 0 ? `FAILED ${failed} of ${passed + failed}` : `ok ${passed}`;
    summary.push(
      `${stage.name.padEnd(8)} ${verdict}${skipped > 0 ? `, skipped ${skipped}` : ''} (${seconds} s)`,
    );
  }
  await rm(folder, { recursive: true });
  console.log(`\n${summary.join('\n')}\n\n${total.passed} passed, ${total.failed} failed`);
  return total.failed > 0 ? 1 : 0;
});
