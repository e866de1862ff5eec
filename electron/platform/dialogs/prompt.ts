import { app, BaseWindow, nativeTheme, session, WebContentsView } from 'electron';
import type { Prompt, PromptQuestion } from '../../ports.ts';
import { addEditMenu } from './edit-menu.ts';
import { promptHeight, promptUrl, readAnswer } from './prompt-page.ts';

/** A partition of its own puts the page in its own process, out of reach of a script in the app's windows. */
function createView(): WebContentsView {
  const own = session.fromPartition('foyer-prompt', { cache: false });
  // The spell checker would fetch a dictionary from Google.
  own.setSpellCheckerEnabled(false);
  own.setSpellCheckerLanguages([]);
  const view = new WebContentsView({
    webPreferences: { session: own, sandbox: true, spellcheck: false, devTools: false },
  });
  view.webContents.on('will-navigate', (event) => event.preventDefault());
  return view;
}

let hidden: BaseWindow | undefined;

/**
 * An app quits when its last window closes, so a prompt that has never had company only hides, until another
 * window opens. Returns the function that dismisses it.
 */
function dismissal(window: BaseWindow): () => void {
  hidden?.destroy();
  hidden = undefined;
  let hadCompany = false;
  function look(): void {
    hadCompany ||= BaseWindow.getAllWindows().some((other) => other !== window);
    if (hadCompany && hidden === window) window.destroy();
  }
  const lookSoon = (): void => void setImmediate(look);
  app.on('web-contents-created', lookSoon);
  window.once('closed', () => {
    app.off('web-contents-created', lookSoon);
    if (hidden === window) hidden = undefined;
  });
  look();
  return () => {
    if (window.isDestroyed()) return;
    if (hadCompany) return window.destroy();
    window.hide();
    hidden = window;
  };
}

async function showPrompt(question: PromptQuestion, parent?: BaseWindow): Promise<string[] | undefined> {
  const { title, signal } = question;
  if (signal?.aborted) return undefined;
  // Not being a BrowserWindow, it stays out of the lists and events by which an app manages its own.
  const window = new BaseWindow({
    parent,
    modal: parent !== undefined,
    title,
    width: 460,
    height: promptHeight(question),
    useContentSize: true,
    minimizable: false,
    maximizable: false,
    fullscreenable: false,
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#1c2226' : '#ffffff',
  });
  window.removeMenu();
  const dismiss = dismissal(window);
  const view = createView();
  const contents = view.webContents;
  window.contentView = view;
  addEditMenu(contents, window);
  window.on('focus', () => contents.isDestroyed() || contents.focus());

  const answer = Promise.withResolvers<string[] | null>();
  const decline = (): void => answer.resolve(null);
  const onClose = (event: Electron.Event): void => {
    event.preventDefault();
    decline();
  };
  const beforeQuit = (): void => void window.off('close', onClose);
  window.on('close', onClose).once('closed', decline);
  app.once('before-quit', beforeQuit);
  // On macOS a modal window has no close button, so a dead prompt would block the app.
  contents.once('render-process-gone', decline);
  signal?.addEventListener('abort', decline);
  contents
    .loadURL(promptUrl(question))
    .then(() => {
      contents.focus();
      return contents.executeJavaScript(readAnswer);
    })
    .then(answer.resolve, decline);

  const values = await answer.promise;
  signal?.removeEventListener('abort', decline);
  app.off('before-quit', beforeQuit);
  window.off('close', onClose);
  if (!contents.isDestroyed()) contents.close();
  dismiss();
  return values ?? undefined;
}

/** Asks for secrets in a window that the app's own pages cannot see into. Questions are queued. */
export function createPrompt(getParent: () => BaseWindow | undefined): Prompt {
  let queue: Promise<unknown> = Promise.resolve();
  return (question) =>
    new Promise((resolve, reject) => {
      const cancel = (): void => resolve(undefined);
      question.signal?.addEventListener('abort', cancel);
      queue = queue
        .then(() => showPrompt(question, getParent()))
        .then(resolve, reject)
        .finally(() => question.signal?.removeEventListener('abort', cancel));
    });
}
