// The reader: it ties the stage, the thumbnails and the finder to the tools and the keys.

/** @import { Pages } from "./pages.js" */

import { byId, describe, reportFailure } from "./dom.js";
import { Finder } from "./finder.js";
import { restartPainter } from "./painter.js";
import { discardPrintout, printPages } from "./printing.js";
import { Stage } from "./stage.js";
import { Thumbnails } from "./thumbnails.js";
import { rounded } from "./words.js";

/** @typedef {{ pages: Pages, stage: Stage, thumbnails: Thumbnails, finder?: Finder }} Shown */

const ZOOM_STEP = Math.SQRT2;
/** Pixels that a wheel or a pinch travels to double the zoom. */
const WHEEL_PER_DOUBLING = 200;
/** As in style.css. */
const IS_NARROW = matchMedia("(width < 56rem)");

const pageNumber = /** @type {HTMLInputElement} */ (byId("page-number"));
const query = /** @type {HTMLInputElement} */ (byId("query"));

/** @type {Shown | undefined} */
let shown;
/** The sheet that the side panel describes. @type {number | undefined} */
let described;

/** @param {string} message In place of any pages. */
export function showMessage(message) {
  closeFindBar();
  discardPrintout();
  restartPainter();
  shown?.pages.close?.();
  shown = undefined;
  described = undefined;
  byId("message").textContent = message;
  showParts(false);
}

/** @param {Pages} pages */
export function show(pages) {
  showMessage("");
  showParts(true);
  const count = pages.sheets.length;
  pageNumber.max = String(count);
  byId("page-count").textContent = `of ${count}`;
  byId("save").hidden = !pages.savePng;
  byId("find").hidden = !pages.text;
  showThumbnails(count > 1 && !IS_NARROW.matches);

  const stage = new Stage(pages, {
    onChange: () => shown && showPlace(shown),
    onFirstDrawn: (index, element) => shown?.finder?.cover(index, element),
  });
  const thumbnails = new Thumbnails(pages, (index) => stage.turnTo(index));
  shown = { pages, stage, thumbnails, finder: pages.text && new Finder(pages.text, count, stage) };
  restartPainter(
    () => stage.nextJob(),
    () => thumbnails.nextJob(),
  );
  const firstPresent = pages.sheets.findIndex(({ absence }) => !absence);
  stage.turnTo(Math.max(firstPresent, 0));
}

export function focus() {
  byId("stage").focus({ preventScroll: true });
}

/** @param {boolean} hasPages */
function showParts(hasPages) {
  for (const id of ["tools", "desk", "about-page"]) byId(id).hidden = !hasPages;
  byId("message").hidden = hasPages;
}

/** @param {boolean} areShown */
function showThumbnails(areShown) {
  byId("thumbnails").hidden = !areShown;
  byId("show-thumbnails").ariaPressed = String(areShown);
}

/** @param {Shown} state */
async function showPlace(state) {
  const { pages, stage, thumbnails } = state;
  const index = stage.current;
  thumbnails.follow(stage);
  pageNumber.value = String(index + 1);
  byId("zoom").textContent = `${rounded(stage.scale * 100)}%`;
  byId("fit-width").ariaPressed = String(stage.zoom === "width");
  byId("fit-page").ariaPressed = String(stage.zoom === "page");
  if (index === described) return;
  described = index;
  byId("status").textContent = `Page ${index + 1} of ${pages.sheets.length}`;
  // Unlike `disabled`, this leaves the focus on the button.
  byId("previous").ariaDisabled = String(index === 0);
  byId("next").ariaDisabled = String(index === pages.sheets.length - 1);
  byId("save").ariaDisabled = String(Boolean(pages.sheets[index].absence));
  const rows = await pages.details(index);
  if (state === shown && index === described) describe(byId("details"), rows);
}

/**
 * @param {Shown} state
 * @param {number} wanted
 */
function turnTo({ pages, stage }, wanted) {
  const index = Math.min(Math.max(wanted, 0), pages.sheets.length - 1);
  stage.turnTo(Number.isInteger(index) ? index : stage.current);
}

