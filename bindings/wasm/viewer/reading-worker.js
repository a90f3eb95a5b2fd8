// Holds one .hci file: mends it, restores its sources, and decodes and draws its pages.

/** @import { Archive, Field, Salvage } from "../lib/api.js" */
/** @import { View } from "./pages.js" */

import * as hcimg from "../lib/index.js";
import { serve } from "./remote.js";
import { render } from "./render.js";

/** The orientation that turns a bitmap clockwise, by the number of quarters. */
const TURNED = [1, 6, 3, 8];
/** Enough for the pages in view and their thumbnails. The latest is kept whatever its size. */
const MAX_KEPT_BYTES = 2 ** 26;

/** @type {Salvage} */
let file;
/** @type {Archive} */
let archive;
/** The least lately used is first. @type {Map<string, ReturnType<Salvage["page"]>>} */
const kept = new Map();

/**
 * A page whose bitmap lies as it is seen.
 * @param {number} index
 * @param {number} turns
 */
async function seenPage(index, turns) {
  const key = `${index} ${turns}`;
  let page = kept.get(key);
  if (!page) {
    makeRoom(index);
    page = file.page(index);
    for (const orientation of [page.orientation, TURNED[turns]]) {
      if (orientation !== TURNED[0]) Object.assign(page, await hcimg.upright(page, orientation));
    }
  }
  kept.delete(key);
  kept.set(key, page);
  return page;
}

/** @param {number} index */
function makeRoom(index) {
  const { width = 0, height = 0 } = file.headers[index] ?? {};
  let bytes = [...kept.values()].reduce((sum, { bits }) => sum + bits.length, (width * height) / 8);
  for (const [key, { bits }] of kept) {
    if (bytes <= MAX_KEPT_BYTES) return;
    kept.delete(key);
    bytes -= bits.length;
  }
}

export const methods = {
  /** @param {Blob} blob */
  async open(blob) {
    file = await hcimg.salvage(blob);
    archive = await hcimg.openArchive(blob, { mayBeDamaged: true });
    return { headers: file.headers, damage: file.damage, sources: archive.sources };
  },

  /**
   * @param {Blob} blob
   * @param {Blob} [copy]
   */
  async repair(blob, copy) {
    return new Blob([await hcimg.repair(blob, { copy: await copy?.arrayBuffer() })]);
  },

  /** @param {number} index Of a source. */
  async restore(index) {
    return new Blob([await archive.restore(index)]);
  },

  /**
   * @param {number} index
   * @param {View} view
   */
  async draw(index, { turns, across, down }) {
    const page = await seenPage(index, turns);
    return { pixels: render(page, across, down), lostTiles: page.lostTiles };
  },

  /** @param {Field[]} fields */
  showTags(fields) {
    return Promise.all(fields.map(hcimg.showTiffField));
  },

  /**
   * @param {number[]} indices
   * @param {Parameters<typeof hcimg.writeImage>[1]} format
   */
  async write(indices, format) {
    let isDamaged = false;
    function* pages() {
      for (const index of indices) {
        const page = file.page(index);
        isDamaged ||= page.lostTiles.length > 0;
        yield page;
      }
    }
    // A PNG needs only the module that is loaded already.
    const bytes = await (format === "PNG"
      ? hcimg.writePng([...pages()][0])
      : hcimg.writeImage(pages(), format));
    return { bytes, isDamaged };
  },
};

serve(methods);
