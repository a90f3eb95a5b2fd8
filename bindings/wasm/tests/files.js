// Pages and files for the tests.

/** @import { Bitmap, Level } from "hcimg" */

import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { encode, open, pack, writePng } from "hcimg";

export const ROOT = new URL("../../../", import.meta.url);

/** @param {string} path From the project's root. */
export function projectFile(path) {
  return new Uint8Array(readFileSync(new URL(path, ROOT)));
}

/** @param {string} text */
export function utf8(text) {
  return new TextEncoder().encode(text);
}

/**
 * @param {number} width
 * @param {number} height
 * @param {(x: number, y: number) => boolean} isInk
 * @returns {Bitmap}
 */
export function bitmap(width, height, isInk) {
  const stride = Math.ceil(width / 8);
  const bits = new Uint8Array(stride * height);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) if (isInk(x, y)) bits[y * stride + (x >> 3)] |= 128 >> (x & 7);
  }
  return { width, height, bits };
}

/**
 * @param {Bitmap} page
 * @param {number} x
 * @param {number} y
 */
export function isInk({ width, bits }, x, y) {
  return (bits[y * Math.ceil(width / 8) + (x >> 3)] & (128 >> (x & 7))) !== 0;
}

/**
 * A page with ink in about an eighth of its pixels, unlike that of any other seed.
 * @param {number} seed
 */
export function speckled(seed, width = 150, height = 100) {
  let state = seed;
  return bitmap(width, height, () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state >>> 29 === 0;
  });
}

/**
 * Packed pages, and where each starts in the file.
 * @param {number} count
 * @param {Level} level
 */
export async function book(count, level = "default") {
  const pages = Array.from({ length: count }, (_, index) => speckled(index));
  const bytes = await encode(pages, { level });
  const starts = [utf8("?HCI1").length];
  for (const { index, packedBytes } of (await open(bytes)).headers) {
    starts.push(starts[index] + packedBytes);
  }
  return { pages, bytes, starts };
}

/** Six pages, of which the second has lost its record, and the fourth some pixels, past mending. */
export async function damagedBook() {
  const { pages, bytes, starts } = await book(6);
  const sound = bytes.slice();
  bytes[starts[1] + 6] ^= 1;
  bytes.fill(0, starts[4] - 60, starts[4] - 20);
  return { pages, bytes, sound };
}

/** A TIFF whose link to a next page leads outside the file, which the reader warns of. */
export function tiffWithBrokenLink() {
  const tiff = projectFile("tests/formats/fixtures/plain/g4.tif");
  const view = new DataView(tiff.buffer);
  const isLittleEndian = tiff[0] === 0x49;
  const directory = view.getUint32(4, isLittleEndian);
  const link = directory + 2 + 12 * view.getUint16(directory, isLittleEndian);
  view.setUint32(link, tiff.length + 1000, isLittleEndian);
  return tiff;
}

/**
 * A PDF with these lines on its sheets, and a script. Each sheet's top left quarter is black, from
 * one of its two images.
 * @param {string[][]} sheets
 */
export function letter(...sheets) {
  const stream = (/** @type {string} */ entries, /** @type {string} */ data) =>
    `<< ${entries} /Length ${data.length} >>\nstream\n${data}\nendstream`;
  const image = "/Subtype /Image /Width 64 /Height 64 /BitsPerComponent 1 /ColorSpace /DeviceGray";
  const firstSheet = 6;
  const kids = sheets.map((_, index) => `${firstSheet + 2 * index} 0 R`);
  const objects = [
    "<< /Type /Catalog /Pages 2 0 R /OpenAction << /S /JavaScript /JS (app.alert\\(1\\)) >> >>",
    `<< /Type /Pages /Count ${kids.length} /Kids [${kids.join(" ")}] >>`,
    "<< /Title (<b id=bold>A letter) >>",
    stream(image, "\0".repeat(512)),
    stream(image, "x".repeat(512)),
    ...sheets.flatMap((lines, index) => [
      `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 300 450] /Contents ${firstSheet + 2 * index + 1} 0 R
      /Resources << /XObject << /A 4 0 R /B 5 0 R >>
      /Font << /F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica >> >> >> >>`,
      stream(
        "",
        `q 150 0 0 225 0 225 cm /A Do Q q 20 0 0 20 270 10 cm /B Do Q
        BT /F 12 Tf 14 TL 30 100 Td ${lines.map((line) => `(${line}) '`).join(" ")} ET`,
      ),
    ]),
  ];
  let pdf = "%PDF-1.4\n";
  let table = `xref\n0 ${objects.length + 1}\n0000000000 65535 f \n`;
  for (const [index, object] of objects.entries()) {
    table += `${String(pdf.length).padStart(10, "0")} 00000 n \n`;
    pdf += `${index + 1} 0 obj\n${object}\nendobj\n`;
  }
  const trailer = `trailer\n<< /Size ${objects.length + 1} /Root 1 0 R /Info 3 0 R >>`;
  return utf8(`${pdf}${table}${trailer}\nstartxref\n${pdf.length}\n%%EOF\n`);
}

/** Four sources in one file, of which the PNG is kept as a page and the others exactly. */
export async function mixedBundle() {
  const files = {
    "notes.txt": utf8("only some words"),
    "scan.tif": projectFile("tests/formats/fixtures/three-pages.tif"),
    "letter.pdf": letter(["Dear reader"], ["Yours truly"]),
    "drawing.png": await writePng(speckled(7)),
  };
  const parts = [];
  for (const [name, bytes] of Object.entries(files)) {
    parts.push((await pack(bytes, { name, keep: name.endsWith("png") ? "pages" : "all" })).bytes);
  }
  return { files, parts, bytes: new Uint8Array(Buffer.concat(parts)) };
}

/**
 * @param {string} code
 * @param {RegExp} message
 */
export const failure = (code, message) => ({ name: "HcimgError", code, message });

/** @param {Uint8Array} bytes */
export const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
