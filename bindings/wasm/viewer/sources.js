// The files that were packed into an .hci: choosing one, showing it, and downloading it.

/** @import { Source } from "../lib/api.js" */
/** @import { OpenFile } from "./reading.js" */

import { sourceDetails } from "./details.js";
import { byId, describe, download, make, makeButton, reportFailure } from "./dom.js";
import * as reader from "./reader.js";
import { downloadPages, storedPages } from "./stored-pages.js";
import { counted, sentence, size, stem, text } from "./words.js";

/** Beyond so many, the filter is the way to a file. */
const MAX_LISTED = 500;
const MIN_FILTERED = 10;

const filter = /** @type {HTMLInputElement} */ (byId("filter"));
const downloadButton = byId("download");
const note = byId("source-note");

/**
 * The chosen source, and its bytes once they have been asked for.
 * @typedef {{ file: OpenFile, index: number, source: Source, original?: Promise<Blob> }} Choice
 * @type {Choice | undefined}
 */
let chosen;

export function closeSources() {
  chosen = undefined;
  downloadButton.hidden = true;
  downloadButton.ariaDisabled = "false";
  reader.showMessage("");
}

/** @param {OpenFile} file */
export function showSources(file) {
  const { sources } = file;
  byId("files").hidden = sources.length === 1;
  byId("files-title").textContent = counted(sources.length, "file");
  filter.hidden = sources.length < MIN_FILTERED;
  filter.value = "";
  const viewable = sources.filter(({ format, pageCount }) => format === "PDF" || pageCount);
  const first = viewable.find(({ state }) => state !== "damaged") ?? viewable[0] ?? sources[0];
  choose(file, sources.indexOf(first)).then(reader.focus);
  listSources();
}

function listSources() {
  if (!chosen) return;
  const { file } = chosen;
  const wanted = filter.value.toLowerCase();
  const matching = [...file.sources.entries()].filter(([, { name }]) =>
    text(name).toLowerCase().includes(wanted),
  );
  const items = matching.slice(0, MAX_LISTED).map(([index]) => makeItem(file, index));
  byId("file-list").replaceChildren(...items);
  byId("file-list").scrollTop = 0;
  const unlisted = matching.length - items.length;
  byId("unlisted").textContent = unlisted ? `${unlisted} more. Type a name to find one.` : "";
}

/**
 * @param {OpenFile} file
 * @param {number} index
 */
function makeItem(file, index) {
  const { name, state, recipe, pageCount } = file.sources[index];
  const button = makeButton("", () => {
    byId("file-list").querySelector("[aria-current=true]")?.removeAttribute("aria-current");
    button.ariaCurrent = "true";
    choose(file, index);
  });
  const extent = recipe ? size(recipe.length) : counted(pageCount, "page");
  button.append(
    make("bdi", text(name) || "Pages with no name"),
    make("small", state === "damaged" ? "damaged" : extent),
  );
  button.classList.toggle("is-damaged", state === "damaged");
  if (index === chosen?.index) button.ariaCurrent = "true";
  return make("li", button);
}

/**
 * @param {OpenFile} file
 * @param {number} index
 */
async function choose(file, index) {
  const source = file.sources[index];
  const choice = { file, index, source };
  chosen = choice;
  const isExact = source.state === "exact";
  downloadButton.hidden = !isExact && presentPages(choice).length === 0;
  downloadButton.textContent = isExact ? "Download original" : "Download pages";
  describe(byId("source-details"), sourceDetails(source));
  if (!isExact || source.format !== "PDF") return showStored(choice, shortfall(source));

  note.textContent = "";
  reader.showMessage("Restoring the PDF…");
  try {
    const [{ openPdf }, blob] = await Promise.all([import("./pdf-pages.js"), original(choice)]);
    const { pages, details } = await openPdf(blob);
    if (choice !== chosen) return pages.close?.();
    describe(byId("source-details"), sourceDetails(source, details));
    reader.show(pages);
  } catch (error) {
    const cause = sentence(/** @type {Error} */ (error).message.replace(/\.$/, ""));
    const rest = source.pageCount ? " These are its stored images, and not its sheets." : "";
    if (choice === chosen) showStored(choice, `This PDF cannot be shown. ${cause}${rest}`);
  }
}

/**
 * @param {Choice} choice
 * @param {string} warning
 */
function showStored(choice, warning) {
  const { file, source } = choice;
  note.textContent = source.pageCount ? warning : "";
  if (source.pageCount) reader.show(storedPages(file, source, stem(fileName(choice))));
  else reader.showMessage(warning || "This file has no pages to show. Download it to open it.");
}

/**
 * What a source has that its stored pages do not show.
 * @param {Source} source
 */
function shortfall({ state, format, recipe, pageCount }) {
  const salvage = "“hcimg restore --salvage” rebuilds what is left of it.";
  if (state === "damaged" && pageCount === 0) return `This file is damaged. ${salvage}`;
  if (state === "damaged" && format === "PDF") {
    return `These are the damaged PDF’s stored images, and not its sheets. ${salvage}`;
  }
  if (!recipe?.carriedImages || pageCount === 0) return "";
  const count = counted(recipe.carriedImages, "more image");
  return `The original has ${count}, such as in colour, that cannot be shown here.`;
}

/** @param {Choice} choice */
function original(choice) {
  choice.original ??= choice.file.worker.call("restore", choice.index);
  return choice.original;
}

/** @param {Choice} choice */
function presentPages({ file, source }) {
  const indices = Array.from({ length: source.pageCount }, (_, at) => source.firstPage + at);
  return indices.filter((index) => file.headers[index]);
}

/** @param {Choice} choice */
function fileName({ file, source }) {
  const extension = source.format?.toLowerCase() ?? "bin";
  return text(source.name).split(/[/\\]/).at(-1) || `${stem(file.name)}.${extension}`;
}

async function downloadChosen() {
  if (!chosen || downloadButton.ariaDisabled === "true") return;
  const choice = chosen;
  const name = fileName(choice);
  downloadButton.ariaDisabled = "true";
  try {
    if (choice.source.state === "exact") download(await original(choice), name);
    else await downloadPages(choice.file, choice.source, presentPages(choice), stem(name));
  } catch (error) {
    reportFailure(`${name} could not be given back.`, error);
  }
  downloadButton.ariaDisabled = "false";
}

downloadButton.addEventListener("click", downloadChosen);
filter.addEventListener("input", listSources);
