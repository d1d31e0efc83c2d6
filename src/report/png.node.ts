import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { initWasm, Resvg } from '@resvg/resvg-wasm';

const ZOOM = 2;

const packaged = (file: string): Promise<Uint8Array<ArrayBuffer>> =>
  readFile(createRequire(import.meta.url).resolve(file));

let started: Promise<void> | undefined;

/** An SVG image as a PNG of twice its size, in a packaged font, so that it looks the same on every machine. */
export async function toPng(svg: string): Promise<Uint8Array> {
  started ??= initWasm(packaged('@resvg/resvg-wasm/index_bg.wasm')).catch((error: Error) => {
    // It can be started only once, and the program that imports us may have done so.
    if (!error.message.startsWith('Already initialized')) throw error;
  });
  await started;
  const fontBuffers = [await packaged('dejavu-fonts-ttf/ttf/DejaVuSans.ttf')];
  const renderer = new Resvg(svg, { font: { fontBuffers }, fitTo: { mode: 'zoom', value: ZOOM } });
  const image = renderer.render();
  const png = image.asPng();
  image.free();
  renderer.free();
  return png;
}
