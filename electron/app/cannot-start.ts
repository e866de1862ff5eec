import { app, dialog, Notification } from 'electron';
import { product } from './product.ts';
import { printNow } from './print.ts';
import { displayFault } from './start-faults.ts';

export const damagedFiles = 'Its own files are damaged or cannot be read. Install it again.';

/** Tells the person why the app cannot start, on the terminal and on the desktop, and exits with status 1. */
export async function cannotStart(cause: string): Promise<void> {
  const title = `${product.name} cannot start`;
  printNow('stderr', `${title}. ${cause}`);
  try {
    if (process.platform !== 'linux') dialog.showErrorBox(title, cause);
    else if (!displayFault(process.platform, process.env, [])) {
      // Linux has no dialog before `ready`. A notification also outlives the process, so no script hangs on it.
      await app.whenReady();
      new Notification({ title, body: cause }).show();
    }
  } finally {
    app.exit(1);
  }
}