/** @param {Shown} state */
function save({ pages, stage }) {
  if (pages.sheets[stage.current].absence) return;
  pages.savePng?.(stage.current).catch((error) => reportFailure("It could not be saved.", error));
}

/** @param {Shown} state */
function openFindBar({ finder }) {
  if (!finder) return;
  byId("find-bar").hidden = false;
  query.select();
}

function closeFindBar() {
  byId("find-bar").hidden = true;
  query.value = "";
  shown?.finder?.find("");
}

function leaveFindBar() {
  closeFindBar();
  focus();
}

/** @type {{ button?: string, keys?: string[], act(state: Shown): void }[]} */
const COMMANDS = [
  { button: "previous", keys: ["pageup", "arrowleft"], act: (s) => turnTo(s, s.stage.current - 1) },
  { button: "next", keys: ["pagedown", "arrowright"], act: (s) => turnTo(s, s.stage.current + 1) },
  { keys: ["home"], act: (state) => turnTo(state, 0) },
  { keys: ["end"], act: (state) => turnTo(state, Infinity) },
  {
    button: "zoom-in",
    keys: ["+", "="],
    act: ({ stage }) => stage.zoomTo(stage.scale * ZOOM_STEP),
  },
  { button: "zoom-out", keys: ["-"], act: ({ stage }) => stage.zoomTo(stage.scale / ZOOM_STEP) },
  { keys: ["0"], act: ({ stage }) => stage.zoomTo(1) },
  { button: "fit-width", keys: ["w"], act: ({ stage }) => stage.zoomTo("width") },
  { button: "fit-page", keys: ["f"], act: fitPage },
  { button: "rotate", keys: ["r"], act: ({ stage }) => stage.rotate() },
  {
    button: "show-thumbnails",
    keys: ["t"],
    act: () => showThumbnails(Boolean(byId("thumbnails").hidden)),
  },
  { button: "save", keys: ["s"], act: save },
  { button: "print", act: ({ pages, stage }) => printPages(pages, stage.turns) },
  { button: "find", keys: ["/"], act: openFindBar },
  { button: "previous-match", act: ({ finder }) => finder?.move(-1) },
  { button: "next-match", act: ({ finder }) => finder?.move(1) },
  { button: "close-find-bar", act: leaveFindBar },
];

/** @param {Shown} state */
function fitPage({ stage }) {
  stage.zoom = "page";
  stage.turnTo(stage.current);
}

for (const { button, act } of COMMANDS) {
  if (button) byId(button).addEventListener("click", () => shown && act(shown));
}
pageNumber.addEventListener("change", () => shown && turnTo(shown, pageNumber.valueAsNumber - 1));
query.addEventListener("input", () => shown?.finder?.find(query.value));
query.addEventListener("keydown", ({ key, shiftKey }) => {
  if (key === "Enter") shown?.finder?.move(shiftKey ? -1 : 1);
  if (key === "Escape") leaveFindBar();
});

byId("reader").addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  const isChord = event.ctrlKey || event.metaKey || event.altKey;
  if (!shown || isChord || event.target instanceof HTMLInputElement) return;
  if (key.startsWith("arrow") && shown.stage.scrollsSideways) return;
  const command = COMMANDS.find(({ keys }) => keys?.includes(key));
  if (command) event.preventDefault();
  command?.act(shown);
});

// The browser's own search and printing would see only the sheets near the view.
addEventListener("keydown", (event) => {
  const id = { f: "find", p: "print" }[event.key];
  if (!shown || !id || !(event.ctrlKey || event.metaKey) || byId(id).hidden) return;
  event.preventDefault();
  byId(id).click();
});

// A pinch on a touchpad arrives as the wheel with Ctrl.
byId("stage").addEventListener("wheel", (event) => {
  if (!shown || !event.ctrlKey) return;
  event.preventDefault();
  shown.stage.zoomTo(shown.stage.scale * 2 ** (-event.deltaY / WHEEL_PER_DOUBLING), event);
});
byId("stage").addEventListener("scroll", () => shown?.stage.onScroll());
byId("thumbnails").addEventListener("scroll", () => shown?.thumbnails.fill());
new ResizeObserver(() => shown?.stage.zoomTo(shown.stage.zoom)).observe(byId("stage"));
