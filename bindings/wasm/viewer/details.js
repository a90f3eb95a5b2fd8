// What is known of a source and of a page, in words.

/** @import { Color, Field, Header, Source } from "../lib/api.js" */
/** @import { Row } from "./pages.js" */

/** @typedef {{ name: string, value: string } | null} Tag */

import { date, rounded, size, text } from "./words.js";

export const MAX_SHOWN_FIELDS = 100;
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
const STATES = { exact: "Byte for byte", pages: "The pages only", damaged: "Damaged" };
/** PNG stores its gamma times this. */
const GAMMA_UNIT = 100_000;

/** Blocks that are known by their purpose and their size. */
const BLOCKS = new Map([
  ["icc", "Colour profile"],
  ["xmp", "XMP metadata"],
  ["exif", "Exif metadata"],
  ["png:cHRM", "Primary colours"],
  ["png:sRGB", "sRGB marker"],
  ["png:sCAL", "Physical scale"],
]);
/** They only say how a TIFF is to be written again, or belong to the source and not the page. */
const UNSHOWN = /^(file:|tiff:(palette-times-256|ink-is-zero)$)/;

/** Tags whose numbers have a meaning. @type {Map<string, (numbers: number[]) => Row>} */
const TAGS = new Map([
  ["NewSubfileType", ([flags]) => ["Kind", subfileKind(flags)]],
  ["SubfileType", ([kind]) => ["Kind", subfileKind(kind - 1)]],
  ["PageNumber", ([at, count]) => ["Numbered", count ? `${at + 1} of ${count}` : `${at + 1}`]],
  [
    "CleanFaxData",
    ([state]) => ["Fax lines", ["Clean", "Corrected", "Uncorrected"][state] ?? `${state}`],
  ],
]);

/** @param {number} flags As in TIFF's NewSubfileType. */
function subfileKind(flags) {
  const kinds = ["Reduced copy", "Page of a document", "Mask"];
  return kinds.filter((_, bit) => flags & (1 << bit)).join(", ") || "Whole image";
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

/**
 * "BadFaxLines" becomes "Bad fax lines".
 * @param {string} name
 */
function spaced(name) {
  const words = name.replace(/(?<=[a-z])[A-Z](?=[a-z])/g, (initial) => ` ${initial.toLowerCase()}`);
  return words.replace(/^tag/, "TIFF tag").replaceAll("/", ": ");
}

/** @param {string} long */
const cut = (long) => text(new TextEncoder().encode(long));

/**
 * @param {Field} field
 * @param {Tag} tag
 * @returns {Row}
 */
function fieldRow({ key, value }, tag) {
  if (tag) {
    const numbers = tag.value.split(", ").map(Number);
    const meaning = numbers.every(Number.isInteger) && TAGS.get(tag.name)?.(numbers);
    return meaning || [spaced(tag.name), cut(tag.value)];
  }
  if (key.startsWith("text:")) return [cut(key.replace("text:", "")), text(value)];
  const view = new DataView(value.buffer, value.byteOffset, value.length);
  if (key === "png:gAMA" && value.length === 4) {
    return ["Gamma", rounded(GAMMA_UNIT / view.getUint32(0))];
  }
  if (key === "png:tIME" && value.length === 7) {
    const [month, ...rest] = value.subarray(2);
    return ["Changed", date(new Date(Date.UTC(view.getUint16(0), month - 1, ...rest)))];
  }
  if (key === "background" && value.length === 6) {
    return ["Background", hex([view.getUint16(0), view.getUint16(2), view.getUint16(4), 65535])];
  }
  return [BLOCKS.get(key) ?? cut(key.replace(/^png:/, "PNG chunk ")), size(value.length)];
}

/**
 * @param {Header} header
 * @param {Tag[]} tags What the library makes of each field that is to be shown.
 */
export function pageDetails({ width, height, resolution, orientation, metadata, ...header }, tags) {
  const rows = [["Pixels", `${rounded(width)} × ${rounded(height)}`]];
  if (resolution) {
    const inches = INCHES[resolution.unit];
    const [x, y] = [resolution.x, resolution.y].map(([n, d]) => rounded(n / d / (inches ?? 1)));
    if (inches) rows.push(["Resolution", `${x === y ? x : `${x} × ${y}`} dpi`]);
    else if (x !== y) rows.push(["Pixel shape", `${y} wide to ${x} high`]);
  }
  if (orientation > 1) rows.push(["Shown", TURNS[orientation - 2]]);
  const colors = `${hex(header.ink)} on ${hex(header.paper)}`;
  if (colors !== "#000000 on #ffffff") rows.push(["Colours", colors]);
  for (const [at, tag] of tags.entries()) {
    if (!UNSHOWN.test(metadata[at].key)) rows.push(fieldRow(metadata[at], tag));
  }
  const unshown = metadata.length - tags.length;
  return unshown > 0 ? [...rows, ["More fields", `${unshown}`]] : rows;
}

/**
 * @param {Source} source
 * @param {Row[]} own What it says of itself.
 */
export function sourceDetails({ name, format, state, recipe, metadata }, own = []) {
  const seconds = metadata.find(({ key }) => key === "file:modified")?.value;
  const modified = new Date(seconds ? Number(text(seconds)) * 1000 : Number.NaN);
  return [
    ["Name", text(name)],
    ["Format", [format, recipe && size(recipe.length)].filter(Boolean).join(", ")],
    ["Modified", Number.isNaN(modified.getTime()) ? "" : date(modified)],
    ...own,
    ["Kept", STATES[state]],
    ["SHA-256", recipe?.sha256 ?? ""],
  ].filter(([, value]) => value);
}
