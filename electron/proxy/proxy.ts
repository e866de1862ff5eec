import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import type { Input, Output } from '../../shared/contract.ts';
import type { Deferrable } from '../../shared/deferred-body.ts';
import { FoyerError } from '../../shared/errors.ts';
import type { FileResponse, Progress } from '../../shared/views.ts';
import type { ApiAccess, FindAccess } from '../accounts/access.ts';
import type { FileDialogs, Send } from '../ports.ts';
import { redactor } from '../redaction/redactor.ts';
import { AccountRules } from './rules/account-rules.ts';
import { ApiCall, type FinalResponse, type Outgoing } from './request/api-call.ts';
import { Delivery, type DeliveryOptions } from './response/delivery.ts';
import { FilePicker } from './files/file-picker.ts';
import { offeredName, safeName } from './files/file-name.ts';
import { checkHeaders, checkMethod, invalidInput } from './rules/headers.ts';
import { payloadOf, inputBytes } from './request/payload.ts';
import { pictureType, avatarHop, pictureLimit, readPictureUrl, type Picture } from './response/picture.ts';
import { withProgress } from './files/progress.ts';
import type { Hop } from './rules/redirects.ts';
import { declaredSize, headOf } from './response/response.ts';
import { writeBody } from './files/save.ts';
import { Scheduler, type Owner } from './queue/scheduler.ts';
import { unlessAborted } from './queue/places.ts';
import { ChosenFile, inOneRequest, inRanges } from './files/upload.ts';

type ProxyCall =
  | 'request'
  | 'readStream'
  | 'cancelRequest'
  | 'download'
  | 'upload'
  | 'saveFile'
  | 'showInFolder'
  | 'readPicture';

/** The calls of one page, or of the main process. Its streams and `callId`s are its own. */
export type ApiCaller = { [Name in ProxyCall]: (input: Input<Name>) => Promise<Output<Name>> } & {
  /** Takes an address made by shared/pictures.ts. */
  picture: (url: string) => Promise<Picture>;
  /** Cancels this caller's calls, refuses further ones, and resolves once partial files are gone. */
  close: () => Promise<void>;
};

export interface CallerOptions {
  onProgress?: (progress: Progress) => void;
}

export type ApiProxy = {
  openCaller: (options?: CallerOptions) => ApiCaller;
  /** Cancels one account's downloads, uploads and streams, and resolves once partial files are gone. */
  cancelTransfers: (accountId: string) => Promise<void>;
  /** Tells whether a file is being saved or sent. */
  transferring: () => boolean;
};

export interface ProxyDependencies {
  findAccess: FindAccess;
  send: Send;
  files: FileDialogs;
}

function outgoing(
  { list, access }: AccountRules,
  input: Pick<Input<'request'>, 'url' | 'method' | 'headers' | 'replaceToken'>,
  defaultMethod: string,
): Outgoing {
  const method = checkMethod(input.method ?? defaultMethod);
  const hop: Hop = { inside: true, url: list.admit(input.url), method };
  return { hop, headers: checkHeaders(input.headers, access.tokenHeader, input.replaceToken) };
}

type CallInput = Parameters<typeof inputBytes>[0] & { accountId: string; callId?: string };

/** A call that has been checked, and has got its place. */
interface Running {
  call: ApiCall;
  request: Outgoing;
  signal: AbortSignal;
  deliver: (final: FinalResponse, options?: DeliveryOptions) => Promise<FileResponse>;
}

const rulesByAccess = new WeakMap<ApiAccess, AccountRules>();

/** The proxy makes API calls for callers that never see a token. They share its queues and limits. */
export function createProxy(deps: ProxyDependencies): ApiProxy {
  const scheduler = new Scheduler();
  const picker = new FilePicker(deps.files);
  return {
    openCaller: (options = {}) => openCaller(deps, scheduler, picker, options),
    cancelTransfers: (accountId) => scheduler.cancel((call) => call.transferOf === accountId),
    transferring: () => scheduler.movingFiles,
  };
}

