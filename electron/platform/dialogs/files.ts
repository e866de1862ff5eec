import { dirname, join } from 'node:path';
import { app, dialog, shell, type BrowserWindow } from 'electron';
import type { FileDialogs } from '../../ports.ts';
import { markDownloaded } from './download-mark.ts';

export function createFileDialogs(getWindow: () => BrowserWindow | undefined): FileDialogs {
  let folder: string | undefined;
  let uploadFolder: string | undefined;

  return {
    async save(suggestedName) {
      const window = getWindow();
      if (!window) return undefined;
      const { canceled, filePath } = await dialog.showSaveDialog(window, {
        title: 'Save file',
        defaultPath: join(folder ?? app.getPath('downloads'), suggestedName),
        properties: ['createDirectory', 'showOverwriteConfirmation'],
      });
      if (canceled || !filePath) return undefined;
      folder = dirname(filePath);
      return filePath;
    },

    async open(destination) {
      const window = getWindow();
      if (!window) return undefined;
      // macOS shows the dialog's message, and other systems show its title.
      const title = `Send a file to ${destination}`;
      const { filePaths } = await dialog.showOpenDialog(window, {
        title,
        message: title,
        // From Electron 43, a dialog with no path does not return to the last folder by itself.
        defaultPath: uploadFolder ?? app.getPath('documents'),
        properties: ['openFile'],
      });
      if (filePaths[0]) uploadFolder = dirname(filePaths[0]);
      return filePaths[0];
    },

    showInFolder: (path) => shell.showItemInFolder(path),
    markDownloaded: (path) => markDownloaded(path, app.name),
  };
}
