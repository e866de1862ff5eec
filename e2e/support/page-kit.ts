import { build } from 'vite';
import { sourceFile } from '../../build/project.ts';

/** Bundles a module as a team's bundler would, into an expression that leaves its exports in `window.kit`. */
export async function kitScript(entry = 'renderer/kit/fetch.ts'): Promise<string> {
  const lib = { entry: sourceFile(entry), formats: ['iife'], name: 'kit' };
  const [{ output }] = await build({
    configFile: false,
    logLevel: 'error',
    define: { 'process.env.NODE_ENV': '"production"' },
    build: { lib, write: false, minify: false },
  });
  // The debugger's own turn may use `eval`, which a library that probes for it would then count on.
  return `new Promise((next) => setTimeout(next)).then(() => { ${output[0].code}; window.kit = kit; })`;
}
