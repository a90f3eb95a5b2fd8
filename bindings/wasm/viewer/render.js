// Draws a window on a page straight from its bits, so no canvas is ever as large as the page.
// Each pixel drawn gets the exact share of ink under it, which keeps thin lines and dithers true.

/** @import { Color, Page } from "../lib/api.js" */
/** @import { Span } from "./pages.js" */

const SHADES = 256;
const SET_BITS = Uint8Array.from({ length: 256 }, (_, n) => n.toString(2).replace(/0/g, "").length);

/**
 * @param {Pick<Page, "width" | "height" | "bits" | "paper" | "ink">} page As it is to be seen.
 * @param {Span} across
 * @param {Span} down
 * @returns {Uint8ClampedArray<ArrayBuffer>} RGBA, as in `ImageData`.
 */
export function render(page, across, down) {
  const columns = edgesOf(across, page.width);
  const rows = edgesOf(down, page.height);
  const stride = Math.ceil(page.width / 8);
  const shades = blend(page.paper, page.ink);
  const toShade = (SHADES - 1) * (across.whole / page.width) * (down.whole / page.height);

  const pixels = new Uint32Array(across.length * down.length);
  const ink = new Float64Array(across.length);
  for (let row = 0; row < down.length; row++) {
    const top = rows[row];
    const bottom = rows[row + 1];
    ink.fill(0);
    for (let y = Math.floor(top); y < bottom; y++) {
      const weight = Math.min(bottom, y + 1) - Math.max(top, y);
      addRow(page.bits.subarray(y * stride, (y + 1) * stride), columns, weight, ink);
    }
    for (let column = 0; column < across.length; column++) {
      pixels[row * across.length + column] = shades[(ink[column] * toShade + 0.5) | 0];
    }
  }
  return new Uint8ClampedArray(pixels.buffer);
}

/**
 * Where the edges of a span's pixels lie on the bitmap.
 * @param {Span} span
 * @param {number} size The bitmap's pixels along this axis.
 */
function edgesOf({ start, length, whole }, size) {
  const edge = (/** @type {number} */ n) => Math.min((start + n) * (size / whole), size);
  return Float64Array.from({ length: length + 1 }, (_, n) => edge(n));
}

/**
 * Adds a row's ink between each edge and the next.
 * @param {Uint8Array} row
 * @param {Float64Array} edges
 * @param {number} weight
 * @param {Float64Array} ink
 */
function addRow(row, edges, weight, ink) {
  let at = edges[0] >>> 3;
  let inWholeBytes = 0;
  let upToLastEdge = 0;
  for (let n = 0; n < edges.length; n++) {
    const x = edges[n] >>> 0;
    while (at < x >>> 3) inWholeBytes += SET_BITS[row[at++]];
    const head = at < row.length ? row[at] >> (7 - (x & 7)) : 0;
    const upToEdge = inWholeBytes + SET_BITS[head >> 1] + (head & 1) * (edges[n] - x);
    if (n > 0) ink[n - 1] += (upToEdge - upToLastEdge) * weight;
    upToLastEdge = upToEdge;
  }
}

/**
 * The shades from paper to ink, in which a colour counts as far as it is opaque.
 * @param {Color} paper
 * @param {Color} ink
 */
function blend(paper, ink) {
  const shades = new Uint8ClampedArray(SHADES * 4);
  for (let shade = 0; shade < SHADES; shade++) {
    const share = shade / (SHADES - 1);
    const ofPaper = paper[3] * (1 - share);
    const ofInk = ink[3] * share;
    const alpha = ofPaper + ofInk;
    const mix = [0, 1, 2].map((channel) => paper[channel] * ofPaper + ink[channel] * ofInk);
    const channels = [...mix.map((sum) => sum / alpha), alpha].map((channel) => channel / 257);
    shades.set(channels, shade * 4);
  }
  return new Uint32Array(shades.buffer);
}
