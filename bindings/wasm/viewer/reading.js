// Opening an .hci file: mending it if need be, and saying what it has lost.

/** @import { Contents } from "./losses.js" */
/** @import { methods } from "./reading-worker.js" */

import { byId, download, make, makeButton, report, reportFailure } from "./dom.js";
import { losses } from "./losses.js";
import { Remote } from "./remote.js";
import { closeSources, showSources } from "./sources.js";
import { stem } from "./words.js";

/**
 * @typedef {object} Handle
 * @property {string} name
 * @property {Remote<typeof methods>} worker
 * @property {() => void} reportLosses To be called when decoding has found more.
 * @typedef {Contents & Handle} OpenFile
 */

const notice = byId("notice");

/** @type {Remote<typeof methods> | undefined} */
let latest;

export function stopReading() {
  latest?.stop();
  closeSources();
  notice.replaceChildren();
}

/**
 * Shows the file, or throws if nothing of it can be had.
 * @param {Blob} blob
 * @param {string} name
 * @param {Blob} [mended] What a damaged `blob` once was, if that is known already.
 */
export async function read(blob, name, mended) {
  /** @type {Remote<typeof methods>} */
  const worker = new Remote("reading-worker.js");
  latest = worker;
  let contents = await worker.call("open", mended ?? blob);
  if (losses(contents).length) {
    byId("welcome-title").textContent = "Mending…";
    mended = await worker.call("repair", blob).catch(() => undefined);
    if (mended) contents = await worker.call("open", mended);
  }
  if (contents.sources.length === 0) {
    const [cause] = losses(contents);
    throw new Error(cause ? `no page of it can be read. ${cause.slice(0, -1)}` : "it is empty");
  }

  /** @type {OpenFile} */
  const file = { ...contents, name, worker, reportLosses: () => reportLosses(file, blob) };
  if (mended) reportMending(mended, name);
  file.reportLosses();
  byId("welcome").hidden = true;
  byId("workspace").hidden = false;
  showSources(file);
}

/**
 * @param {Blob} mended
 * @param {string} name
 */
function reportMending(mended, name) {
  const save = () => download(mended, `${stem(name)}-mended.hci`);
  notice.replaceChildren(
    make("b", "This file was damaged, and has been mended."),
    make("p", "Nothing is lost. The file on your disk is still damaged, so keep the mended one."),
    makeButton("Save the mended file", save),
  );
}

/**
 * @param {OpenFile} file
 * @param {Blob} blob
 */
function reportLosses(file, blob) {
  const sentences = losses(file);
  if (sentences.length === 0) return;
  report(notice, "This file is damaged, and cannot be mended by itself.", sentences);
  const picker = Object.assign(make("input"), { type: "file" });
  picker.addEventListener("change", () => mendFromCopy(file, blob, picker.files?.[0]));
  notice.append(makeButton("Mend it from another copy…", () => picker.click()));
}

/**
 * @param {OpenFile} file
 * @param {Blob} blob
 * @param {Blob} [copy]
 */
async function mendFromCopy({ worker, name }, blob, copy) {
  byId("failure").replaceChildren();
  try {
    const mended = await worker.call("repair", blob, copy);
    stopReading();
    await read(blob, name, mended);
  } catch (error) {
    reportFailure("That copy did not mend it.", error);
  }
}