function openCaller(
  { findAccess, send }: ProxyDependencies,
  scheduler: Scheduler,
  picker: FilePicker,
  { onProgress = () => {} }: CallerOptions,
): ApiCaller {
  const delivery = new Delivery();
  const owner: Owner = { named: new Map(), closed: false };

  async function rulesOf(accountId: string, signal: AbortSignal): Promise<AccountRules> {
    const access = await unlessAborted(findAccess(accountId), signal);
    let rules = rulesByAccess.get(access);
    if (!rules) rulesByAccess.set(access, (rules = new AccountRules(access)));
    return rules;
  }

  /** The result may come before the work has ended, as it must when the caller is still to read the body. */
  function run(
    kind: 'call' | 'picture' | 'transfer' | 'stream',
    input: CallInput,
    check: (rules: AccountRules) => Outgoing,
    work: (running: Running) => Promise<FileResponse>,
  ): Promise<Deferrable<FileResponse>> {
    const { promise: result, resolve: respond, reject } = Promise.withResolvers<Deferrable<FileResponse>>();
    const { accountId, callId } = input;
    const transferOf = kind === 'transfer' || kind === 'stream' ? accountId : undefined;
    const ended = scheduler.run(
      { owner, callId, transferOf, movesFile: kind === 'transfer' },
      async (slot) => {
        const { signal } = slot;
        const bytes = inputBytes(input);
        let rules = await rulesOf(accountId, signal);
        let request = check(rules);
        const enter = ({ origin }: URL, held = 0): Promise<boolean> =>
          slot.enter(`${kind} ${origin} ${accountId}`, held);
        if (await enter(request.hop.url, bytes)) {
          // The account may have signed out, or signed in again with other APIs, while the call waited.
          rules = await rulesOf(accountId, signal);
          request = check(rules);
        }
        const caller = kind === 'transfer' ? undefined : `${kind} ${accountId}`;
        const call = new ApiCall(send, rules, { signal, caller, longLived: kind === 'stream' }, enter);
        const deliver: Running['deliver'] = (final, options) =>
          delivery.deliver(final, slot, respond, options);
        try {
          return await work({ call, request, signal, deliver });
        } catch (error) {
          throw call.shown(error);
        }
      },
    );
    ended.then(respond, reject);
    return result;
  }

  async function readPicture({ url, callId }: Input<'readPicture'>, paced = false) {
    const { accountId, address } = readPictureUrl(url);
    const check = (rules: AccountRules): Outgoing => ({
      hop:
        address === undefined
          ? avatarHop(rules)
          : { inside: true, url: rules.list.admit(address), method: 'GET' },
      headers: { accept: 'image/png,image/jpeg,image/webp,*/*;q=0.5' },
    });
    return run('picture', { accountId, url, callId }, check, async ({ call, request, deliver }) => {
      const final = await call.send(request);
      const describe = (start: Uint8Array) => ({ headers: { 'content-type': pictureType(start) } });
      if (final.status === 200) return deliver(final, { limit: pictureLimit, callId, paced, describe });
      final.response.discard();
      throw new FoyerError(
        'provider_error',
        `The picture's server answered ${final.status}. Check the address.`,
      );
    });
  }

  const cancel = async (callId: string): Promise<void> => owner.named.get(callId)?.stop();

  return {
    async request(input) {
      const { callId, stream, inPieces, repeatable, redirect } = input;
      if ((stream || inPieces) && !callId) {
        throw invalidInput(
          `${stream ? 'Streams' : 'Pieces'} are told apart by their callId. Give the call one.`,
        );
      }
      if (stream && inPieces) throw invalidInput('Give either stream or inPieces, not both.');
      const check = (rules: AccountRules): Outgoing => outgoing(rules, input, 'GET');
      return run(stream ? 'stream' : 'call', input, check, async ({ call, request, deliver }) => {
        const payload = payloadOf(request.hop.method, input);
        return deliver(await call.send({ ...request, payload, repeatable, redirect }), { stream, callId });
      });
    },

    readStream: ({ callId }) => delivery.read(callId),

    // The response comes first: it names the file, and an error needs no dialog.
    download(input) {
      const check = (rules: AccountRules): Outgoing => outgoing(rules, input, 'GET');
      return run('transfer', input, check, async ({ call, request, signal, deliver }) => {
        if (request.hop.method === 'HEAD') throw invalidInput('A HEAD brings nothing to save. Use GET.');
        request.payload = payloadOf(request.hop.method, input);
        picker.checkFree();
        const final = await call.send(request);
        const { status, headers } = final;
        if (status < 200 || status >= 300) return deliver(final);
        try {
          const offered = redactor.stars(
            offeredName(headers['content-disposition'], final.url),
            final.sentSecrets,
          );
          const path = await picker.ask('save', safeName(input.suggestedName || offered), signal);
          const bytes = await withProgress(onProgress, input.callId, declaredSize(headers), (report) =>
            picker.save(path, signal, (file) => writeBody(final, file, report)),
          );
          return { ...headOf(final), file: { name: basename(path), bytes } };
        } finally {
          final.response.discard();
        }
      });
    },

    upload(input) {
      const ranges = input.mode === 'ranges';
      const check = (rules: AccountRules): Outgoing => outgoing(rules, input, ranges ? 'PUT' : 'POST');
      return run('transfer', input, check, async ({ call, request, signal, deliver }) => {
        if (!['POST', 'PUT', 'PATCH'].includes(request.hop.method)) {
          throw invalidInput(`A ${request.hop.method} cannot carry a file. Use POST, PUT or PATCH.`);
        }
        if (ranges && input.multipart) throw invalidInput('Pieces cannot be multipart. Leave out the mode.');
        const sendFile = ranges ? inRanges : inOneRequest(input.multipart, input.mode === 'chunked');
        const file = await ChosenFile.open(await picker.ask('open', request.hop.url.host, signal));
        try {
          const { final, complete, chunked } = await withProgress(
            onProgress,
            input.callId,
            file.size,
            (report) => sendFile(call, request, file, report),
          );
          const sent = complete && { file: { name: file.name, bytes: file.size } };
          return await deliver(final, { describe: () => ({ ...sent, ...(chunked && { chunked }) }) });
        } finally {
          await file.close();
        }
      });
    },

    saveFile: ({ body, suggestedName = '' }) =>
      scheduler.run({ owner, movesFile: true }, async (slot) => {
        await slot.enter('files', inputBytes({ body }));
        const path = await picker.ask('save', safeName(suggestedName), slot.signal);
        await picker.save(path, slot.signal, (file) => file.writeFile(body));
        return { name: basename(path) };
      }),

    showInFolder: ({ name }) => picker.showInFolder(name),

    async picture(url) {
      const callId = randomUUID();
      const { headers } = await readPicture({ url, callId }, true);
      const body = Readable.from(delivery.chunks(callId), { objectMode: false, highWaterMark: 0 });
      return { contentType: headers['content-type']!, body: body.once('close', () => void cancel(callId)) };
    },

    readPicture,
    cancelRequest: ({ callId }) => cancel(callId),

    close() {
      owner.closed = true;
      return scheduler.cancel((call) => call.owner === owner);
    },
  };
}
