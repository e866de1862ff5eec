// The baseline: Electron with nothing added but the single-instance lock and a static page.
const { app, BrowserWindow } = require('electron');

// Like Foyer, it fetches no spelling dictionary.
app.on('session-created', (session) => session.setSpellCheckerLanguages([]));

if (!app.requestSingleInstanceLock()) app.exit(0);
else
  void app.whenReady().then(() => {
    const piping = app.commandLine.hasSwitch('pipes');
    if (piping) require('./pipes.cjs');
    const webPreferences = piping ? { preload: `${__dirname}/preload.cjs` } : {};
    return new BrowserWindow({ width: 1040, height: 720, webPreferences }).loadFile(
      `${process.resourcesPath}/index.html`,
    );
  });
