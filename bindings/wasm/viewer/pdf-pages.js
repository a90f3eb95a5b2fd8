// A PDF's sheets, through pdf.js. Only this file imports it, and is itself loaded on demand.

/** @import { Pages, Row, Run, Sheet } from "./pages.js" */

import { fetchAsset, startWorker } from "./assets.js";
import { make } from "./dom.js";
import * as pdfjs from "./pdfjs/pdf.js";
import { counted, date, rounded } from "./words.js";

const CSS_PIXELS_A_POINT = 96 / 72;
const MILLIMETRES_A_CSS_PIXEL = 25.4 / 96;
const PRINT_SCALE = 300 / 96;
/** So many pages keep their decoded images, which makes zooming quick. */
const MAX_KEPT_PAGES = 4;
const LETTER = { width: 816, height: 1056 };
/** @type {Record<string, string>} */
const FOLDERS = { cMapUrl: "cmaps", standardFontDataUrl: "standard_fonts", wasmUrl: "wasm" };
const PROPERTIES = {
  Title: "Title",
  Author: "Author",
  Subject: "Subject",
  Keywords: "Keywords",
  Creator: "Made with",
  Producer: "Written by",
  CreationDate: "Created",
};

class BinaryDataFactory {
  /** @param {{ kind: string, filename: string }} request */
  async fetch({ kind, filename }) {
    if (!/^\w[\w.-]*$/.test(filename)) throw new Error("that is no file of the viewer");
    return fetchAsset(`pdfjs/${FOLDERS[kind]}/${filename}`);
  }
}

/**
 * A PDF's scripts never run: the part of pdf.js that could run them is not even shipped.
 * @param {Blob} blob
 * @returns {Promise<{ pages: Pages, details: Row[] }>}
 */
export async function openPdf(blob) {
  const data = await blob.arrayBuffer();
  const port = await startWorker("pdfjs/worker.js");
  const task = pdfjs.getDocument({
    data,
    worker: pdfjs.PDFWorker.create({ port, verbosity: pdfjs.VerbosityLevel.ERRORS }),
    verbosity: pdfjs.VerbosityLevel.ERRORS,
    BinaryDataFactory,
    useWorkerFetch: false,
  });
  const close = () => task.destroy().finally(() => port.terminate());
  /** @type {Promise<never>} */
  const failure = new Promise((_, reject) => {
    port.onerror = () => reject(new Error("a part of the viewer could not be loaded"));
  });
  try {
    const pdf = await Promise.race([task.promise, failure]);
    const indices = Array.from({ length: pdf.numPages }, (_, index) => index);
    const sheets = await Promise.all(indices.map((index) => sheetOf(pdf, index)));
    return { pages: { ...pagesOf(pdf, sheets), close }, details: await detailsOf(pdf) };
  } catch (error) {
    close();
    const isLocked = /** @type {Error} */ (error).name === "PasswordException";
    throw isLocked ? new Error("it needs a password, so download it to open it") : error;
  }
}

/**
 * @param {pdfjs.PDFDocumentProxy} pdf
 * @param {number} index
 * @returns {Promise<Sheet>}
 */
async function sheetOf(pdf, index) {
  try {
    const page = await pdf.getPage(index + 1);
    const { width, height } = page.getViewport({ scale: CSS_PIXELS_A_POINT });
    return { width, height };
  } catch {
    return { ...LETTER, absence: `Page ${index + 1} of this PDF cannot be read.` };
  }
}

/** @param {pdfjs.PDFDocumentProxy} pdf */
async function detailsOf(pdf) {
  const { info } = await pdf.getMetadata();
  const rows = Object.entries(PROPERTIES).map(([key, label]) => {
    const value = String(Reflect.get(info, key) ?? "").trim();
    const time = key === "CreationDate" && pdfjs.PDFDateString.toDateObject(value);
    return [label, time ? date(time) : value];
  });
  return [["Length", counted(pdf.numPages, "page")], ...rows.filter(([, value]) => value)];
}

/**
 * @param {pdfjs.PDFPageProxy} page
 * @param {number} turns
 * @param {number} scale
 */
function viewportOf(page, turns, scale = 1) {
  return page.getViewport({ scale, rotation: (page.rotate + 90 * turns) % 360 });
}

/**
 * @param {pdfjs.PDFDocumentProxy} pdf
 * @param {Sheet[]} sheets
 * @returns {Pages}
 */
function pagesOf(pdf, sheets) {
  /** The least lately drawn is first. @type {pdfjs.PDFPageProxy[]} */
  let kept = [];
  return {
    sheets,
    printScale: PRINT_SCALE,

    async draw(index, { turns, across, down }) {
      const page = await pdf.getPage(index + 1);
      kept = [...kept.filter((other) => other !== page), page];
      if (kept.length > MAX_KEPT_PAGES) kept.shift()?.cleanup();
      const viewport = viewportOf(page, turns, across.whole / viewportOf(page, turns).width);
      const transform = [1, 0, 0, down.whole / viewport.height, -across.start, -down.start];
      const canvas = Object.assign(make("canvas"), { width: across.length, height: down.length });
      await page.render({ canvas, viewport, transform }).promise;
      return canvas;
    },

    async details(index) {
      const { width, height, absence } = sheets[index];
      const sides = [width, height].map((side) => rounded(side * MILLIMETRES_A_CSS_PIXEL));
      return absence ? [] : [["Size", `${sides.join(" × ")} mm`]];
    },

    text: {
      async runs(index) {
        const { items } = await (await pdf.getPage(index + 1)).getTextContent();
        return /** @type {Run[]} */ (items);
      },

      async layer(index, turns, container) {
        const page = await pdf.getPage(index + 1);
        container.style.setProperty("--unit", String(CSS_PIXELS_A_POINT * page.userUnit));
        const textContentSource = await page.getTextContent();
        const viewport = viewportOf(page, turns, CSS_PIXELS_A_POINT);
        const layer = new pdfjs.TextLayer({ textContentSource, container, viewport });
        await layer.render();
        return layer;
      },
    },
  };
}
