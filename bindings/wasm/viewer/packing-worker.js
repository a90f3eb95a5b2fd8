// Packs a file, apart from the reading worker so that pages can be read meanwhile.

/** @import { Level, Packed } from "../lib/api.js" */

import { open, pack, readImage, restore } from "../lib/index.js";
import { reportProgress, serve } from "./remote.js";

/**
 * @param {Uint8Array} back
 * @param {Uint8Array} source
 */
function compare(back, source) {
  if (back.length !== source.length || back.some((byte, at) => byte !== source[at])) {
    throw new Error("the round trip changed the file; please report this bug");
  }
}

/**
 * Someone may keep only the download, so it is decoded and compared first.
 * @param {Packed} packed
 * @param {Uint8Array} source
 */
async function verify({ bytes, isExact }, source) {
  if (isExact) return compare(await restore(bytes), source);
  const stored = await open(bytes);
  let index = 0;
  for (const page of await readImage(source)) compare(stored.page(index++).bits, page.bits);
}

export const methods = {
  /**
   * @param {File} file
   * @param {Level} level
   */
  async pack(file, level) {
    reportProgress("packing…");
    const source = new Uint8Array(await file.arrayBuffer());
    const options = { name: file.name, level };
    let packed = await pack(source, { ...options, keep: "auto" });
    if (packed.format === "TIFF" && !packed.isExact) {
      packed = await pack(source, { ...options, keep: "exact" });
    }
    reportProgress("checking…");
    await verify(packed, source);
    return packed;
  },
};

serve(methods);
