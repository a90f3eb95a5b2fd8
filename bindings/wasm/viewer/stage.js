// The scrolling column of sheets. Only those near the view have elements.

/** @import { Box, Zoom } from "./layout.js" */
/** @import { Pages, View } from "./pages.js" */

import { byId, make } from "./dom.js";
import { arrange, GAP, partToDraw } from "./layout.js";
import { wakePainter } from "./painter.js";

/** @typedef {{ element: HTMLElement, canvas?: HTMLCanvasElement, drawn?: View, isAbsent?: boolean }} Slot */
/** @typedef {{ x: number, y: number }} Point In the window. */

const stage = byId("stage");
const column = byId("column");

export class Stage {
  current = 0;
  turns = 0;
  /** @type {Zoom} */
  zoom = "width";
  #pages;
  #listener;
  /** @type {Box[]} */
  #boxes = [];
  /** By the sheet's index. @type {Map<number, Slot>} */
  #slots = new Map();
  /** While it stays scrolled to here, the sheet that was asked for is the current one. */
  #pinnedTop = 0;

  /**
   * @param {Pages} pages
   * @param {{ onChange(): void, onFirstDrawn(index: number, element: HTMLElement): void }} listener
   */
  constructor(pages, listener) {
    this.#pages = pages;
    this.#listener = listener;
    column.replaceChildren();
  }

  get scale() {
    return this.#boxOf(this.current).scale;
  }

  get scrollsSideways() {
    return stage.scrollWidth > stage.clientWidth;
  }

  /** @param {number} index */
  turnTo(index) {
    this.current = index;
    this.#layOut();
    const box = this.#boxOf(index);
    if (this.zoom !== "width" && box.width < stage.clientWidth) {
      stage.scrollLeft = box.left - (stage.clientWidth - box.width) / 2;
    }
    stage.scrollTop = box.top - GAP;
    this.#settle();
  }

  rotate() {
    this.turns = (this.turns + 1) % 4;
    this.#slots.clear();
    column.replaceChildren();
    this.turnTo(this.current);
  }

  /**
   * Zooms about a point, by default the middle of the stage's top edge.
   * @param {Zoom} zoom
   * @param {Point} [point]
   */
  zoomTo(zoom, point) {
    const view = stage.getBoundingClientRect();
    const x = point ? point.x - view.x : stage.clientWidth / 2;
    const y = point ? point.y - view.y : GAP;
    const place = stage.scrollTop + y;
    const under = this.#boxes.findLast((box) => box.top <= place + 1) ?? this.#boxes[0];
    const across = (stage.scrollLeft + x - under.left) / under.width;
    const down = (place - under.top) / under.height;
    this.zoom = zoom;
    this.#layOut();
    const box = this.#boxOf(under.index) ?? this.#boxOf(this.current);
    stage.scrollTo(box.left + across * box.width - x, box.top + down * box.height - y);
    this.#settle();
  }

  /**
   * Scrolls a part of the window to the middle, unless it is in view.
   * @param {DOMRect} rect
   */
  reveal(rect) {
    const view = stage.getBoundingClientRect();
    const x = rect.x - view.x;
    const y = rect.y - view.y;
    if (x < 0 || x + rect.width > stage.clientWidth) stage.scrollLeft += x - view.width / 2;
    if (y < 0 || y + rect.height > stage.clientHeight) stage.scrollTop += y - view.height / 2;
    this.#settle();
  }

