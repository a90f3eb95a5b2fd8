// Packing an image or a PDF at each level, with the sizes and the downloads.

/** @import { Packed } from "../lib/api.js" */
/** @import { methods } from "./packing-worker.js" */

import { byId, download, make, makeButton, report } from "./dom.js";
import { read } from "./reading.js";
import { Remote } from "./remote.js";
import { rounded, size, stem } from "./words.js";

const LEVELS = /** @type {const} */ ({ fast: "Fast", default: "Default", best: "Best" });

/** @type {Remote<typeof methods> | undefined} */
let worker;

export function stopPacking() {
  worker?.stop();
  byId("packing").hidden = true;
}

/** @param {string} name */
function makeRow(name) {
  const title = make("b", name);
  const figure = make("span", "waiting…");
  const bar = make("div");
  bar.className = "bar";
  return { title, figure, bar, element: make("li", title, figure, bar), bytes: 0 };
}

/**
 * Shows the pages as soon as the quickest level is done. Throws if the file cannot be read.
 * @param {File} file
 */
export async function pack(file) {
  worker = new Remote("packing-worker.js");
  const source = { ...makeRow("Source"), bytes: file.size };
  source.figure.textContent = size(file.size);
  const rows = [source, ...Object.values(LEVELS).map(makeRow)];
  byId("sizes").replaceChildren(...rows.map((row) => row.element));

  const levels = /** @type {(keyof typeof LEVELS)[]} */ (Object.keys(LEVELS));
  for (const [at, level] of levels.entries()) {
    const row = rows[at + 1];
    const isFirst = at === 0;
    worker.onProgress = (progress) => {
      row.figure.textContent = progress;
    };
    const packed = await worker.call("pack", file, level).catch((error) => {
      if (isFirst) throw error;
      row.figure.textContent = error.message;
    });
    if (!packed) continue;

    row.bytes = packed.bytes.length;
    row.figure.textContent = `${size(row.bytes)} · ${rounded((row.bytes / file.size) * 100)}%`;
    const name = `${stem(file.name)}.hci`;
    const button = makeButton("Download", () => download(packed.bytes, name));
    button.ariaLabel = `Download ${level}`;
    row.element.append(button);
    const largest = Math.max(...rows.map(({ bytes }) => bytes));
    for (const { bar, bytes } of rows) bar.style.width = `${(bytes / largest) * 100}%`;
    byId("status").textContent = `${LEVELS[level]}: ${size(row.bytes)}`;

    if (isFirst) {
      source.title.textContent = packed.format;
      showOmissions(packed);
      await read(new Blob([packed.bytes]), file.name);
    }
  }
}

/** @param {Packed} packed */
function showOmissions({ isExact, warnings, unstored }) {
  byId("is-exact").hidden = !isExact;
  byId("is-pages-only").hidden = isExact;
  report(byId("warnings"), "Keep your file: a download falls short of it.", warnings);
  byId("warnings").hidden = isExact || warnings.length === 0;
  byId("unstored").textContent = `Also left out: ${unstored.join("; ")}.`;
  byId("unstored").hidden = isExact || unstored.length === 0;
  byId("packing").hidden = false;
}
