import { BrowserWindow, ipcMain, type InputEvent, type IpcMainInvokeEvent, type WebContents } from 'electron';
import { channel, type StateRequest } from '../../shared/channels.ts';
import { calls, type CallName } from '../../shared/contract.ts';
import { FoyerError, toFailure, type Result } from '../../shared/errors.ts';
import type { Core } from '../core.ts';
import { Attachment } from './attachment.ts';
import { pageRule } from './page-rule.ts';
import { setUpFaults, type PageSetUp, type SetUpFault } from './set-up-faults.ts';

export type Sender = Pick<IpcMainInvokeEvent, 'sender' | 'senderFrame'>;

export interface BridgeDependencies {
  /** This rejects in a process that may not open the vault. */
  core: Promise<Core>;
  warn: (fault: SetUpFault) => void;
  /** Is told when a page's script uses the bridge, or when a page that does not has had time to be drawn. */
  pageLoaded: () => void;
  /** Is told of each click or key press, which no script can forge. */
  onInput: () => void;
}

const deliberateInput = ['mouseDown', 'rawKeyDown', 'keyDown', 'touchStart'];
/** A page that has loaded gets this many milliseconds to be drawn, before the keyring may block main. */
const timeToDraw = 100;

/** Serves the core to the top frames of attached windows, and refuses every other sender. */
export function serveBridge({ core, warn, pageLoaded, onInput }: BridgeDependencies) {
  const attached = new Map<WebContents, { attachment: Attachment; detach: () => void }>();
  /** The person used this one last, so dialogs belong to it. */
  let latest: WebContents | undefined;

  const refusal = ({ sender, senderFrame }: Sender): string | undefined =>
    attached.has(sender) ? attached.get(sender)?.attachment.refusal(senderFrame) : setUpFaults.unattached;

  /** Every channel goes through here, so none is served before its sender has been checked. */
  function handle(
    name: CallName | StateRequest,
    answer: (from: Attachment, input: unknown) => Promise<Result<unknown> | undefined>,
  ): void {
    ipcMain.handle(channel(name), async (event, input: unknown): Promise<Result<unknown>> => {
      const from = attached.get(event.sender)?.attachment;
      // The preload sends `watchState` by itself. Anything else shows that the page's own scripts are running.
      if (name === 'watchState') from?.greet(event.senderFrame, { ...(input as PageSetUp) });
      else if (from) pageLoaded();
      try {
        const message = refusal(event);
        const result = from && !message && (await answer(from, input));
        if (result) return result;
        throw new FoyerError('not_allowed', message ?? setUpFaults.navigated);
      } catch (error) {
        return { ok: false, error: toFailure(error) };
      }
    });
  }

  const listed = core.then((started) => started.catalog.then(() => started));
  const done = { ok: true, value: undefined } as const;
  handle('getState', (from) => from.forPage(listed, ({ state }) => ({ ok: true, value: state.current() })));
  handle('watchState', (from) =>
    from.forPage(listed, ({ state }) => {
      from.sendState(state.current(), true);
      return done;
    }),
  );
  // Its arrival, which `handle` reports, is all that this message has to say.
  handle('pageLoaded', async () => done);
  for (const name of Object.keys(calls) as CallName[]) {
    handle(name, async (from, input) =>
      from.forPage(core, (started, page) => from.callerOf(started, page).call(name, input)),
    );
  }
  listed.then(
    ({ state }) =>
      state.subscribe((next) => attached.forEach(({ attachment }) => attachment.sendState(next))),
    () => undefined,
  );

  function attach(contents: WebContents, url: unknown): () => void {
    if (typeof contents?.getOSProcessId !== 'function' || contents.isDestroyed())
      throw new FoyerError('invalid_input', setUpFaults.contents);
    const allows = pageRule(url);
    attached.get(contents)?.detach();
    const attachment = new Attachment(contents, allows, warn);
    const noteInput = (_event: unknown, { type }: InputEvent): void => {
      if (!deliberateInput.includes(type)) return;
      latest = contents;
      onInput();
    };
    const onLoad = (): void => void setTimeout(pageLoaded, timeToDraw);
    function detach(): void {
      if (attached.get(contents)?.attachment !== attachment) return;
      attached.delete(contents);
      attachment.detach();
      contents.off('input-event', noteInput).off('did-stop-loading', onLoad).off('destroyed', detach);
      pageLoaded();
    }
    attached.set(contents, { attachment, detach });
    contents.on('input-event', noteInput).once('did-stop-loading', onLoad).once('destroyed', detach);
    return detach;
  }

  return {
    attach,
    isAttached: (event: Sender): boolean => refusal(event) === undefined,
    /** Gives the attached window that the person used last, or else one that is showing. */
    window: (): BrowserWindow | undefined => {
      const windows = [...(latest && attached.has(latest) ? [latest] : []), ...attached.keys()].flatMap(
        (contents) => BrowserWindow.fromWebContents(contents) ?? [],
      );
      return windows.find((window) => window.isVisible() || window.isMinimized());
    },
    get isEmpty(): boolean {
      return attached.size === 0;
    },
  };
}
