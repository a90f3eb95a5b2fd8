// Where the sheets lie in the scrolling column, and which part of one is drawn.

/** @import { Sheet, Span, View } from "./pages.js" */

/** @typedef {"width" | "page" | number} Zoom A fit, or a scale. */
/** @typedef {{ width: number, height: number }} Size */
/** @typedef {Size & { index: number, scale: number, left: number, top: number }} Box */

/** Safari on phones refuses a canvas of more pixels than this squared. */
export const MAX_CANVAS_SIDE = 4096;
/** Around and between the sheets. All lengths here are in CSS pixels. */
export const GAP = 16;
/** Three such sheets are within the 17 million pixels that Firefox can lay out. */
const MAX_SHEET_SIDE = 2 ** 22;
const MAX_COLUMN_HEIGHT = 2 ** 23;
const MIN_SHEET_SIDE = 64;
const MAX_ZOOM = 32;
/** A sheet of up to so many of the screen's pixels is drawn whole. */
const MAX_WHOLE_PIXELS = 2 ** 22;
/** Of a larger one, so much is drawn beyond the view, and drawn again when little of it is left. */
const OVERDRAW = 300;
const LEAST_OVERDRAW = 50;

/**
 * @param {Size} size
 * @param {number} turns
 */
export function turned({ width, height }, turns) {
  return turns % 2 ? { width: height, height: width } : { width, height };
}

/**
 * All of a sheet, drawn at a scale.
 * @param {Size} sheet
 * @param {number} turns
 * @param {number} scale
 * @returns {View}
 */
export function wholeView(sheet, turns, scale) {
  const { width, height } = turned(sheet, turns);
  const [across, down] = [width, height].map((side) => {
    const whole = Math.max(Math.round(side * scale), 1);
    return { start: 0, length: whole, whole };
  });
  return { turns, across, down };
}

/**
 * @param {Size} size
 * @param {Zoom} zoom
 * @param {Size} room
 */
function scaleOf({ width, height }, zoom, room) {
  const longer = Math.max(width, height);
  const fitsWidth = (room.width - 2 * GAP) / width;
  const fitsPage = Math.min(fitsWidth, (room.height - 2 * GAP) / height);
  const wanted = zoom === "width" ? fitsWidth : zoom === "page" ? fitsPage : zoom;
  const least = Math.min(MIN_SHEET_SIDE / longer, 1);
  return Math.min(Math.max(wanted, least), MAX_ZOOM, MAX_SHEET_SIDE / longer);
}

/**
 * Lays out all the sheets or, if no browser could scroll so far, those around the current one.
 * @param {Sheet[]} sheets
 * @param {{ current: number, turns: number, zoom: Zoom, room: Size, density: number }} settings
 */
export function arrange(sheets, { current, turns, zoom, room, density }) {
  // On the screen's own pixels, or the canvas would be blurred.
  const snap = (/** @type {number} */ length) => Math.round(length * density) / density;
  /** @type {Box[]} */
  const boxes = [];
  let used = 0;
  for (let distance = 0; distance < sheets.length; distance++) {
    if (distance > 1 && used > MAX_COLUMN_HEIGHT) break;
    for (const index of new Set([current - distance, current + distance])) {
      if (!sheets[index]) continue;
      const size = turned(sheets[index], turns);
      const scale = scaleOf(size, zoom, room);
      const [width, height] = [size.width, size.height].map((side) => snap(side * scale) || 1);
      boxes.push({ index, scale, width, height, left: 0, top: 0 });
      used += height + GAP;
    }
  }
  boxes.sort((a, b) => a.index - b.index);
  // A pixel short, so that rounding never makes a fitted sheet scroll.
  const margins = 2 * GAP - 1;
  const width = boxes.reduce((widest, box) => Math.max(widest, box.width + margins), room.width);
  let top = GAP;
  for (const box of boxes) {
    box.left = snap((width - box.width) / 2);
    box.top = snap(top);
    top += box.height + GAP;
  }
  return { boxes, width, height: top - 1 };
}

/**
 * The part of a sheet to draw, or nothing if what was drawn will do.
 * @param {Box} box
 * @param {Size & { left: number, top: number }} port What is in view of the column.
 * @param {number} screenDensity
 * @param {Omit<View, "turns">} [drawn]
 */
export function partToDraw(box, port, screenDensity, drawn) {
  const reach = Math.max(port.width, port.height) + 2 * OVERDRAW;
  const density = Math.min(screenDensity, MAX_CANVAS_SIDE / (reach + 1));
  const whole = wholeView(box, 0, density);
  const sides = [whole.across.whole, whole.down.whole];
  const isSmall = Math.max(...sides) <= MAX_CANVAS_SIDE && sides[0] * sides[1] <= MAX_WHOLE_PIXELS;

  /** @type {(offset: number, inView: number, all: Span, margin: number) => Span} */
  const span = (offset, inView, all, margin) => {
    if (isSmall) return all;
    const length = Math.min(Math.ceil((inView + 2 * margin) * density), all.whole);
    const start = Math.max(Math.floor((offset - margin) * density), 0);
    return { start: Math.min(start, all.whole - length), length, whole: all.whole };
  };
  const part = (/** @type {number} */ margin) => ({
    across: span(port.left - box.left, port.width, whole.across, margin),
    down: span(port.top - box.top, port.height, whole.down, margin),
  });
  const needed = part(LEAST_OVERDRAW);
  const willDo = drawn && covers(drawn.across, needed.across) && covers(drawn.down, needed.down);
  return willDo ? undefined : part(OVERDRAW);
}

/**
 * @param {Span} outer
 * @param {Span} inner
 */
function covers(outer, inner) {
  const endsLater = outer.start + outer.length >= inner.start + inner.length;
  return outer.whole === inner.whole && outer.start <= inner.start && endsLater;
}
