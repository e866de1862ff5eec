/** The mistakes that an app can make in adding Foyer, each with its cure. They are meant for its developer. */
export const setUpFaults = {
  twice: 'createFoyer was called twice. Call it once, and share what it returns.',
  late: 'createFoyer was called after the app was ready. Call it at the top of the main file, before app.whenReady().',
  lock: 'This process does not hold the single-instance lock, so it cannot open the accounts. Call app.requestSingleInstanceLock() before ready, and quit if it returns false.',
  contents: 'attach takes the webContents of an open window: foyer.attach(window.webContents, { url }).',
  unattached:
    'This window may not use the bridge. In the main process, call foyer.attach(window.webContents, { url }) before it loads.',
  navigated:
    'This page may not use the bridge, because it is not at the address that was given to foyer.attach, or was loaded earlier. Call foyer.attach before the window loads, with that address as "url".',
  opaque:
    'A page with no origin may not use the bridge. Register its scheme with standard: true, and serve it with no sandbox directive.',
  frame: "A frame may not use the bridge. Make the call from the window's top page.",
  preload:
    "An attached window loaded without Foyer's preload. Add import 'foyer/preload' to its preload, and have that bundled: a sandboxed preload cannot load a package.",
  isolation:
    'Foyer needs context isolation, and this window has none. Remove contextIsolation: false from its webPreferences.',
  sandbox:
    'An attached window has no sandbox, so a fault in its page could reach the tokens. Set sandbox: true in its webPreferences.',
} as const;

export type SetUpFault = keyof typeof setUpFaults;

/** The preload says this of its window, with its request for the state. */
export interface PageSetUp {
  /** Main's messages carry this in their channel, so that a page which follows in the frame cannot hear them. */
  pageId: string;
  contextIsolated: boolean;
  sandboxed: boolean;
}
