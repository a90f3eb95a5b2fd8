// Takes a file from the picker or from a drop, and hands it to the reader or the packer.

import { byId, reportFailure } from "./dom.js";
import { pack, stopPacking } from "./packing.js";
import { read, stopReading } from "./reading.js";

const SIGNATURE = [0x89, 0x48, 0x43, 0x49];

const picker = /** @type {HTMLInputElement} */ (byId("picker"));
const title = byId("welcome-title");
const invitation = title.textContent;
/** @type {File | undefined} */
let latest;

/**
 * The name counts too, since the start of the file may be what is damaged.
 * @param {File} file
 */
async function isHci(file) {
  const start = new Uint8Array(await file.slice(0, SIGNATURE.length).arrayBuffer());
  return SIGNATURE.every((byte, at) => byte === start[at]) || /\.hci$/i.test(file.name);
}

/** @param {File | undefined} file */
async function take(file) {
  if (!file) return;
  latest = file;
  stopReading();
  stopPacking();
  byId("failure").replaceChildren();
  byId("welcome").hidden = false;
  byId("workspace").hidden = true;
  byId("file-name").textContent = file.name;
  document.title = `${file.name} – hcimg viewer`;
  title.textContent = "Opening…";
  try {
    const isPacked = await isHci(file);
    if (file === latest) await (isPacked ? read(file, file.name) : pack(file));
  } catch (error) {
    if (file !== latest) return;
    title.textContent = invitation;
    reportFailure("There is nothing to show of this file.", error);
  }
}

for (const id of ["open", "choose"]) byId(id).addEventListener("click", () => picker.click());
picker.addEventListener("change", () => {
  take(picker.files?.[0]);
  // Or choosing the same file again would be no change.
  picker.value = "";
});

/** @param {boolean} isTarget */
const markDropTarget = (isTarget) => document.body.classList.toggle("is-drop-target", isTarget);
addEventListener("dragover", (event) => {
  event.preventDefault();
  markDropTarget(true);
});
addEventListener("dragleave", () => markDropTarget(false));
addEventListener("drop", (event) => {
  event.preventDefault();
  markDropTarget(false);
  take(event.dataTransfer?.files[0]);
});
