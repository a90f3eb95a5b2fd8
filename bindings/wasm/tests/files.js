// Pages and files for the tests.

/** @import { Bitmap, Level } from "hcimg" */

import { readFileSync } from "node:fs";
import { encode, open } from "hcimg";

export const ROOT = new URL("../../../", import.meta.url);

/** @param {string} path From the project's root. */
export function projectFile(path) {
  return new Uint8Array(readFileSync(new URL(path, ROOT)));
}

/** @param {string} text */
export function utf8(text) {
  return new TextEncoder().encode(text);
}

/**
 * @param {number} width
 * @param {number} height
 * @param {(x: number, y: number) => boolean} isInk
 * @returns {Bitmap}
 */
export function bitmap(width, height, isInk) {
  const stride = Math.ceil(width / 8);
  const bits = new Uint8Array(stride * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) if (isInk(x, y)) bits[y * stride + (x >> 3)] |= 128 >> (x & 7);
  }
  return { width, height, bits };
}

/**
 * @param {Bitmap} page
 * @param {number} x
 * @param {number} y
 */
export function isInk({ width, bits }, x, y) {
  return (bits[y * Math.ceil(width / 8) + (x >> 3)] & (128 >> (x & 7))) !== 0;
}

/**
 * A page with ink in about an eighth of its pixels, unlike that of any other seed.
 * @param {number} seed
 */
export function speckled(seed, width = 150, height = 100) {
  let state = seed;
  return bitmap(width, height, () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state >>> 29 === 0;
  });
}

/**
 * Packed pages, and where each starts in the file.
 * @param {number} count
 * @param {Level} level
 */
export async function book(count, level = "default") {
  const pages = Array.from({ length: count }, (_, index) => speckled(index));
  const bytes = await encode(pages, { level });
  const starts = [utf8("?HCI1").length];
  for (const { index, packedBytes } of (await open(bytes)).headers) {
    starts.push(starts[index] + packedBytes);
  }
  return { pages, bytes, starts };
}

/** Six pages, of which the second has lost its record, and the fourth a bit of its pixels. */
export async function damagedBook() {
  const { pages, bytes, starts } = await book(6);
  bytes[starts[1] + 6] ^= 1;
  bytes[starts[4] - 20] ^= 1;
  return { pages, bytes };
}

/** A TIFF whose link to a next page leads outside the file, which the reader warns of. */
export function tiffWithBrokenLink() {
  const tiff = projectFile("tests/formats/fixtures/plain/g4.tif");
  const [view, isLittleEndian] = [new DataView(tiff.buffer), tiff[0] === 0x49];
  const directory = view.getUint32(4, isLittleEndian);
  const link = directory + 2 + 12 * view.getUint16(directory, isLittleEndian);
  view.setUint32(link, tiff.length + 1000, isLittleEndian);
  return tiff;
}
