import type { ProductFile } from '../product-file.ts';
import { BuildError } from '../project.ts';

const optIn = 'FOYER_ALLOW_TEST_ELECTRON';

/** Keeps real accounts out of the test-only Electron, unless the person has opted in. */
export function limitToDemo(
  product: ProductFile,
  flags: string[],
  env: NodeJS.ProcessEnv,
): { product: ProductFile; notice?: string } {
  if (env[optIn] === '1') return { product };
  const ways = `Get the official Electron with \`npx install-electron\`, or accept the risk with ${optIn}=1.`;
  if (flags.some((flag) => flag.startsWith('--providers='))) {
    throw new BuildError(
      `--providers is refused: the test-only Electron is not fit for real accounts. ${ways}`,
    );
  }
  return {
    product: { ...product, providers: [], allowUserProviders: false },
    notice: `On this Electron only the demo provider is offered, and no other can be added. ${ways}`,
  };
}
