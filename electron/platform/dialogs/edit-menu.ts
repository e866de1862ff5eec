import { Menu, type BaseWindow, type WebContents } from 'electron';

/** Gives a page the context menu that a browser has for text. */
export function addEditMenu(contents: WebContents, window: BaseWindow): void {
  contents.on('context-menu', (_event, { isEditable, selectionText }) => {
    const roles = isEditable ? (['cut', 'copy', 'paste', 'selectAll'] as const) : (['copy'] as const);
    if (isEditable || selectionText)
      Menu.buildFromTemplate(roles.map((role) => ({ role }))).popup({ window });
  });
}
