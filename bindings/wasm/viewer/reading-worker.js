// Holds one .hci file, and decodes and draws its pages.

/** @import { Salvage } from "../lib/api.js" */
/** @import { Span } from "./render.js" */

import { salvage, writePng } from "../lib/index.js";
import { serve } from "./remote.js";
import { render } from "./render.js";

/** @type {Salvage} */
let file;
/** @type {{ index: number, page: ReturnType<Salvage["page"]> } | undefined} */
let latest;

/** @param {number} index */
function pageAt(index) {
  if (latest?.index !== index) {
    latest = undefined; // Two huge pages may not fit in memory together.
    latest = { index, page: file.page(index) };
  }
  return latest.page;
}

export const methods = {
  /** @param {Blob} blob */
  async open(blob) {
    file = await salvage(await blob.arrayBuffer());
    return { headers: file.headers, damage: file.damage };
  },

  /**
   * @param {number} index
   * @param {Span} across
   * @param {Span} down
   */
  draw(index, across, down) {
    const page = pageAt(index);
    return { pixels: render(page, across, down), lostTiles: page.lostTiles };
  },

  /** @param {number} index */
  async png(index) {
    const page = pageAt(index);
    return { bytes: await writePng(page), isDamaged: page.lostTiles.length > 0 };
  },
};

serve(methods);
