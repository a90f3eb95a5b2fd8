// The pages that an .hci file stores of one source.

/** @import { Header, Source } from "../lib/api.js" */
/** @import { Pages, Sheet } from "./pages.js" */
/** @import { OpenFile } from "./reading.js" */

import { MAX_SHOWN_FIELDS, pageDetails } from "./details.js";
import { download, make } from "./dom.js";

const OPAQUE = 65535;
const EXTENSIONS = { PNG: "png", TIFF: "tif", PBM: "pbm", BMP: "bmp", PDF: "pdf" };
/** For a missing page that has no neighbour to take a shape from. */
const PLAIN_SHEET = { width: 1000, height: 1414 };

/**
 * At 100%, the shorter side of a pixel has length 1.
 * @param {Header} header
 * @returns {Sheet}
 */
function sheetOf({ resolution, swapsAxes, paper, ink, ...bitmap }) {
  const [x, y] = resolution ? [resolution.x, resolution.y].map(([n, d]) => n / d) : [1, 1];
  const sides = [bitmap.width * Math.max(y / x, 1), bitmap.height * Math.max(x / y, 1)];
  const [width, height] = swapsAxes ? sides.reverse() : sides;
  return { width, height, isTranslucent: paper[3] < OPAQUE || ink[3] < OPAQUE };
}

/**
 * @param {OpenFile} file
 * @param {Source} source
 * @param {string} name For downloads, with no extension.
 * @returns {Pages}
 */
export function storedPages(file, { firstPage, pageCount }, name) {
  const headers = file.headers.slice(firstPage, firstPage + pageCount);
  const present = headers.find((header) => header);
  const { width, height } = present ? sheetOf(present) : PLAIN_SHEET;
  return {
    sheets: Array.from({ length: pageCount }, (_, index) => {
      const header = headers[index];
      const absence = `Page ${index + 1} is missing from this file.`;
      return header ? sheetOf(header) : { width, height, absence };
    }),
    printScale: 1,

    async draw(index, view) {
      const { pixels, lostTiles } = await file.worker.call("draw", firstPage + index, view);
      const header = headers[index];
      // Decoding can find damage that the checksums of the packed bytes did not.
      if (header && lostTiles.length > header.lostTiles.length) {
        header.lostTiles = lostTiles;
        file.reportLosses();
      }
      const image = new ImageData(pixels, view.across.length);
      const canvas = Object.assign(make("canvas"), { width: image.width, height: image.height });
      canvas.getContext("2d")?.putImageData(image, 0, 0);
      return canvas;
    },

    async details(index) {
      const header = headers[index];
      if (!header) return [];
      const fields = header.metadata.slice(0, MAX_SHOWN_FIELDS);
      return pageDetails(header, await file.worker.call("showTags", fields));
    },

    async savePng(index) {
      const { bytes, isDamaged } = await file.worker.call("write", [firstPage + index], "PNG");
      const number = pageCount > 1 ? `-${index + 1}` : "";
      download(bytes, `${name}${number}${isDamaged ? "-damaged" : ""}.png`);
    },
  };
}

/**
 * Downloads pages as one file, in their source's own format if that can be written.
 * @param {OpenFile} file
 * @param {Source} source
 * @param {number[]} indices
 * @param {string} name With no extension.
 */
export async function downloadPages(file, source, indices, name) {
  /** @type {(keyof typeof EXTENSIONS)[]} */
  const formats = ["TIFF", "PBM", "PDF"];
  if (indices.length === 1) formats.unshift("PNG", "BMP");
  const format = formats.find((known) => known === source.format) ?? formats[0];
  const { bytes, isDamaged } = await file.worker.call("write", indices, format);
  const mark = isDamaged || source.state === "damaged" ? "-damaged" : "";
  download(bytes, `${name}${mark}.${EXTENSIONS[format]}`);
}
