// Pages in any order, from a reader that only goes forwards.

/** @import { Header, Page } from "./api.js" */
/** @import { Engine, Instance } from "./engine.js" */

/** Two of the format's largest groups, so that paging to and fro across a border is free. */
const MAX_KEPT_BYTES = 2 ** 26;

/**
 * @template P
 * @typedef {object} Reader
 * @property {(instance: Instance, first: number) => void} start
 * @property {(instance: Instance, due: number) => [number, P] | undefined} next
 *   The next page and its index, which is `due` unless pages are lost.
 */

/**
 * Keeps its reader's place, so that reading on costs one page. The pages of a "best" group must be
 * decoded in order, so they are kept for going back.
 * @template {Page} P
 */
export class Pager {
  #engine;
  #headers;
  #reader;
  #owner = Symbol();
  /** The index of the reader's next page. */
  #due = 0;
  /** The least lately used is first. @type {Map<number, P>} */
  #kept = new Map();
  #keptBytes = 0;

  /**
   * @param {Engine} engine
   * @param {readonly (Header | null)[]} headers
   * @param {Reader<P>} reader
   */
  constructor(engine, headers, reader) {
    this.#engine = engine;
    this.#headers = headers;
    this.#reader = reader;
  }

  /**
   * @param {number} index
   * @param {number} [first] Where to start reading, if not at the start of the page's group.
   */
  page(index, first = Math.max(index - (this.#headers[index]?.placeInGroup ?? 0), 0)) {
    const page =
      this.#kept.get(index) ??
      this.#engine.use((instance) => this.#read(instance, first, index), this.#owner);
    if (!page || !this.#isInGroup(index)) return page;
    this.#keep(index, page);
    return structuredClone(page);
  }

  /**
   * @param {Instance} instance
   * @param {number} first
   * @param {number} index
   */
  #read(instance, first, index) {
    const canGoOn = instance.owner === this.#owner && first <= this.#due && this.#due <= index;
    // Only a reader that has given its page is worth coming back to.
    instance.owner = undefined;
    if (!canGoOn) {
      this.#reader.start(instance, first);
      this.#due = first;
    }
    for (;;) {
      const [at, page] = this.#reader.next(instance, this.#due) ?? [];
      if (at === undefined || !page || at > index) return undefined;
      this.#due = at + 1;
      if (at === index) {
        if (this.#due < this.#headers.length) instance.owner = this.#owner;
        return page;
      }
      if (this.#isInGroup(at)) this.#keep(at, page);
    }
  }

  /** @param {number} index */
  #isInGroup(index) {
    return [index, index + 1].some((at) => this.#headers[at]?.placeInGroup);
  }

  /**
   * @param {number} index
   * @param {P} page
   */
  #keep(index, page) {
    if (!this.#kept.delete(index)) this.#keptBytes += page.bits.length;
    this.#kept.set(index, page);
    for (const [oldest, { bits }] of this.#kept) {
      if (this.#keptBytes <= MAX_KEPT_BYTES) break;
      this.#kept.delete(oldest);
      this.#keptBytes -= bits.length;
    }
  }
}
