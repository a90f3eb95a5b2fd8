// Text from files reaches the page only through `make` and `textContent`, so it stays text.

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
 * @param {Uint8Array<ArrayBuffer>} bytes
 * @param {string} name
 */
export function download(bytes, name) {
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(make("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MILLISECONDS);
}
