// Pages and limits as sequences of numbers and byte strings. src/values.rs is the other side,
// and checks the numbers.

/** @import { Attributes, Color, Header, Limits, LostTile, Page, PageInput } from "./api.js" */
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

/**
 * @param {PageInput} page
 * @returns {Generator<Value>}
 */
export function* pageValues(page) {
  const bits = asBytes(page?.bits, "a page's bits");
  const { paper = WHITE, ink = BLACK, resolution, orientation = 1 } = page;
  yield* [page.width, page.height, bits];
  for (const color of [paper, ink]) yield* [color?.[0], color?.[1], color?.[2], color?.[3]];
  yield resolution ? 1 : 0;
  if (resolution) {
    for (const ratio of [resolution.x, resolution.y]) yield* [ratio?.[0], ratio?.[1]];
    yield indexOfChoice(UNITS, resolution.unit, "a resolution's unit");
  }
  yield* [orientation, asBytes(page.name ?? NO_BYTES, "a page's name")];
  for (const { key, value } of page.metadata ?? []) {
    yield* [1, new TextEncoder().encode(key), asBytes(value, "a field's value")];
  }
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
    metadata: replies.list(() => ({ key: replies.text(), value: replies.bytes() })),
  };
}

/**
 * @param {Replies} replies
 * @returns {Page}
 */
export function takePage(replies) {
  const [width, height] = [replies.number(), replies.number()];
  return { width, height, bits: replies.bytes(), ...takeAttributes(replies) };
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
  const [index, page] = [number(), take(replies)];
  const lostTiles = replies.list(() => {
    return { x: number(), y: number(), width: number(), height: number(), cause: replies.text() };
  });
  return { index, page: { ...page, lostTiles } };
}
