import { createLinter } from 'actionlint';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from './project.ts';

const workflow = readFileSync(path.join(root, '.github/workflows/build.yml'), 'utf8');
const faultsIn = async (text) => (await createLinter())(text, 'build.yml');

test('the workflow passes actionlint, which would catch a misspelt value', async () => {
  expect(await faultsIn(workflow)).toEqual([]);
  expect(await faultsIn(workflow.replaceAll('matrix.runner', 'matrix.runer'))).not.toEqual([]);
});