  onScroll() {
    const before = this.current;
    if (stage.scrollTop !== this.#pinnedTop) {
      this.#pinnedTop = Number.NaN;
      const inView = overlapWith(port());
      this.current = this.#boxes.reduce((a, b) => (inView(b) > inView(a) + 1 ? b : a)).index;
    }
    const neighbours = [this.current - 1, this.current + 1];
    const isAtCut = neighbours.some((index) => this.#pages.sheets[index] && !this.#boxOf(index));
    if (isAtCut) return this.zoomTo(this.zoom);
    this.#fill();
    if (this.current !== before) this.#listener.onChange();
  }

  /** The drawing that is wanted the most. */
  nextJob() {
    const inView = overlapWith(port());
    const nearness = (/** @type {number} */ index) => inView(this.#boxOf(index));
    for (const [index, slot] of [...this.#slots].sort(([a], [b]) => nearness(b) - nearness(a))) {
      const part = partToDraw(this.#boxOf(index), port(), devicePixelRatio, slot.drawn);
      if (part && !slot.isAbsent)
        return () => this.#draw(index, slot, { ...part, turns: this.turns });
    }
    return undefined;
  }

  /** @param {number} index */
  #boxOf(index) {
    return this.#boxes[index - this.#boxes[0].index];
  }

  #layOut() {
    const { current, turns, zoom } = this;
    const settings = { current, turns, zoom, room: port(), density: devicePixelRatio };
    const { boxes, width, height } = arrange(this.#pages.sheets, settings);
    this.#boxes = boxes;
    Object.assign(column.style, { width: `${width}px`, height: `${height}px` });
  }

  #settle() {
    this.#pinnedTop = stage.scrollTop;
    this.#fill();
    this.#listener.onChange();
  }

  /** Gives elements to the sheets near the view, and to no others. */
  #fill() {
    const inView = overlapWith(port());
    const farthest = stage.clientHeight;
    const near = this.#boxes.filter((box) => inView(box) > -farthest);
    for (const [index, { element }] of this.#slots) {
      if (near.some((box) => box.index === index)) continue;
      element.remove();
      this.#slots.delete(index);
    }
    /** @type {HTMLElement | undefined} */
    let previous;
    for (const box of near) {
      const { element } = this.#slots.get(box.index) ?? this.#addSlot(box.index, previous);
      for (const side of /** @type {const} */ (["left", "top", "width", "height"])) {
        element.style[side] = `${box[side]}px`;
      }
      element.style.setProperty("--scale", String(box.scale));
      previous = element;
    }
    wakePainter();
  }

  /**
   * @param {number} index
   * @param {HTMLElement} [previous] The sheet before it, so that text is selected in order.
   */
  #addSlot(index, previous) {
    const { absence, isTranslucent = false } = this.#pages.sheets[index];
    const slot = { element: Object.assign(make("div"), { className: "sheet", ariaBusy: "true" }) };
    slot.element.classList.toggle("is-translucent", isTranslucent);
    if (absence) showAbsence(slot, absence);
    if (previous) previous.after(slot.element);
    else column.prepend(slot.element);
    this.#slots.set(index, slot);
    return slot;
  }

  /**
   * @param {number} index
   * @param {Slot} slot
   * @param {View} view
   */
  async #draw(index, slot, view) {
    const label = `Page ${index + 1} of ${this.#pages.sheets.length}`;
    const canvas = await this.#pages.draw(index, view).catch((error) => {
      showAbsence(slot, `${label} cannot be shown: ${error.message}.`);
    });
    if (!canvas || !slot.element.isConnected) return;
    const { across, down } = view;
    Object.assign(canvas, { role: "img", ariaLabel: label });
    // As shares of the sheet, so that it follows a zoom until it is drawn afresh.
    Object.assign(canvas.style, {
      left: `${(across.start / across.whole) * 100}%`,
      width: `${(across.length / across.whole) * 100}%`,
      top: `${(down.start / down.whole) * 100}%`,
      height: `${(down.length / down.whole) * 100}%`,
    });
    if (slot.canvas) slot.canvas.remove();
    else this.#listener.onFirstDrawn(index, slot.element);
    slot.element.prepend(canvas);
    slot.element.ariaBusy = "false";
    Object.assign(slot, { canvas, drawn: view });
  }
}

/**
 * @param {Slot} slot
 * @param {string} reason
 */
function showAbsence(slot, reason) {
  slot.isAbsent = true;
  slot.element.ariaBusy = "false";
  slot.element.classList.add("is-absent");
  slot.element.replaceChildren(make("p", reason));
}

/** The part of the column that is in view. */
function port() {
  const { scrollLeft: left, scrollTop: top, clientWidth: width, clientHeight: height } = stage;
  return { left, top, width, height };
}

/**
 * Makes a function that tells how much of a sheet's height is in view or, negated, how far off it is.
 * @param {{ top: number, height: number }} view
 * @returns {(box: Box) => number}
 */
function overlapWith({ top, height }) {
  return (box) => Math.min(box.top + box.height, top + height) - Math.max(box.top, top);
}
