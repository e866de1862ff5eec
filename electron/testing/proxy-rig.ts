import { randomBytes } from 'node:crypto';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { onTestFinished } from 'vitest';
import { withBody } from '../../shared/deferred-body.ts';
import type { ApiAccess, Credential } from '../accounts/access.ts';
import type { HttpRequest, Send } from '../ports.ts';
import { nodeSend } from './node-send.ts';
import { startRecordingServer } from './recording-server.ts';
import { createProxy } from '../proxy/proxy.ts';
import { redactor } from '../redaction/redactor.ts';

export const text = (answer) => Buffer.from(answer.body).toString();
export const failure = (promise) =>
  promise.then(
    () => Promise.reject(new Error('The call succeeded.')),
    (error) => error,
  );

/** An account that gets a new token at each refresh, so that tests can choose what the API makes of it. */
function account(settings: Partial<ApiAccess>) {
  redactor.follow(new Map());
  const tokens: string[] = [];
  let live: string[] = [];
  const header = 'tokenHeader' in settings ? settings.tokenHeader : 'authorization';
  const issue = (): Credential => {
    const token = `Tk/${randomBytes(24).toString('base64url')}+=`;
    tokens.push(token);
    live = tokens.slice(-8);
    redactor.learn([token]);
    return {
      secrets: [token],
      observe: () => false,
      async authorize(_method, url) {
        if (header) return { url: url.href, headers: { [header]: `Bearer ${token}` } };
        const withToken = new URL(url);
        withToken.searchParams.set('access_token', token);
        return { url: withToken.href, headers: {} };
      },
    };
  };
  /** `tokens` starts with the sign-in's own, and then has one for each of `ownTokenApis`. */
  const bases = ['', ...(settings.ownTokenApis ?? [])];
  const current = bases.map(issue);
  const indexFor = (url: URL) => bases.findLastIndex((base) => url.href.startsWith(base));
  const access: ApiAccess = {
    apis: [],
    ownTokenApis: [],
    protocolEndpoints: [],
    tokenHeader: header,
    apiHeaders: {},
    refreshOnStatus: [],
    stepUpScopes: 'all',
    local: false,
    avatar: () => undefined,
    secrets: () => live,
    credential: async (url) => current[indexFor(url)],
    async replace(refused, url) {
      if (refused === current[indexFor(url)]) current[indexFor(url)] = issue();
      return current[indexFor(url)];
    },
    ...settings,
  };
  return { access, tokens, issue };
}

function assemble(settings: Partial<ApiAccess>, send: Send) {
  const { access, tokens, issue } = account(settings);
  const folder = mkdtempSync(join(tmpdir(), 'foyer-proxy-'));
  const progress = [];
  const pieces = [];
  /** `choose` plays the person. It is given the suggested name, or the host that gets the file. */
  const dialogs = { shown: [], marked: [], revealed: [], choose: (name): unknown => join(folder, name) };
  const show = async (subject) => {
    dialogs.shown.push(subject);
    return dialogs.choose(subject) as string;
  };
  const shared = createProxy({
    findAccess: async () => access,
    send,
    files: {
      save: show,
      open: show,
      showInFolder: (path) => dialogs.revealed.push(path),
      markDownloaded: async (path) => void dialogs.marked.push(statSync(path).ino),
    },
  });
  const proxy = { ...shared, ...shared.openCaller({ onProgress: (report) => progress.push(report) }) };
  onTestFinished(async () => {
    await proxy.close();
    rmSync(folder, { recursive: true });
  });
  const reader = {
    readStream: async (input) => ({ ok: true as const, value: await proxy.readStream(input) }),
    onPiece: (piece) => pieces.push(piece),
  };
  /** Calls the proxy, and collects a deferred body as the preload does. */
  const bind =
    (name) =>
    async (url, more = {}) => {
      const input = { accountId: 'a', url, ...more };
      return (await withBody({ ok: true, value: await proxy[name](input) }, input, reader)).value;
    };
  const calls = { request: bind('request'), download: bind('download'), upload: bind('upload') };
  return { proxy, access, tokens, issue, folder, dialogs, progress, pieces, ...calls };
}

/** The proxy with two real servers: `api`, whose `/v1/` is on the list, and `other`, which is not. */
export async function localRig(settings: Partial<ApiAccess> = {}) {
  const [api, other] = await Promise.all([startRecordingServer(), startRecordingServer()]);
  onTestFinished(() => Promise.all([api.close(), other.close()]).then(() => {}));
  const own = {
    apis: [`${api.origin}/v1/`],
    protocolEndpoints: [`${api.origin}/v1/oauth/token`],
    local: true,
  };
  return { api, other, ...assemble({ ...own, ...settings }, nodeSend) };
}

/** The proxy for a remote provider, with no network: `answer` stands for every host. */
export function remoteRig(
  answer: (request: HttpRequest) => { status?: number; headers?: object; body?: unknown },
  settings: Partial<ApiAccess> = {},
) {
  const sent: HttpRequest[] = [];
  const send: Send = async (request) => {
    sent.push(request);
    const { status = 200, headers = {}, body = [] } = await Promise.resolve(answer(request));
    const stream = Symbol.asyncIterator in (body as object) ? body : Readable.from(body as []);
    return { status, headers: { ...headers }, body: stream as Readable, discard: () => {} };
  };
  const own = { apis: ['https://api.example/v1/'], protocolEndpoints: ['https://id.example/token'] };
  return { sent, ...assemble({ ...own, ...settings }, send) };
}
