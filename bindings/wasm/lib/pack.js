// The calls that pack.wasm serves. api.d.ts documents them.

/** @import * as Api from "./api.js" */

import { onDemand } from "./engine.js";
import { asInput } from "./input.js";
import { indexOfChoice, limitValues, pagesValues, takePage } from "./values.js";

const LEVELS = ["fast", "default", "best"];
const KEEPS = ["all", "exact", "auto", "pages"];
const FORMATS = ["PNG", "TIFF", "PBM", "BMP", "PDF"];

export const load = onDemand(new URL("./pack.wasm", import.meta.url));

/** @param {Api.EncodeOptions} options */
function optionValues({ level = "default", ...limits }) {
  return [indexOfChoice(LEVELS, level, "the level"), ...limitValues(limits)];
}

/** @type {typeof Api.encode} */
export async function encode(pages, options = {}) {
  const values = pagesValues(pages, optionValues(options));
  return (await load()).use((instance) => instance.call("encode", values)).bytes();
}

/** @type {typeof Api.pack} */
export async function pack(bytes, { name = "", keep = "all", ...options } = {}) {
  const source = await asInput(bytes);
  const choice = indexOfChoice(KEEPS, keep, "keep");
  const values = [...optionValues(options), choice, new TextEncoder().encode(name)];
  const replies = (await load()).use((instance) => instance.call("pack", values, source));
  return {
    bytes: replies.bytes(),
    format: replies.text(),
    pageCount: replies.number(),
    isExact: replies.number() !== 0,
    warnings: replies.list(() => replies.text()),
    unstored: replies.list(() => replies.text()),
  };
}

/** @type {typeof Api.readImage} */
export async function readImage(bytes, limits = {}) {
  const source = await asInput(bytes);
  const bounds = limitValues(limits);
  const engine = await load();
  /** @type {Set<string>} */
  const warnings = new Set();
  /** @type {Set<string>} */
  const unstored = new Set();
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

/** @type {typeof Api.writeImage} */
export async function writeImage(pages, format) {
  const values = pagesValues(pages, [indexOfChoice(FORMATS, format, "the format")]);
  return (await load()).use((instance) => instance.call("write_image", values)).bytes();
}
