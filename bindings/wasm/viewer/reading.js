// Reading an .hci file: the current page, the tools and the keys.

/** @import { Salvage } from "../lib/api.js" */
/** @import { methods } from "./reading-worker.js" */

import { byId, download, make, report } from "./dom.js";
import { Remote } from "./remote.js";
import * as stage from "./stage.js";
import { details, losses, sentence, stem } from "./words.js";

const ZOOM_STEP = Math.SQRT2;
/** Pixels that a wheel or a pinch travels to double the zoom. */
const WHEEL_PER_DOUBLING = 200;

const pageNumber = /** @type {HTMLInputElement} */ (byId("page-number"));

/** @type {Remote<typeof methods> | undefined} */
let worker;
/** @type {Pick<Salvage, "headers" | "damage">} */
let file = { headers: [], damage: [] };
let fileName = "";
let current = 0;

export function stopReading() {
  worker?.stop();
  stage.reset();
}

/**
 * Shows the file's first intact page, or throws if it has no page at all.
 * @param {Blob} blob
 * @param {string} name
 */
export async function read(blob, name) {
  worker = new Remote(new URL("./reading-worker.js", import.meta.url));
  [file, fileName] = [await worker.call("open", blob), name];
  const { headers, damage } = file;
  if (headers.length === 0 && damage.length === 0) {
    throw new Error(
      "it has no stored pages. If a PDF was packed into it as it was, “hcimg restore” gives that back",
    );
  }
  if (headers.length === 0) throw new Error(`no page of it can be read: ${damage[0]}`);

  [byId("welcome").hidden, byId("workspace").hidden] = [true, false];
  pageNumber.max = String(headers.length);
  byId("page-count").textContent = `of ${headers.length}`;
  reportLosses();
  const firstIntact = headers.findIndex((header) => header?.lostTiles.length === 0);
  show(Math.max(firstIntact, 0));
  byId("stage").focus({ preventScroll: true });
}

function reportLosses() {
  const sentences = losses(file);
  if (sentences.length) report(byId("notice"), "This file is damaged.", sentences);
}

/** @param {number} index */
function show(index) {
  const [header, count, remote] = [file.headers[index], file.headers.length, worker];
  const label = `Page ${index + 1} of ${count}`;
  current = index;
  pageNumber.value = String(index + 1);
  byId("status").textContent = label;
  // Unlike `disabled`, this leaves the focus on the button.
  byId("previous").ariaDisabled = String(index === 0);
  byId("next").ariaDisabled = String(index === count - 1);
  byId("save").ariaDisabled = String(!header);
  const rows = header ? details(header) : [];
  byId("details").replaceChildren(
    ...rows.flatMap(([term, value]) => [make("dt", term), make("dd", value)]),
  );
  if (!header || !remote) return stage.showAbsence(`Page ${index + 1} is missing from this file.`);
  stage.show(header, label, async (across, down) => {
    const { pixels, lostTiles } = await remote.call("draw", index, across, down);
    // Decoding can find damage that the checksums of the packed bytes did not.
    if (lostTiles.length > header.lostTiles.length) {
      header.lostTiles = lostTiles;
      reportLosses();
    }
    return pixels;
  });
}

/** @param {number} wanted */
function turnTo(wanted) {
  const index = Math.min(Math.max(wanted, 0), file.headers.length - 1);
  if (Number.isInteger(index) && index !== current) show(index);
  else pageNumber.value = String(current + 1);
}

async function save() {
  if (!worker || !file.headers[current]) return;
  const name = stem(fileName) + (file.headers.length > 1 ? `-${current + 1}` : "");
  try {
    const { bytes, isDamaged } = await worker.call("png", current);
    download(bytes, `${name}${isDamaged ? "-damaged" : ""}.png`);
  } catch (error) {
    const cause = sentence(/** @type {Error} */ (error).message);
    report(byId("notice"), "The page could not be saved.", [cause, ...losses(file)]);
  }
}

/** @type {{ button?: string, keys: string[], act(): void }[]} */
const COMMANDS = [
  { button: "previous", keys: ["pageup", "arrowleft"], act: () => turnTo(current - 1) },
  { button: "next", keys: ["pagedown", "arrowright"], act: () => turnTo(current + 1) },
  { keys: ["home"], act: () => turnTo(0) },
  { keys: ["end"], act: () => turnTo(Infinity) },
  { button: "zoom-in", keys: ["+", "="], act: () => stage.zoomBy(ZOOM_STEP) },
  { button: "zoom-out", keys: ["-"], act: () => stage.zoomBy(1 / ZOOM_STEP) },
  { keys: ["0"], act: () => stage.zoomTo(1) },
  { button: "fit-width", keys: ["w"], act: () => stage.zoomTo("width") },
  { button: "fit-page", keys: ["f"], act: () => stage.zoomTo("page") },
  { button: "save", keys: ["s"], act: save },
];

for (const { button, act } of COMMANDS) if (button) byId(button).addEventListener("click", act);
pageNumber.addEventListener("change", () => turnTo(pageNumber.valueAsNumber - 1));

byId("reader").addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  if (event.target === pageNumber || event.ctrlKey || event.metaKey || event.altKey) return;
  if (key.startsWith("arrow") && stage.scrollsSideways()) return;
  const command = COMMANDS.find(({ keys }) => keys.includes(key));
  if (command) event.preventDefault();
  command?.act();
});

// A pinch on a touchpad arrives as the wheel with Ctrl.
byId("stage").addEventListener("wheel", (event) => {
  if (!event.ctrlKey) return;
  event.preventDefault();
  stage.zoomBy(2 ** (-event.deltaY / WHEEL_PER_DOUBLING), event);
});
