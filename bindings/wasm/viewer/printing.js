// Printing: every sheet becomes an image in a part of the page that only the printer sees.

/** @import { Pages } from "./pages.js" */

import { byId, make, reportFailure } from "./dom.js";
import { MAX_CANVAS_SIDE, turned, wholeView } from "./layout.js";

const dialog = /** @type {HTMLDialogElement} */ (byId("preparing"));
const progress = /** @type {HTMLProgressElement} */ (byId("prepared"));
const printout = byId("printout");

export function discardPrintout() {
  dialog.close();
  for (const image of printout.querySelectorAll("img")) URL.revokeObjectURL(image.src);
  printout.replaceChildren();
}

/**
 * @param {Pages} pages
 * @param {number} index
 * @param {number} turns
 */
async function printed(pages, index, turns) {
  const sheet = pages.sheets[index];
  if (sheet.absence) return make("p", sheet.absence);
  const scale = Math.min(pages.printScale, MAX_CANVAS_SIDE / Math.max(sheet.width, sheet.height));
  // Paper stands upright, so a wide sheet is turned to fill it.
  const { width, height } = turned(sheet, turns);
  const onPaper = width > height ? (turns + 3) % 4 : turns;
  const canvas = await pages.draw(index, wholeView(sheet, onPaper, scale));
  /** @type {Blob | null} */
  const png = await new Promise((resolve) => canvas.toBlob(resolve));
  if (!png) throw new Error(`page ${index + 1} is too large`);
  const image = Object.assign(make("img"), { alt: "", src: URL.createObjectURL(png) });
  await new Promise((resolve, reject) => {
    image.onload = resolve;
    image.onerror = () => reject(new Error(`page ${index + 1} could not be prepared`));
  });
  return image;
}

/**
 * @param {Pages} pages
 * @param {number} turns
 */
export async function printPages(pages, turns) {
  discardPrintout();
  const sheets = make("div");
  printout.append(sheets);
  progress.max = pages.sheets.length;
  dialog.showModal();
  const isWanted = () => dialog.open && sheets.isConnected;
  try {
    for (let index = 0; index < pages.sheets.length && isWanted(); index++) {
      progress.value = index;
      sheets.append(await printed(pages, index, turns));
    }
  } catch (error) {
    if (!isWanted()) return;
    discardPrintout();
    reportFailure("The pages could not be printed.", error);
  }
  if (!isWanted()) return;
  dialog.close();
  print();
}

byId("cancel-printing").addEventListener("click", discardPrintout);
dialog.addEventListener("cancel", discardPrintout);
