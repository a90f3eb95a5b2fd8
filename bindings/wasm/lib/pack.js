// The calls that pack.wasm serves. api.d.ts documents them.

/** @import * as Api from "./api.js" */

import { onDemand } from "./engine.js";
import { asBytes, indexOfChoice, limitValues, pageValues, takePage } from "./values.js";

const LEVELS = ["fast", "default", "best"];

const load = onDemand(new URL("./pack.wasm", import.meta.url));

/** @type {typeof Api.encode} */
export async function encode(pages, { level = "default", ...limits } = {}) {
  const settings = [indexOfChoice(LEVELS, level, "the level"), ...limitValues(limits)];
  function* values() {
    yield* settings;
    for (const page of isIterable(pages) ? pages : [pages]) {
      yield 1;
      yield* pageValues(page);
    }
    yield 0;
  }
  return (await load()).use((instance) => instance.call("encode", values())).bytes();
}

/** @type {typeof Api.readImage} */
export async function readImage(bytes, limits = {}) {
  const [source, bounds, engine] = [asBytes(bytes, "a file"), limitValues(limits), await load()];
  /** @type {Set<string>[]} */
  const [warnings, unstored] = [new Set(), new Set()];
  return {
    format: engine.use((instance) => instance.call("start_image", bounds, source)).text(),
    get warnings() {
      return [...warnings];
    },
    get unstored() {
      return [...unstored];
    },
    *[Symbol.iterator]() {
      const instance = engine.borrow();
      try {
        instance.call("start_image", bounds, source);
        for (;;) {
          const replies = instance.call("step", [], source);
          for (const notes of [warnings, unstored]) replies.list(() => notes.add(replies.text()));
          if (!replies.number()) return;
          yield takePage(replies);
        }
      } finally {
        engine.giveBack(instance);
      }
    },
  };
}

/**
 * @param {Api.PageInput | Iterable<Api.PageInput>} pages
 * @returns {pages is Iterable<Api.PageInput>}
 */
function isIterable(pages) {
  return Symbol.iterator in Object(pages);
}
