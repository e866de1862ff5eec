// The baseline: Electron with nothing added but the single-instance lock and a static page.
const { app, BrowserWindow, Menu } = require('electron');

// Like Foyer, it fetches no spelling dictionary and spares Electron the building of its default menu.
Menu.setApplicationMenu(null);
app.on('session-created', (session) => session.setSpellCheckerLanguages([]));

if (!app.requestSingleInstanceLock()) app.exit(0);
else
  void app.whenReady().then(() => {
    const webPreferences = { spellcheck: false };
    if (app.commandLine.hasSwitch('relay')) {
      require('./relay.cjs');
      webPreferences.preload = `${__dirname}/relay-preload.cjs`;
    }
    // A file loads soonest, but Chromium caches preflights only for a page with a real origin.
    const page = app.commandLine.getSwitchValue('page') || `file://${process.resourcesPath}/index.html`;
    return new BrowserWindow({ width: 1040, height: 720, webPreferences }).loadURL(page);
  });
