// Sizes, attributes and damage, in words.

/** @import { Color, Field, Header, Salvage } from "../lib/api.js" */

/** Enough for a caption or a note. One field may hold megabytes. */
const MAX_SHOWN_BYTES = 2000;
const MAX_SHOWN_FIELDS = 100;
const INCHES = { aspect: undefined, inch: 1, centimeter: 1 / 2.54, meter: 1 / 0.0254 };
/** What is done to the bitmap, by its orientation from 2. */
const TURNS = [
  "Mirrored",
  "Turned half round",
  "Flipped",
  "Transposed",
  "Turned clockwise",
  "Transposed and turned half round",
  "Turned anticlockwise",
];

/** @param {number} value */
export function rounded(value) {
  const digits = value < 10 ? { maximumSignificantDigits: 2 } : { maximumFractionDigits: 0 };
  return value.toLocaleString("en", digits);
}

/** @param {number} bytes */
export function size(bytes) {
  if (bytes < 1000) return `${bytes} bytes`;
  return bytes < 999_950 ? `${(bytes / 1e3).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(2)} MB`;
}

/** @param {string} text */
export function sentence(text) {
  return `${text.charAt(0).toUpperCase()}${text.slice(1)}.`;
}

/** @param {string} name */
export function stem(name) {
  return name.replace(/(?<=.)\.[^.]*$/, "");
}

/** @param {Uint8Array} bytes */
function text(bytes) {
  const shown = new TextDecoder().decode(bytes.subarray(0, MAX_SHOWN_BYTES));
  return bytes.length > MAX_SHOWN_BYTES ? `${shown}…` : shown;
}

/** @param {Color} color */
function hex(color) {
  const pairs = color.map((channel) =>
    Math.round(channel / 257)
      .toString(16)
      .padStart(2, "0"),
  );
  return `#${pairs.join("").replace(/ff$/, "")}`;
}

/** @param {Field} field */
function fieldRow({ key, value }) {
  const label = text(new TextEncoder().encode(key.replace(/^text:/, "")));
  return [label, key.startsWith("text:") ? text(value) : size(value.length)];
}

/**
 * A page's attributes, as pairs of a label and a value.
 * @param {Header} header
 */
export function details({ name, width, height, resolution, orientation, metadata, ...header }) {
  const rows = name.length ? [["Name", text(name)]] : [];
  rows.push(["Pixels", `${rounded(width)} × ${rounded(height)}`]);
  if (resolution) {
    const inches = INCHES[resolution.unit];
    const [x, y] = [resolution.x, resolution.y].map(([n, d]) => rounded(n / d / (inches ?? 1)));
    rows.push(["Resolution", inches ? `${x === y ? x : `${x} × ${y}`} dpi` : `${x} : ${y}`]);
  }
  if (orientation > 1) rows.push(["Shown", TURNS[orientation - 2]]);
  const colors = `${hex(header.ink)} on ${hex(header.paper)}`;
  if (colors !== "#000000 on #ffffff") rows.push(["Colours", colors]);
  rows.push(...metadata.slice(0, MAX_SHOWN_FIELDS).map(fieldRow));
  const unshown = metadata.length - MAX_SHOWN_FIELDS;
  return unshown > 0 ? [...rows, ["More fields", `${unshown}`]] : rows;
}

/**
 * Such as "Pages 2, 5–7 are", or nothing if no page passes the test.
 * @param {Salvage["headers"]} headers
 * @param {(header: Salvage["headers"][number]) => unknown} test
 */
function subject(headers, test) {
  /** @type {number[][]} */
  const runs = [];
  headers.forEach((header, index) => {
    if (!test(header)) return;
    const run = runs.at(-1);
    if (run?.[1] === index) run[1]++;
    else runs.push([index + 1, index + 1]);
  });
  const list = runs.map(([first, last]) => (first === last ? first : `${first}–${last}`));
  if (runs.length === 1 && runs[0][0] === runs[0][1]) return `Page ${list[0]} is`;
  return runs.length ? `Pages ${list.join(", ")} are` : "";
}

/**
 * All that is wrong with a file, in sentences.
 * @param {Pick<Salvage, "headers" | "damage">} file
 */
export function losses({ headers, damage }) {
  const missing = subject(headers, (header) => !header);
  const damaged = subject(headers, (header) => header?.lostTiles.length);
  return [
    missing && `${missing} missing.`,
    damaged && `${damaged} damaged. Stripes cover what is lost, and the rest is exact.`,
    ...damage.map(sentence),
  ].filter(Boolean);
}
