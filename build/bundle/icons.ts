import { initWasm, Resvg } from '@resvg/resvg-wasm';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { isPicture } from '../product-file.ts';
import { BuildError } from '../project.ts';

type Draw = (size: number) => Buffer;

const linuxSizes = [16, 24, 32, 48, 64, 128, 256, 512];
const windowsSizes = [16, 24, 32, 48, 64, 256];
const macSizes = { ic11: 32, ic12: 64, ic07: 128, ic08: 256, ic13: 256, ic09: 512, ic14: 512, ic10: 1024 };

/** An ICO file is a 6-byte header, a 16-byte entry for each image, then the images. */
function ico(draw: Draw): Buffer {
  const table = Buffer.alloc(6 + 16 * windowsSizes.length);
  table.writeUInt16LE(1, 2);
  table.writeUInt16LE(windowsSizes.length, 4);
  let offset = table.length;
  const images = windowsSizes.map((size, index) => {
    const image = draw(size);
    const entry = table.subarray(6 + 16 * index);
    entry.fill(size % 256, 0, 2);
    entry.writeUInt16LE(1, 4);
    entry.writeUInt16LE(32, 6);
    entry.writeUInt32LE(image.length, 8);
    entry.writeUInt32LE(offset, 12);
    offset += image.length;
    return image;
  });
  return Buffer.concat([table, ...images]);
}

/** An ICNS file is nested blocks, each with a 4-letter type and a length that counts its own header. */
function icns(draw: Draw): Buffer {
  const block = (type: string, body: Buffer): Buffer => {
    const header = Buffer.alloc(8, type);
    header.writeUInt32BE(8 + body.length, 4);
    return Buffer.concat([header, body]);
  };
  return block(
    'icns',
    Buffer.concat(Object.entries(macSizes).map(([type, size]) => block(type, draw(size)))),
  );
}

let renderer: Promise<void> | undefined;

async function drawing(picture: string, margin = 0): Promise<Draw> {
  await (renderer ??= initWasm(readFile(new URL(import.meta.resolve('@resvg/resvg-wasm/index_bg.wasm')))));
  const type = /\.png$/i.test(picture) ? 'png' : 'svg+xml';
  const image = `data:image/${type};base64,${await readFile(picture, 'base64')}`;
  const framed =
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="${-margin} ${-margin} ${100 + 2 * margin} ${100 + 2 * margin}">` +
    `<image width="100" height="100" href="${image}"/></svg>`;
  return (size) => {
    const drawn = new Resvg(framed, { fitTo: { mode: 'width', value: size } }).render();
    // The renderer leaves out an image that it cannot read, and reports nothing.
    if (drawn.pixels.every((byte) => byte === 0)) {
      throw new BuildError(
        `${picture} draws nothing. Use a square PNG, or an SVG with its text turned into paths.`,
      );
    }
    return Buffer.from(drawn.asPng());
  };
}

/** Gives the PNG that the running app shows. */
export async function windowIcon(icon: string): Promise<Buffer> {
  return isPicture(icon) ? (await drawing(icon))(256) : readFile(path.join(icon, 'icon.png'));
}

/** Draws a picture into a folder, in each system's format. */
export async function drawIcons(picture: string, folder: string): Promise<void> {
  const draw = await drawing(picture);
  await mkdir(path.join(folder, 'linux'), { recursive: true });
  await writeFile(path.join(folder, 'icon.png'), draw(256));
  await writeFile(path.join(folder, 'icon.ico'), ico(draw));
  // Icons in the Dock leave a margin of about a tenth on each side.
  await writeFile(path.join(folder, 'icon.icns'), icns(await drawing(picture, 8)));
  for (const size of linuxSizes)
    await writeFile(path.join(folder, 'linux', `${size}x${size}.png`), draw(size));
}
