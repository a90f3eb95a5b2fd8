// How a bitmap lies on the upright page.

/** @import { Attributes } from "../lib/api.js" */

/**
 * Whether the bitmap's rows run down the upright page, and whether its columns and its rows are
 * then taken from last to first.
 * @param {number} orientation
 */
export function turnOf(orientation) {
  return {
    swapsAxes: orientation >= 5,
    reversesColumns: [2, 3, 7, 8].includes(orientation),
    reversesRows: [3, 4, 6, 7].includes(orientation),
  };
}

/**
 * The upright page's width and height at 100%, where the shorter side of a pixel has length 1.
 * @param {Attributes & { width: number, height: number }} page
 */
export function uprightSize({ width, height, resolution, orientation }) {
  const [x, y] = resolution ? [resolution.x, resolution.y].map(([n, d]) => n / d) : [1, 1];
  const size = [width * Math.max(y / x, 1), height * Math.max(x / y, 1)];
  return turnOf(orientation).swapsAxes ? size.reverse() : size;
}
