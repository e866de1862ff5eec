export interface Area {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** A placement is stored in `window.json`. Its area is that of the window when it is not maximised. */
export interface Placement extends Area {
  maximized: boolean;
}

const smallestSide = 200;
const largestCoordinate = 1_000_000;

// The placement is parsed before the first window opens, so no schema library is loaded for it.
export function parsePlacement(text: string): Placement | undefined {
  let saved: Partial<Record<keyof Placement, unknown>> | null;
  try {
    saved = JSON.parse(text) as typeof saved;
  } catch {
    return undefined;
  }
  const isCoordinate = (value: unknown): value is number =>
    typeof value === 'number' && Number.isInteger(value) && Math.abs(value) <= largestCoordinate;
  const { x, y, width, height, maximized } = saved ?? {};
  if (!isCoordinate(x) || !isCoordinate(y) || !isCoordinate(width) || !isCoordinate(height)) return undefined;
  if (width < smallestSide || height < smallestSide) return undefined;
  return { x, y, width, height, maximized: maximized === true };
}

function overlap(a: Area, b: Area): number {
  const width = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
  const height = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
  return Math.max(0, width) * Math.max(0, height);
}

/** Brings a window wholly onto the screen that held most of it, or to the middle of the primary one. */
export function fitToScreens(window: Area, primary: Area, screens: Area[]): Area {
  const screen = screens.reduce((a, b) => (overlap(window, b) > overlap(window, a) ? b : a), primary);
  const width = Math.min(window.width, screen.width);
  const height = Math.min(window.height, screen.height);
  const screenIsGone = overlap(window, screen) === 0;
  const along = (wanted: number, start: number, room: number): number =>
    start + (screenIsGone ? Math.floor(room / 2) : Math.min(Math.max(wanted - start, 0), room));
  return {
    x: along(window.x, screen.x, screen.width - width),
    y: along(window.y, screen.y, screen.height - height),
    width,
    height,
  };
}
