// The scrolling area. The sheet has the page's size, and a canvas covers just the part in view.

/** @import { Header } from "../lib/api.js" */
/** @import { Span } from "./render.js" */

import { byId } from "./dom.js";
import { uprightSize } from "./geometry.js";
import { rounded } from "./words.js";

/** @typedef {(across: Span, down: Span) => Promise<Uint8ClampedArray<ArrayBuffer>>} Draw */
/** @typedef {"width" | "page" | number} Zoom A fit, or CSS pixels to a pixel of the page. */

/** Safari on phones refuses a canvas of more pixels than this squared. */
const MAX_CANVAS_SIDE = 4096;
/** Well within the 17 million CSS pixels that Firefox can lay out. */
const MAX_SHEET_SIDE = 2 ** 22;
const MIN_SHEET_SIDE = 64;
const MAX_ZOOM = 32;
/** CSS pixels left around a fitted page. */
const FIT_MARGIN = 16;
/** CSS pixels drawn beyond the view, so that scrolling a little uncovers nothing blank. */
const OVERDRAW = 150;

const [stage, sheet, absence] = ["stage", "sheet", "absence"].map(byId);
const canvas = /** @type {HTMLCanvasElement} */ (byId("canvas"));

/** @type {{ size: number[], draw: Draw, label: string } | undefined} */
let shown;
/** @type {Zoom} */
let zoom = "width";
let scale = 1;
let isStale = false;
/** A worker draws one thing at a time, so asking for more would only queue up what is outdated. */
let isDrawing = false;

/** Forgets the last file, whose worker will not answer again. */
export function reset() {
  [shown, zoom, isDrawing] = [undefined, "width", false];
  canvas.width = 0;
}

/**
 * @param {Header} header
 * @param {string} label
 * @param {Draw} draw
 */
export function show(header, label, draw) {
  shown = { size: uprightSize(header), draw, label };
  [sheet.hidden, absence.hidden, stage.ariaBusy] = [false, true, "true"];
  const isOpaque = header.paper[3] === 65535 && header.ink[3] === 65535;
  sheet.classList.toggle("is-translucent", !isOpaque);
  layOut();
  stage.scrollTop = 0;
}

/** @param {string} reason */
export function showAbsence(reason) {
  shown = undefined;
  [sheet.hidden, absence.hidden, stage.ariaBusy] = [true, false, "false"];
  absence.textContent = reason;
}

/**
 * Zooms about a point of the window, by default the middle of the stage.
 * @param {Zoom} to
 * @param {{ x: number, y: number }} [point]
 */
export function zoomTo(to, point) {
  if (!shown) return;
  const [view, before] = [stage.getBoundingClientRect(), sheet.getBoundingClientRect()];
  const { x, y } = point ?? { x: view.x + view.width / 2, y: view.y + view.height / 2 };
  zoom = to;
  layOut();
  const after = sheet.getBoundingClientRect();
  stage.scrollLeft += after.x + ((x - before.x) / before.width) * after.width - x;
  stage.scrollTop += after.y + ((y - before.y) / before.height) * after.height - y;
}

/**
 * @param {number} factor
 * @param {{ x: number, y: number }} [point]
 */
export function zoomBy(factor, point) {
  zoomTo(scale * factor, point);
}

export function scrollsSideways() {
  return stage.scrollWidth > stage.clientWidth;
}

function layOut() {
  if (!shown) return;
  const [width, height] = shown.size;
  const longer = Math.max(width, height);
  const fitsWidth = (stage.clientWidth - 2 * FIT_MARGIN) / width;
  const fitsPage = Math.min(fitsWidth, (stage.clientHeight - 2 * FIT_MARGIN) / height);
  const wanted = zoom === "width" ? fitsWidth : zoom === "page" ? fitsPage : zoom;
  const least = Math.min(MIN_SHEET_SIDE / longer, 1);
  scale = Math.min(Math.max(wanted, least), MAX_ZOOM, MAX_SHEET_SIDE / longer);

  const snap = (/** @type {number} */ side) =>
    Math.max(Math.round(side * scale * devicePixelRatio), 1) / devicePixelRatio;
  const [sheetWidth, sheetHeight] = [snap(width), snap(height)];
  // A whole margin keeps the canvas on the screen's pixels, where `auto` would blur it.
  const left = Math.max(Math.floor((stage.clientWidth - sheetWidth) / 2), 0);
  // A pixel short, so that rounding never makes a fitted page scroll.
  const above = FIT_MARGIN - 1;
  Object.assign(sheet.style, {
    width: `${sheetWidth}px`,
    height: `${sheetHeight}px`,
    margin: `${above}px 0 ${above}px ${left}px`,
  });
  byId("zoom").textContent = `${rounded(scale * 100)}%`;
  byId("fit-width").ariaPressed = String(zoom === "width");
  byId("fit-page").ariaPressed = String(zoom === "page");
  redraw();
}

/** The part of the sheet that is in view or near it, in the canvas's pixels. */
function spansInView() {
  const [view, box] = [stage.getBoundingClientRect(), sheet.getBoundingClientRect()];
  const reach = Math.max(view.width, view.height) + 2 * OVERDRAW;
  const density = Math.min(devicePixelRatio, MAX_CANVAS_SIDE / reach);
  /** @type {(offset: number, viewSide: number, sheetSide: number) => Span} */
  const span = (offset, viewSide, sheetSide) => {
    const whole = Math.max(Math.round(sheetSide * density), 1);
    const start = Math.min(Math.max(Math.floor((offset - OVERDRAW) * density), 0), whole - 1);
    const length = Math.min(Math.floor((viewSide + 2 * OVERDRAW) * density), whole - start);
    return { start, length, whole };
  };
  return [
    span(view.x - box.x, view.width, box.width),
    span(view.y - box.y, view.height, box.height),
  ];
}

async function redraw() {
  isStale = true;
  if (isDrawing) return;
  isDrawing = true;
  // The caller may be about to scroll.
  await Promise.resolve();
  while (isStale && shown) {
    isStale = false;
    const [page, [across, down]] = [shown, spansInView()];
    try {
      const pixels = await page.draw(across, down);
      if (page === shown) paint(new ImageData(pixels, across.length), across, down, page.label);
    } catch (error) {
      const { message } = /** @type {Error} */ (error);
      if (page === shown) showAbsence(`${page.label} cannot be shown: ${message}.`);
    }
  }
  isDrawing = false;
}

/**
 * @param {ImageData} image
 * @param {Span} across
 * @param {Span} down
 * @param {string} label
 */
function paint(image, across, down, label) {
  Object.assign(canvas, { width: image.width, height: image.height, ariaLabel: label });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  // As shares of the sheet, so that it follows a zoom until it is drawn afresh.
  Object.assign(canvas.style, {
    left: `${(across.start / across.whole) * 100}%`,
    width: `${(across.length / across.whole) * 100}%`,
    top: `${(down.start / down.whole) * 100}%`,
    height: `${(down.length / down.whole) * 100}%`,
  });
  stage.ariaBusy = "false";
}

stage.addEventListener("scroll", redraw);
new ResizeObserver(layOut).observe(stage);
