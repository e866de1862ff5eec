// Signing is set up by environment variables, which are turned here into electron-builder's settings.
import type { MacConfiguration, WindowsConfiguration } from 'electron-builder';
import path from 'node:path';
import { exitCodeOf } from '../programs.ts';
import { BuildError, typedIn } from '../project.ts';

type Env = NodeJS.ProcessEnv;

/** Corrects the variables that electron-builder reads by itself. */
export function prepareSigningVariables(env: Env): void {
  for (const [name, value = ''] of Object.entries(env)) {
    // A workflow turns a secret that is not set into an empty variable, which electron-builder would use.
    if (/^(WIN_)?CSC_|^APPLE_/.test(name) && value === '') delete env[name];
    // It would look for a relative path in the scratch folder. It tells a URL and base64 from a path like this.
    else if (/^(WIN_)?CSC_LINK$/.test(name) && !/^(https:|file:|data:|~\/)|=$|.{2049}/s.test(value.trim()))
      env[name] = path.resolve(typedIn, value.trim());
  }
}

export const signsForMac = (env: Env): boolean => Boolean(env.CSC_LINK || env.CSC_NAME);

/** Without `forceCodeSigning` a missing certificate is only a warning, and without `type` a development one will do. */
export function macSigning(env: Env, release = false): MacConfiguration {
  if (!signsForMac(env)) return { identity: null };
  return { forceCodeSigning: true, type: release ? 'distribution' : undefined };
}

async function signWith(command: string, file: string, env: Env): Promise<void> {
  const code = await exitCodeOf(command, [], { shell: true, cwd: typedIn, env: { ...env, SIGN_FILE: file } });
  if (code !== 0) throw new BuildError(`WIN_SIGN_COMMAND failed for ${file} (exit code ${code}).`);
}

/** The key of a new certificate stays in hardware or a cloud service, so a .pfx file is only one of four ways. */
export function windowsSigning(env: Env): WindowsConfiguration {
  const { WIN_SIGN_COMMAND: command, WIN_SIGN_SUBJECT: subject } = env;
  if (env.AZURE_SIGN_ENDPOINT || env.AZURE_SIGN_ACCOUNT || env.AZURE_SIGN_PROFILE) {
    const needed = (name: string): string => {
      if (!env[name]) throw new BuildError(`Signing with Azure also needs ${name}.`);
      return env[name];
    };
    const azureSignOptions = {
      endpoint: needed('AZURE_SIGN_ENDPOINT'),
      codeSigningAccountName: needed('AZURE_SIGN_ACCOUNT'),
      certificateProfileName: needed('AZURE_SIGN_PROFILE'),
      publisherName: needed('WIN_SIGN_SUBJECT'),
    };
    return { forceCodeSigning: true, azureSignOptions };
  }
  if (!command && !subject) return {};
  const signer = command
    ? { sign: (task: { path: string }) => signWith(command, task.path, env) }
    : { certificateSubjectName: subject };
  // By default each file is signed twice, the first time with SHA-1.
  return { forceCodeSigning: true, signtoolOptions: { ...signer, signingHashAlgorithms: ['sha256'] } };
}
