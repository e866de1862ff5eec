import { crc32, deflateSync } from 'node:zlib';
import type { User } from './users.ts';

const SIZE = 192;
const drawn = new Map<string, Buffer>();

/** A head and shoulders on the user's colour, as a PNG. */
export function portrait(user: User): Buffer {
  const image = drawn.get(user.id) ?? png(draw(user.colour));
  drawn.set(user.id, image);
  return image;
}

function draw(colour: User['colour']): Buffer {
  // Each row starts with its filter type, which stays 0.
  const stride = 1 + SIZE * 3;
  const rows = Buffer.alloc(stride * SIZE);
  for (let y = 0; y < SIZE; y++) {
    for (let x = 0; x < SIZE; x++) {
      const disc = (centre: number, radius: number): number =>
        Math.max(0, Math.min(1, radius * SIZE - Math.hypot(x - SIZE / 2, y - centre * SIZE)));
      const figure = 0.88 * Math.max(disc(0.39, 0.18), disc(1, 0.37));
      colour.forEach((channel, index) => {
        const ground = channel * (1.15 - (0.35 * y) / SIZE);
        rows[y * stride + 1 + x * 3 + index] = Math.round(ground + (255 - ground) * figure);
      });
    }
  }
  return rows;
}

function png(rows: Buffer): Buffer {
  const uint32 = (value: number): Buffer => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
  const chunk = (type: string, data: Buffer): Buffer => {
    const typed = Buffer.concat([Buffer.from(type), data]);
    return Buffer.concat([uint32(data.length), typed, uint32(crc32(typed))]);
  };
  const eightBitRgb = Buffer.from([8, 2, 0, 0, 0]);
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    chunk('IHDR', Buffer.concat([uint32(SIZE), uint32(SIZE), eightBitRgb])),
    chunk('IDAT', deflateSync(rows)),
    chunk('IEND', Buffer.alloc(0)),
  ]);
}
