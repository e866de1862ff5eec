import path from 'node:path';
import { parseArgs } from 'node:util';
import { startDevDemo } from '../dev/demo.ts';
import { BuildError, cacheDir, runScript } from '../project.ts';

await runScript(async () => {
  const { values } = parseArgs({ options: { scheme: { type: 'string', default: 'com.example.notes' } } });
  if (!/^[a-z][a-z\d-]*(\.[a-z\d-]+)+$/.test(values.scheme))
    throw new BuildError('--scheme must be a reversed domain name in lower case, such as com.acme.notes.');
  // Without DPoP, the app can try `getAccessToken` too.
  const { demo } = await startDevDemo(path.join(cacheDir, 'demo'), values.scheme, false);
  const { examples: _examples, par: _par, dpop: _dpop, ...entry } = demo.entry;
  console.error(`The demo takes sign-ins from ${values.scheme} until Ctrl+C. Its entry for \`providers\`:\n`);
  console.log(JSON.stringify(entry));
});
