import { expect, test } from 'vitest';
import { quoted } from './plain-text.ts';

test.each('"”«″ʺ˝❞〃‶'.split(''))('a quotation cannot be ended by %s', (mark) => {
  expect(quoted(`a${mark}b`)).toBe(`"a'b"`);
});
