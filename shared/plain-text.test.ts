import { expect, test } from 'vitest';
import { quoted } from './plain-text.ts';

test.each([...'"”«″ʺ˝❞〃‶ˮ״˶❠'.split(''), '🙷', 'ʼʼ', '′′', "'\u200d'"])(
  'a quotation cannot be ended by %s',
  (mark) => {
    expect(quoted(`a${mark}b`)).toBe(`"a'b"`);
  },
);
