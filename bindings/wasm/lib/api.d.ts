/** Red, green, blue and alpha, each from 0 to 65535, not premultiplied. */
export type Color = [number, number, number, number];

/** An exact fraction. Neither part may be zero. */
export type Ratio = [numerator: number, denominator: number];

/** Pixels per unit along the bitmap's rows (`x`) and columns (`y`). */
export interface Resolution {
  x: Ratio;
  y: Ratio;
  /** With `"aspect"`, only the pixels' shape is known. */
  unit: "aspect" | "inch" | "centimeter" | "meter";
}

/** One item of metadata. */
export interface Field {
  /** What the value is, such as `text:Title` or `icc`. */
  key: string;
  value: Uint8Array;
}

/** Everything about a page but its pixels. */
export interface Attributes {
  /** The colour of clear bits. White by default. */
  paper: Color;
  /** The colour of set bits. Black by default. */
  ink: Color;
  resolution: Resolution | null;
  /** How to turn the bitmap upright, from 1 to 8 as in TIFF and Exif. 1 by default. */
  orientation: number;
  /** In a bundle, the source's path. It need not be UTF-8: never use it as a path unchecked. */
  name: Uint8Array;
  /** In order. A key may repeat. */
  metadata: Field[];
}

/** Pixels as they were scanned, before the orientation is applied. */
export interface Bitmap {
  width: number;
  height: number;
  /** Rows of `Math.ceil(width / 8)` bytes. The leftmost pixel is the highest bit, and 1 is ink. */
  bits: Uint8Array;
}

export interface Page extends Bitmap, Attributes {}

/** A page to be written, whose attributes may be left out. */
export type PageInput = Bitmap & Partial<Attributes>;

/** What is known of a page without decoding it. */
export interface Header extends Attributes {
  /** The page's place in the file, from 0. */
  index: number;
  width: number;
  height: number;
  /** How many of the pages before it must be decoded first. Only "best" makes it more than 0. */
  placeInGroup: number;
  /** The bytes that the page takes in the file. */
  packedBytes: number;
}

/** A rectangle of the bitmap, measured from its top left corner. */
export interface Region {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** The most that a file may ask for. For files from strangers, set what you can afford. */
export interface Limits {
  /** Pixels in a page. The default is 2³², which takes 512 MiB. */
  maxPixels?: number;
  /** Pages in a file. The default is 2²⁰. */
  maxPages?: number;
}

export type Level = "fast" | "default" | "best";

export interface EncodeOptions extends Limits {
  level?: Level;
}

/** A whole file. It is not copied, so leave it unchanged for as long as its pages are read. */
export type Bytes = ArrayBuffer | ArrayBufferView;

/** An `.hci` file whose pages are decoded on demand. It needs no closing. */
export interface Document extends Iterable<Page> {
  readonly headers: readonly Header[];
  /** Decodes a page, or only the tiles under a region, which is cut down to fit. */
  page(index: number, region?: Region): Page;
}

/** A part of a page whose pixels could not be had. It is drawn as diagonal stripes. */
export interface LostTile extends Region {
  /** For people. */
  cause: string;
}

/** What is left of an `.hci` file that may be damaged. */
export interface Salvage {
  /** One for each page, with `null` where the page is gone altogether. */
  readonly headers: readonly ((Header & { lostTiles: LostTile[] }) | null)[];
  /** Damage outside any known page, in words for people. */
  readonly damage: readonly string[];
  /** Decodes a page that has a header. All pixels outside its lost tiles are exact. */
  page(index: number): Page & { lostTiles: LostTile[] };
}

/** The pages of an image file, read as they are iterated. The lists are whole after the last. */
export interface ImageFile extends Iterable<Page> {
  /** Such as "PNG" or "TIFF". */
  readonly format: string;
  /** Where pixels are a guess, or image data was left out. Always show these. */
  readonly warnings: readonly string[];
  /** What else the file holds that its pages do not, as noun phrases. */
  readonly unstored: readonly string[];
}

/**
 * - `invalid`: the input is damaged, cut short, or not the kind of file expected.
 * - `unsupported`: it was made by a newer hcimg, or has more than two colours.
 * - `limit`: it is past one of the limits, or memory is short.
 * - `usage`: the caller asked for something impossible.
 * - `internal`: a module could not be loaded, ran out of memory, or has a bug.
 */
export type ErrorCode = "invalid" | "unsupported" | "limit" | "usage" | "internal";

/** Why a call failed. The message is for people, and may be reworded. */
export class HcimgError extends Error {
  constructor(code: ErrorCode, message: string, options?: { cause?: unknown });
  readonly code: ErrorCode;
}

/** Packs a page, or pages, as an `.hci` file. */
export function encode(
  pages: PageInput | Iterable<PageInput>,
  options?: EncodeOptions,
): Promise<Uint8Array<ArrayBuffer>>;

/** Decodes an `.hci` file of exactly one page. */
export function decode(bytes: Bytes, limits?: Limits): Promise<Page>;

/** Lists an `.hci` file's pages. Their pixels are checked when they are decoded. */
export function open(bytes: Bytes, limits?: Limits): Promise<Document>;

/** Like `open`, but checks all the file's checksums at once, and goes on past damage. */
export function salvage(bytes: Bytes, limits?: Limits): Promise<Salvage>;

/** Opens a two-coloured PNG or TIFF, or a file in another format that hcimg reads. */
export function readImage(bytes: Bytes, limits?: Limits): Promise<ImageFile>;

/** Writes a page as a PNG, upright and with its colours, resolution and text. */
export function writePng(page: PageInput): Promise<Uint8Array<ArrayBuffer>>;
