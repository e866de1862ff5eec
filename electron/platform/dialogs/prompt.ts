import type { BrowserWindow, IpcMainEvent, IpcMainInvokeEvent } from 'electron';
import path from 'node:path';
import * as v from 'valibot';
import { answerChannel, longestAnswer, questionChannel, type Question } from '../../../shared/prompt.ts';
import type { Prompt } from '../../ports.ts';
import { createLockedWindow } from '../../app/window/hardening.ts';

const width = 460;

/** Estimates the height that a question needs. The page scrolls if it needs more. */
function heightFor({ title, message, fields }: Question): number {
  const lines = (text: string, length: number): number =>
    text.split('\n').reduce((sum, line) => sum + Math.ceil((line.length || 1) / length), 0);
  const controls = fields.reduce((sum, { kind }) => sum + (kind === 'multiline' ? 178 : 70), 0);
  return Math.min(640, 108 + 22 * lines(title, 40) + 21 * lines(message, 56) + controls);
}

function showPrompt(
  question: Question,
  parent?: BrowserWindow,
  signal?: AbortSignal,
): Promise<string[] | undefined> {
  if (signal?.aborted) return Promise.resolve(undefined);
  // The prompt's own partition puts it in its own process, out of reach of a script in the main window.
  const window = createLockedWindow({
    partition: 'prompt',
    preload: path.join(__dirname, 'prompt-preload.cjs'),
    page: 'prompt.html',
    options: {
      parent,
      modal: parent !== undefined,
      title: question.title,
      width,
      height: heightFor(question),
      useContentSize: true,
      minimizable: false,
      maximizable: false,
      fullscreenable: false,
    },
  });
  window.removeMenu();

  const { webContents } = window;
  const answerSchema = v.pipe(
    v.array(v.pipe(v.string(), v.maxLength(longestAnswer))),
    v.length(question.fields.length),
  );
  const fromPage = (event: IpcMainEvent | IpcMainInvokeEvent): boolean =>
    event.senderFrame === webContents.mainFrame;
  const close = (): void => {
    if (!window.isDestroyed()) window.destroy();
  };
  let answer: string[] | undefined;

  // Unlike handlers on ipcMain, handlers on webContents.ipc receive only from this window.
  webContents.ipc.handle(questionChannel, (event) => (fromPage(event) ? question : undefined));
  webContents.ipc.on(answerChannel, (event, values: unknown) => {
    if (!fromPage(event)) return;
    if (v.is(answerSchema, values)) answer = values;
    close();
  });
  // On macOS a modal window has no close button, so a dead prompt would block the app.
  webContents.once('render-process-gone', close).once('did-fail-load', close);
  signal?.addEventListener('abort', close);

  return new Promise((resolve) => {
    window.once('closed', () => {
      signal?.removeEventListener('abort', close);
      resolve(answer);
    });
  });
}

/** Asks for secrets in a window that the app's own page cannot see into. Questions are queued. */
export function createPrompt(getParent: () => BrowserWindow | undefined): Prompt {
  let queue: Promise<unknown> = Promise.resolve();
  return ({ title, message, fields, signal }) =>
    new Promise((resolve, reject) => {
      const cancel = (): void => resolve(undefined);
      signal?.addEventListener('abort', cancel);
      queue = queue
        .then(() => showPrompt({ title, message, fields }, getParent(), signal))
        .then(resolve, reject)
        .finally(() => signal?.removeEventListener('abort', cancel));
    });
}
