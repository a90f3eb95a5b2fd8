// A PDF's text: laid over its sheets to be selected, and searched from the find bar.

/** @import { Pages, Run } from "./pages.js" */
/** @import { Match } from "./search.js" */
/** @import { Stage } from "./stage.js" */

import { byId, make } from "./dom.js";
import { search } from "./search.js";

const tally = byId("tally");

export class Finder {
  #text;
  #sheetCount;
  #stage;
  /** @type {Run[][]} */
  #runs = [];
  /** The elements of each sheet's runs, while it is near the view. @type {Map<number, { container: HTMLElement, spans: HTMLElement[] }>} */
  #layers = new Map();
  /** @type {(Match & { sheet: number })[]} */
  #matches = [];
  #chosen = 0;
  #isChosenRevealed = true;

  /**
   * @param {NonNullable<Pages["text"]>} text
   * @param {number} sheetCount
   * @param {Stage} stage
   */
  constructor(text, sheetCount, stage) {
    this.#text = text;
    this.#sheetCount = sheetCount;
    this.#stage = stage;
  }

  /**
   * @param {number} index
   * @param {HTMLElement} sheet
   */
  async cover(index, sheet) {
    const container = Object.assign(make("div"), { className: "text-layer" });
    sheet.append(container);
    // A sheet whose text cannot be read is still worth seeing.
    const layer = await this.#text.layer(index, this.#stage.turns, container).catch(() => {});
    if (!layer || !container.isConnected) return;
    this.#layers.set(index, { container, spans: layer.textDivs });
    this.#highlight();
  }

  /**
   * Goes to the first match from the current sheet on. An empty query ends the search.
   * @param {string} query
   */
  async find(query) {
    /** @type {(Match & { sheet: number })[]} */
    const matches = [];
    this.#matches = matches;
    this.#highlight();
    tally.textContent = query.trim() && "Searching…";
    if (!query.trim()) return;
    const found = [];
    for (let sheet = 0; sheet < this.#sheetCount; sheet++) {
      this.#runs[sheet] ??= await this.#text.runs(sheet).catch(() => []);
      if (matches !== this.#matches) return;
      for (const match of search(this.#runs[sheet], query)) found.push({ ...match, sheet });
    }
    this.#matches = found;
    const hasText = this.#runs.some((runs) => runs.some(({ str }) => str.trim()));
    tally.textContent = hasText ? "No match" : "This PDF has no text";
    const next = found.findIndex(({ sheet }) => sheet >= this.#stage.current);
    this.#choose(Math.max(next, 0));
  }

  /** @param {number} step */
  move(step) {
    this.#choose(this.#chosen + step);
  }

  /** @param {number} place */
  #choose(place) {
    const count = this.#matches.length;
    if (count === 0) return;
    this.#chosen = (place + count) % count;
    tally.textContent = `${this.#chosen + 1} of ${count}`;
    const { sheet } = this.#matches[this.#chosen];
    if (sheet !== this.#stage.current || !this.#layers.get(sheet)?.container.isConnected) {
      this.#stage.turnTo(sheet);
    }
    this.#isChosenRevealed = false;
    this.#highlight();
  }

  #highlight() {
    for (const [index, { container }] of this.#layers) {
      if (!container.isConnected) this.#layers.delete(index);
    }
    const ranges = this.#matches.map((match) => this.#rangeOf(match));
    const chosen = ranges[this.#chosen];
    mark("match", ranges);
    mark("chosen-match", [chosen]);
    if (!chosen || this.#isChosenRevealed) return;
    this.#isChosenRevealed = true;
    this.#stage.reveal(chosen.getBoundingClientRect());
  }

  /** @param {Match & { sheet: number }} match */
  #rangeOf({ sheet, start, end }) {
    const spans = this.#layers.get(sheet)?.spans;
    const [first, last] = [start, end].map(({ run }) => spans?.[run]?.firstChild);
    if (!first || !last) return undefined;
    const range = new Range();
    range.setStart(first, start.offset);
    range.setEnd(last, end.offset);
    return range;
  }
}

/**
 * @param {string} name
 * @param {(Range | undefined)[]} ranges
 */
function mark(name, ranges) {
  // An older browser still scrolls to the match.
  CSS.highlights?.set(name, new Highlight(...ranges.filter((range) => range !== undefined)));
}
