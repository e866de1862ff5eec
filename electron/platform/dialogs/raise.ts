import { app, type BaseWindow } from 'electron';

/** Brings a window in front of the browser. */
export function raise(window: BaseWindow | undefined): void {
  if (!window) return;
  if (window.isMinimized()) window.restore();
  window.show();
  window.focus();
  if (process.platform === 'darwin') app.focus({ steal: true });
}
