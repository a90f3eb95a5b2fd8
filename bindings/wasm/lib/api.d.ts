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
  /** Whether its orientation makes width and height, and the two resolutions, change places. */
  swapsAxes: boolean;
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

export interface PackOptions extends EncodeOptions {
  /** The source's file name. Its last part is stored. */
  name?: string;
  /**
   * - `all`, the default: the very bytes of any file.
   * - `exact`: the same, but a file that is no black-and-white image or PDF is refused.
   * - `auto`: as `hcimg pack` does. The bytes of a PDF and of most TIFFs, and otherwise the pages.
   * - `pages`: only the pages, with their metadata.
   */
  keep?: "all" | "exact" | "auto" | "pages";
}

/** An `.hci` file, and what became of the source in it. */
export interface Packed {
  bytes: Uint8Array<ArrayBuffer>;
  /** What the source turned out to be, such as "PDF" or "TIFF", or else "other". */
  format: string;
  pageCount: number;
  /** Whether the source can be restored byte for byte. */
  isExact: boolean;
  /** Where pixels are a guess, or pages were left out. Unless it is exact, always show these. */
  warnings: string[];
  /** What the source holds and its pages do not, as noun phrases. An exact file has it all. */
  unstored: string[];
}

/** What is known of a source that was kept byte for byte. */
export interface Recipe {
  /** The source's length in bytes. */
  length: number;
  /** In hexadecimal, as `sha256sum` gives it. */
  sha256: string;
  /** How many of its pages or images are not among the stored pages, such as those in colour. */
  carriedImages: number;
  /** Whether it has anything that the stored pages lack: such images, a PDF's text, or metadata. */
  holdsMore: boolean;
}

/** A file that was packed, or a run of pages whose source is not known. */
export interface Source {
  /** Its name or, in a bundle, its path. It may be empty or hold any bytes: never use it as a path unchecked. */
  name: Uint8Array;
  /** Such as "PDF" or "TIFF", if it is an image format. */
  format: string | null;
  /** Whether its very bytes can be had, or only its pages were kept, or less is left than was kept. */
  state: "exact" | "pages" | "damaged";
  /** The index of its first stored page. A PDF's stored pages are its images, not its sheets. */
  firstPage: number;
  pageCount: number;
  /** Its date and permissions, as `file:modified` and `file:mode`, if they were kept. */
  metadata: Field[];
  recipe: Recipe | null;
}

/** An `.hci` file, seen as the files that were packed into it. It needs no closing. */
export interface Archive {
  readonly sources: readonly Source[];
  /** The bytes of an exact source, checked against its SHA-256. Ascending order is the quickest. */
  restore(index: number): Promise<Uint8Array<ArrayBuffer>>;
}

export interface ArchiveOptions extends Limits {
  /**
   * Checks all the file's checksums at once, and goes on past damage. A source that lay wholly
   * within the damage is not listed; `salvage` reports every loss.
   */
  mayBeDamaged?: boolean;
}

export interface RepairOptions extends Limits {
  /** Another copy of the same file, which may be damaged in other places. */
  copy?: ArrayBuffer | ArrayBufferView;
}

/**
 * A whole file. It is not copied, so leave it unchanged for as long as it is read. In a browser's
 * worker a `Blob` or `File` is read piece by piece, and elsewhere all at once.
 */
export type Bytes = ArrayBuffer | ArrayBufferView | Blob;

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

/** Packs a file with the recipe that gives it back byte for byte. */
export function pack(bytes: Bytes, options?: PackOptions): Promise<Packed>;

/** Gives back the one file that was packed into an `.hci` file, checked against its SHA-256. */
export function restore(bytes: Bytes, limits?: Limits): Promise<Uint8Array<ArrayBuffer>>;

/** Lists the sources of an `.hci` file, and decodes nothing until one is restored. */
export function openArchive(bytes: Bytes, options?: ArchiveOptions): Promise<Archive>;

/**
 * Gives exactly the bytes that a damaged `.hci` file once had, or fails as `invalid`. One wrong byte
 * in each record and tile can be mended; wider damage needs a copy. A sound file comes back as it is.
 */
export function repair(bytes: Bytes, options?: RepairOptions): Promise<Uint8Array<ArrayBuffer>>;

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

/** Writes pages in another format. A PNG or a BMP holds only one. */
export function writeImage(
  pages: PageInput | Iterable<PageInput>,
  format: "PNG" | "TIFF" | "PBM" | "BMP" | "PDF",
): Promise<Uint8Array<ArrayBuffer>>;

/** An upright copy of a bitmap that has this orientation. */
export function upright(bitmap: Bitmap, orientation: number): Promise<Bitmap>;

/** A `tiff:` field's tag by name, and its value as text; or `null` if the field holds no tag. */
export function showTiffField(field: Field): Promise<{ name: string; value: string } | null>;
