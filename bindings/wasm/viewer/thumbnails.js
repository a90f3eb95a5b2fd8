// The strip of small pages. Only those in view have elements.

/** @import { Pages } from "./pages.js" */

import { byId, make, makeButton } from "./dom.js";
import { turned, wholeView } from "./layout.js";
import { wakePainter } from "./painter.js";

/** In CSS pixels. */
const PICTURE = { width: 96, height: 128 };
const ROW_HEIGHT = 168;
/** So many keep their pictures when they are out of view. */
const MAX_KEPT = 200;

const strip = byId("thumbnails");
const list = byId("thumbnail-list");

export class Thumbnails {
  #pages;
  #onChoice;
  #turns = 0;
  #current = 0;
  /** By the sheet's index, the oldest first. @type {Map<number, HTMLElement>} */
  #buttons = new Map();

  /**
   * @param {Pages} pages
   * @param {(index: number) => void} onChoice
   */
  constructor(pages, onChoice) {
    this.#pages = pages;
    this.#onChoice = onChoice;
    list.replaceChildren();
    list.style.height = `${pages.sheets.length * ROW_HEIGHT}px`;
  }

  /** @param {{ current: number, turns: number }} stage */
  follow({ current, turns }) {
    if (turns !== this.#turns) {
      this.#buttons.clear();
      list.replaceChildren();
    }
    this.#turns = turns;
    this.#current = current;
    const top = current * ROW_HEIGHT;
    const least = top + ROW_HEIGHT - strip.clientHeight;
    strip.scrollTop = Math.min(Math.max(strip.scrollTop, least), top);
    this.fill();
  }

  fill() {
    const inView = this.#inView();
    for (const index of inView) if (!this.#buttons.has(index)) this.#add(index);
    for (const [index, button] of this.#buttons) {
      button.ariaCurrent = index === this.#current ? "page" : null;
      button.tabIndex = index === this.#current ? 0 : -1;
      if (this.#buttons.size <= MAX_KEPT || inView.includes(index)) continue;
      button.remove();
      this.#buttons.delete(index);
    }
    wakePainter();
  }

  nextJob() {
    const index = this.#inView().find((at) => this.#buttons.get(at)?.ariaBusy === "true");
    return index === undefined ? undefined : () => this.#draw(index);
  }

  #inView() {
    const first = Math.floor(strip.scrollTop / ROW_HEIGHT);
    const end = Math.ceil((strip.scrollTop + strip.clientHeight) / ROW_HEIGHT);
    const length = strip.clientHeight && Math.min(end, this.#pages.sheets.length) - first;
    return Array.from({ length }, (_, at) => first + at);
  }

  /** @param {number} index */
  #scaleOf(index) {
    const { width, height } = turned(this.#pages.sheets[index], this.#turns);
    return Math.min(PICTURE.width / width, PICTURE.height / height);
  }

  /** @param {number} index */
  #add(index) {
    const sheet = this.#pages.sheets[index];
    const { across, down } = wholeView(sheet, this.#turns, this.#scaleOf(index));
    const frame = make("span");
    frame.className = sheet.absence ? "frame is-absent" : "frame";
    Object.assign(frame.style, { width: `${across.whole}px`, height: `${down.whole}px` });
    const button = makeButton(String(index + 1), () => this.#onChoice(index));
    button.prepend(frame);
    button.ariaLabel = `Page ${index + 1}`;
    button.ariaBusy = String(!sheet.absence);
    Object.assign(button.style, { top: `${index * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px` });
    this.#buttons.set(index, button);
    list.append(button);
  }

  /** @param {number} index */
  async #draw(index) {
    const button = /** @type {HTMLElement} */ (this.#buttons.get(index));
    const frame = /** @type {HTMLElement} */ (button.firstChild);
    const scale = this.#scaleOf(index) * devicePixelRatio;
    try {
      const view = wholeView(this.#pages.sheets[index], this.#turns, scale);
      frame.append(await this.#pages.draw(index, view));
    } catch {
      frame.classList.add("is-absent"); // The sheet itself says why.
    }
    button.ariaBusy = "false";
  }
}
