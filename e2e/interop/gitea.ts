// Runs the real Gitea on loopback, with one user.
import { copyFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { freePort } from '../../electron/testing/provider-client.ts';
import { Desktop } from '../support/desktop.ts';
import { waitFor } from '../support/wait.ts';

export const person = { login: 'grace', password: 'a-password-for-tests-1', email: 'grace@example.com' };

export async function startGitea(prefix: string) {
  // Gitea refuses to run as root. A desktop gives it a home folder and ends it with the tests.
  const root = process.getuid?.() === 0;
  const home = await Desktop.start({ keyring: 'none', user: root ? { uid: 65534, gid: 65534 } : undefined });
  const port = await freePort();
  const origin = `http://127.0.0.1:${port}`;
  // The cache may lie in a folder that the other user cannot enter.
  const program = join(home.home, 'gitea');
  copyFileSync(join(prefix, 'bin/gitea'), program);
  const config = home.write(
    'app.ini',
    `RUN_USER = ${root ? 'nobody' : userInfo().username}
[security]
INSTALL_LOCK = true
[database]
DB_TYPE = sqlite3
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = ${port}
ROOT_URL = ${origin}/
DISABLE_SSH = true
OFFLINE_MODE = true
[picture]
DISABLE_GRAVATAR = true
ENABLE_FEDERATED_AVATAR = false
[cron.update_checker]
ENABLED = false
[oauth2]
# Each token expires within the client's margin, so that nearly every call refreshes first.
ACCESS_TOKEN_EXPIRATION_TIME = 3
INVALIDATE_REFRESH_TOKENS = true
`,
  );
  const place = ['--work-path', home.folder('work'), '--config', config];
  const { login, password, email } = person;
  await home.run(program, 'migrate', ...place);
  const user = [`--username=${login}`, `--password=${password}`, `--email=${email}`];
  await home.run(program, 'admin', 'user', 'create', ...user, '--must-change-password=false', ...place);
  home.spawn(program, ['web', ...place]);
  await waitFor(
    'Gitea to start',
    () =>
      fetch(`${origin}/api/healthz`).then(
        ({ ok }) => ok,
        () => false,
      ),
    90_000,
  );

  /** The applications of the person's account, by client ID. */
  const applications = new Map<string, { id: number; name: string }>();
  async function manage(method: string, id: number | undefined, body?: object) {
    const response = await fetch(`${origin}/api/v1/user/applications/oauth2${id ? `/${id}` : ''}`, {
      method,
      headers: { authorization: `Basic ${btoa(`${login}:${password}`)}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    if (!response.ok) throw new Error(`Gitea refused the change: ${await response.text()}`);
    return response;
  }

  return {
    origin,
    close: () => home.stop(),
    nameOf: ({ clientId }) => applications.get(clientId)!.name,
    pageOf: ({ clientId }) => `${origin}/user/settings/applications/oauth2/${applications.get(clientId)!.id}`,
    remove: ({ clientId }) => manage('DELETE', applications.get(clientId)!.id),

    setRedirect({ clientId }, redirectUri: string) {
      const { id, name } = applications.get(clientId)!;
      return manage('PATCH', id, { name, redirect_uris: [redirectUri] });
    },

    /** Gitea keeps one grant for a person and a client, so each test registers a client of its own. */
    async register(redirectUri: string, confidential = false) {
      const name = `Desktop ${crypto.randomUUID()}`;
      const body = { name, redirect_uris: [redirectUri], confidential_client: confidential };
      const application = await (await manage('POST', undefined, body)).json();
      applications.set(application.client_id, application);
      return { clientId: application.client_id, clientSecret: application.client_secret };
    },
  };
}
