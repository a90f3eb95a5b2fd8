// Text from files reaches the page only through `make` and `textContent`, so it stays text.

import { sentence } from "./words.js";

/** A longer list would bury what follows it. */
const MAX_LISTED = 6;
/** Browsers read a download's bytes some time after the click, and do not say when. */
const DOWNLOAD_MILLISECONDS = 60_000;

/** @param {string} id */
export function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {(Node | string)[]} children
 */
export function make(tag, ...children) {
  const element = document.createElement(tag);
  element.append(...children);
  return element;
}

/**
 * @param {string} label
 * @param {() => void} act
 */
export function makeButton(label, act) {
  const button = make("button", label);
  button.addEventListener("click", act);
  return button;
}

/**
 * Fills a description list.
 * @param {HTMLElement} list
 * @param {string[][]} rows Pairs of a label and a value.
 */
export function describe(list, rows) {
  list.replaceChildren(...rows.flatMap(([term, value]) => [make("dt", term), make("dd", value)]));
}

/**
 * Fills a box with a headline and a list, of which only the start is unfolded.
 * @param {HTMLElement} box
 * @param {string} headline
 * @param {readonly string[]} items
 */
export function report(box, headline, items) {
  /** @param {readonly string[]} part */
  const list = (part) => {
    const element = make("ul");
    for (const item of part) element.append(make("li", item));
    return element;
  };
  const rest = items.slice(MAX_LISTED);
  box.replaceChildren(make("b", headline), list(items.slice(0, MAX_LISTED)));
  if (rest.length) box.append(make("details", make("summary", `${rest.length} more`), list(rest)));
}

/**
 * Says what has just failed, in a box of its own, so that a file's losses stay in view.
 * @param {string} headline
 * @param {unknown} error
 */
export function reportFailure(headline, error) {
  report(byId("failure"), headline, [sentence(/** @type {Error} */ (error).message)]);
}

/**
 * @param {Uint8Array<ArrayBuffer> | Blob} bytes
 * @param {string} name
 */
export function download(bytes, name) {
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(make("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
}
