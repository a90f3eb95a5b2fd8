// Packs an image file, apart from the reading worker so that pages can be read meanwhile.

/** @import { Level, Page } from "../lib/api.js" */

import { encode, open, readImage } from "../lib/index.js";
import { reportProgress, serve } from "./remote.js";

/**
 * @param {Iterable<Page>} pages
 * @param {string} activity
 */
function* announced(pages, activity) {
  let number = 0;
  for (const page of pages) {
    reportProgress(`${activity} page ${++number}…`);
    yield page;
  }
}

/**
 * Someone may keep only the download, so it is decoded and compared first.
 * @param {Uint8Array} bytes
 * @param {Iterable<Page>} sources
 */
async function verify(bytes, sources) {
  const packed = await open(bytes);
  let index = 0;
  for (const source of announced(sources, "checking")) {
    const { bits } = packed.page(index++);
    if (bits.length !== source.bits.length || bits.some((byte, at) => byte !== source.bits[at])) {
      throw new Error("the round trip changed a page; please report this bug");
    }
  }
}

export const methods = {
  /**
   * @param {Blob} blob
   * @param {Level} level
   */
  async pack(blob, level) {
    const image = await readImage(await blob.arrayBuffer());
    const bytes = await encode(announced(image, "packing"), { level });
    await verify(bytes, image);
    return { bytes, format: image.format, warnings: image.warnings, unstored: image.unstored };
  },
};

serve(methods);
