// What a fault run acts on: an app, two providers, and what the app ought to hold.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { startDemo, type Demo, type DemoRequest, type DemoResponse } from '../../demo/server.ts';
import type { UserId } from '../../demo/users.ts';
import { startRecordingServer } from '../../electron/testing/recording-server.ts';
import { App } from '../support/app.ts';
import { Desktop } from '../support/desktop.ts';
import { quickSignIn } from '../support/sign-in.ts';

export interface Account {
  id: string;
  providerId: string;
  demo: Demo;
  user: UserId;
}

/** This is the packaged app, or the folder of an app that uses the library. */
export type Subject = { executable: string } | { guest: string };

export type Scene = Awaited<ReturnType<typeof startScene>>;

/** Bob's profile quotes his tokens, and is so large that the vault saves his refreshes in files of their own. */
function enlarge(response: DemoResponse, audit: string[]): DemoResponse {
  if (response.body?.sub !== 'bob') return response;
  return {
    ...response,
    body: { ...response.body, audit, notes: 'x '.repeat(70_000) },
  };
}

/** `grace` is for how many seconds the providers still take a refresh token that they have rotated. */
export async function startScene(subject: Subject, grace: number) {
  // Root could write to a read-only folder.
  const user = process.getuid?.() === 0 && 'executable' in subject ? { uid: 65534, gid: 65534 } : undefined;
  const [desktop, stranger] = await Promise.all([Desktop.start({ user }), startRecordingServer()]);
  const providers = await Promise.all(
    ['dpop', 'bearer'].map(async (id) => {
      const lifetimes = { rotationGrace: grace, accessToken: 86_400, code: 600 };
      const demo = await startDemo({ providerIds: [id], requireDpop: id === 'dpop', lifetimes });
      const requests: DemoRequest[] = [];
      // Nobody can redact a token whose response was lost. The use of its access token shows that one arrived.
      const [issuedWith, received] = [new Map<string, string>(), new Set<string | undefined>()];
      const liveTokens = (userId: UserId) =>
        Object.values(demo.liveTokens(userId))
          .flat()
          .filter((token) => received.has(issuedWith.get(token) ?? token));
      demo.intercept(async (request, proceed) => {
        requests.push(request);
        received.add(request.headers.authorization?.split(' ')[1]);
        const { pathname, searchParams } = request.url;
        if (pathname === '/v1/away') return { status: 302, headers: { location: `${stranger.origin}/` } };
        if (pathname === '/v1/refusing') return { status: 401 };
        // This API quotes each token that would still be accepted, as a careless audit log might.
        if (pathname === '/v1/echo')
          return { status: 200, body: liveTokens(searchParams.get('user') as UserId) };
        const response = await proceed();
        if (response.body?.refresh_token)
          issuedWith.set(response.body.refresh_token, response.body.access_token);
        return pathname === '/userinfo' ? enlarge(response, liveTokens('bob')) : response;
      });
      return { id, demo, requests };
    }),
  );
  const entries = providers.map(({ id, demo }) => ({ ...demo.fullEntry, id, name: id, dpop: id === 'dpop' }));
  desktop.env.GUEST = JSON.stringify({ options: { providers: entries }, opensWindows: true });
  const options =
    'guest' in subject ? { bundle: subject.guest, inspect: false } : { ...subject, providers: entries };
  const app = await new App(desktop, options).start();

  const accounts = new Map<string, Account>();
  /** All that the window was given since the promises were last checked. */
  const results: { ok: boolean; error?: { code: string; message: string } }[] = [];

  async function call(name, input?) {
    const result = await app.call(name, input);
    const { body } = result.value ?? {};
    if (body) result.value.body = Buffer.from(Object.values(body)).toString();
    results.push(result);
    return result;
  }

  return {
    app,
    /** The vault is in this folder. */
    dataDir: join(app.dataDir, 'guest' in subject ? 'foyer' : ''),
    desktop,
    stranger,
    providers,
    accounts,
    results,
    call,
    /** The accounts whose provider rotated a refresh token in a response that the app cannot have stored. */
    atRisk: new Set<string>(),

    get: ({ id }: Account, url = 'me') => call('request', { accountId: id, url }),

    async signIn({ id: providerId, demo }: (typeof providers)[number], userId: UserId) {
      const id = await quickSignIn(app, { providerId, user: userId });
      const earlier = [...accounts.values()].find((each) => each.demo === demo && each.user === userId);
      assert.equal(id, earlier?.id ?? id, 'One person became two accounts.');
      accounts.set(id, { id, providerId, demo, user: userId });
    },

    async close() {
      await desktop.stop();
      await Promise.all([stranger.close(), ...providers.map(({ demo }) => demo.close())]);
    },
  };
}
