import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { fitToScreens, parsePlacement } from './fit.ts';

const laptop = { x: 0, y: 24, width: 1440, height: 876 };
const monitor = { x: -2560, y: -300, width: 2560, height: 1440 };
const onMonitor = { x: -2000, y: -100, width: 1000, height: 700 };

test('leaves a window where it was on a second screen', () => {
  expect(fitToScreens(onMonitor, laptop, [laptop, monitor])).toEqual(onMonitor);
});

test('centres a window whose screen is gone', () => {
  expect(fitToScreens(onMonitor, laptop, [laptop])).toEqual({ x: 220, y: 112, width: 1000, height: 700 });
});

test('puts any saved window wholly on one screen', async () => {
  const position = fc.integer({ min: -5000, max: 5000 });
  const side = fc.integer({ min: 200, max: 5000 });
  await fc.assert(
    fc.property(fc.record({ x: position, y: position, width: side, height: side }), (saved) => {
      const { x, y, width, height } = fitToScreens(saved, laptop, [laptop, monitor]);
      const holds = (s) => x >= s.x && y >= s.y && x + width <= s.x + s.width && y + height <= s.y + s.height;
      expect(holds(laptop) || holds(monitor)).toBe(true);
    }),
    { seed: 1 },
  );
});

test('reads back a saved placement', () => {
  const placement = { ...onMonitor, maximized: true };
  expect(parsePlacement(JSON.stringify(placement))).toEqual(placement);
});

test.each([
  '',
  '{',
  'null',
  '[]',
  '7',
  '{"x":0,"y":0,"width":"900","height":700}',
  '{"x":0,"y":0,"width":0,"height":0}',
  '{"x":0.5,"y":0,"width":900,"height":700}',
  '{"x":1e30,"y":0,"width":900,"height":700}',
])('ignores the damaged file %j', (text) => {
  expect(parsePlacement(text)).toBeUndefined();
});
