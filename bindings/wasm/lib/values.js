// Pages and limits as sequences of numbers and byte strings. src/values.rs is the other side,
// and checks the numbers.

/** @import { Attributes, Bitmap, Color, Field, Header, Limits, LostTile, Page, PageInput } from "./api.js" */
/** @import { Replies, Value } from "./engine.js" */

import { NO_BYTES } from "./engine.js";
import { HcimgError } from "./error.js";

const UNITS = /** @type {const} */ (["aspect", "inch", "centimeter", "meter"]);
const WHITE = [65535, 65535, 65535, 65535];
const BLACK = [0, 0, 0, 65535];

/**
 * @param {unknown} bytes
 * @param {string} what
 */
export function asBytes(bytes, what) {
  if (bytes instanceof ArrayBuffer) return new Uint8Array(bytes);
  if (!ArrayBuffer.isView(bytes)) throw new HcimgError("usage", `${what} must be a Uint8Array`);
  return new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/**
 * @param {readonly string[]} choices
 * @param {string} choice
 * @param {string} what
 */
export function indexOfChoice(choices, choice, what) {
  if (choices.includes(choice)) return choices.indexOf(choice);
  throw new HcimgError("usage", `${what} must be one of ${choices.join(", ")}`);
}

/** @param {Limits} limits */
export function limitValues({ maxPixels, maxPages }) {
  return [maxPixels, maxPages].flatMap((limit) => (limit === undefined ? [0] : [1, limit]));
}

/** @param {Bitmap} bitmap */
export function bitmapValues(bitmap) {
  const bits = asBytes(bitmap?.bits, "a page's bits");
  return [bitmap.width, bitmap.height, bits];
}

/** @param {Field} field */
export function fieldValues({ key, value }) {
  return [new TextEncoder().encode(key), asBytes(value, "a field's value")];
}

/**
 * @param {PageInput | Iterable<PageInput>} pages
 * @param {Value[]} settings They come first.
 * @returns {Generator<Value>}
 */
export function* pagesValues(pages, settings) {
  yield* settings;
  for (const page of isIterable(pages) ? pages : [pages]) {
    yield 1;
    yield* pageValues(page);
  }
  yield 0;
}

/**
 * @param {PageInput | Iterable<PageInput>} pages
 * @returns {pages is Iterable<PageInput>}
 */
function isIterable(pages) {
  return Symbol.iterator in Object(pages);
}

/**
 * @param {PageInput} page
 * @returns {Generator<Value>}
 */
export function* pageValues(page) {
  yield* bitmapValues(page);
  const { paper = WHITE, ink = BLACK, resolution, orientation = 1 } = page;
  for (const color of [paper, ink]) yield* [color?.[0], color?.[1], color?.[2], color?.[3]];
  yield resolution ? 1 : 0;
  if (resolution) {
    for (const ratio of [resolution.x, resolution.y]) yield* [ratio?.[0], ratio?.[1]];
    yield indexOfChoice(UNITS, resolution.unit, "a resolution's unit");
  }
  yield* [orientation, asBytes(page.name ?? NO_BYTES, "a page's name")];
  for (const field of page.metadata ?? []) yield* [1, ...fieldValues(field)];
  yield 0;
}

/**
 * @param {Replies} replies
 * @returns {Attributes}
 */
function takeAttributes(replies) {
  const number = () => replies.number();
  /** @returns {Color} */
  const color = () => [number(), number(), number(), number()];
  return {
    paper: color(),
    ink: color(),
    resolution: number()
      ? { x: [number(), number()], y: [number(), number()], unit: UNITS[number()] }
      : null,
    orientation: number(),
    name: replies.bytes(),
    metadata: takeFields(replies),
  };
}

/** @param {Replies} replies */
export function takeFields(replies) {
  return replies.list(() => ({ key: replies.text(), value: replies.bytes() }));
}

/** @param {Replies} replies */
export function takeBitmap(replies) {
  return { width: replies.number(), height: replies.number(), bits: replies.bytes() };
}

/**
 * @param {Replies} replies
 * @returns {Page}
 */
export function takePage(replies) {
  return { ...takeBitmap(replies), ...takeAttributes(replies) };
}

/**
 * @param {Replies} replies
 * @returns {Header}
 */
export function takeHeader(replies) {
  return {
    index: replies.number(),
    width: replies.number(),
    height: replies.number(),
    placeInGroup: replies.number(),
    packedBytes: replies.number(),
    swapsAxes: replies.number() !== 0,
    ...takeAttributes(replies),
  };
}

/**
 * Each kind of finding has its own property: a page, the index after lost pages, or damage.
 * @template P
 * @param {Replies} replies
 * @param {(replies: Replies) => P} take
 * @returns {{ index?: number, page?: P & { lostTiles: LostTile[] }, lostUpTo?: number, damage?: string }}
 */
export function takeFinding(replies, take) {
  const number = () => replies.number();
  const kind = /** @type {const} */ (["page", "lost pages", "damage"])[number()];
  if (kind === "lost pages") return { lostUpTo: number() };
  if (kind === "damage") return { damage: replies.text() };
  const index = number();
  const page = take(replies);
  const lostTiles = replies.list(() => {
    return { x: number(), y: number(), width: number(), height: number(), cause: replies.text() };
  });
  return { index, page: { ...page, lostTiles } };
}
