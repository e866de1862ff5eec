import { screen, type BrowserWindow } from 'electron';
import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fitToScreens, parsePlacement, type Area, type Placement } from './fit.ts';

function placementFile(dataDir: string): string {
  return path.join(dataDir, 'window.json');
}

function readPlacement(dataDir: string): Placement | undefined {
  try {
    return parsePlacement(readFileSync(placementFile(dataDir), 'utf8'));
  } catch {
    return undefined;
  }
}

/** Returns any usable saved bounds, fitted to the current screens. Call it after `ready`. */
export function savedPlacement(dataDir: string): Partial<Area> {
  const placement = readPlacement(dataDir);
  if (!placement) return {};
  const screens = screen.getAllDisplays().map((display) => display.workArea);
  return fitToScreens(placement, screen.getPrimaryDisplay().workArea, screens);
}

/** Maximises the window if it was, and saves its placement when it closes. */
export function rememberPlacement(window: BrowserWindow, dataDir: string): void {
  if (readPlacement(dataDir)?.maximized) {
    // Maximising a hidden window would show it before its first paint.
    if (window.isVisible()) window.maximize();
    else window.once('show', () => window.maximize());
  }
  const save = (): void => {
    const placement: Placement = { ...window.getNormalBounds(), maximized: window.isMaximized() };
    try {
      writeFileSync(placementFile(dataDir), JSON.stringify(placement), { mode: 0o600 });
    } catch {
      // A full or read-only disk costs only the placement, and must not keep the window from closing.
    }
  };
  window.on('close', save);
  // Windows ends a session without closing windows.
  window.on('session-end', save);
}
