import { dialog, type BrowserWindow, type MessageBoxOptions } from 'electron';
import { FoyerError } from '../../../shared/errors.ts';
import { plainText } from '../../../shared/plain-text.ts';
import type { Confirm } from '../../ports.ts';
import { redactor } from '../../redaction/redactor.ts';

// One dialog is open at a time, whichever part asks.
let open = false;

/** Asks in a native dialog, which a script in the window can neither draw over nor answer. */
export function createConfirm(getWindow: () => BrowserWindow | undefined): Confirm {
  return async (question) => {
    const { title, message, lines, action, warning } = redactor.value(question);
    if (open) throw new FoyerError('busy', 'Another question is open. Answer it first.');
    const options: MessageBoxOptions = {
      type: warning ? 'warning' : 'question',
      title,
      message: plainText(message),
      detail: lines.map((line) => plainText(line, 1000)).join('\n'),
      // Cancel is the default, so that a key press that was meant for the window confirms nothing.
      buttons: ['Cancel', action],
      defaultId: 0,
      cancelId: 0,
      noLink: true,
    };
    const window = getWindow();
    open = true;
    try {
      const { response } = await (window
        ? dialog.showMessageBox(window, options)
        : dialog.showMessageBox(options));
      return response === 1;
    } finally {
      open = false;
    }
  };
}
