// The calls for pages that unpack.wasm serves. api.d.ts documents them.

/** @import * as Api from "./api.js" */
/** @import { Engine, Replies } from "./engine.js" */
/** @import { Input } from "./input.js" */

import { onDemand } from "./engine.js";
import { HcimgError } from "./error.js";
import { asInput } from "./input.js";
import { Pager } from "./pager.js";
import {
  bitmapValues,
  fieldValues,
  limitValues,
  pageValues,
  takeBitmap,
  takeFinding,
  takeHeader,
  takePage,
} from "./values.js";

export const load = onDemand(new URL("./unpack.wasm", import.meta.url));

/** @type {typeof Api.decode} */
export async function decode(bytes, limits) {
  const document = await open(bytes, limits);
  const count = document.headers.length;
  if (count === 1) return document.page(0);
  throw new HcimgError("usage", `the file holds ${count} pages, not one; use open()`);
}

/** @type {typeof Api.open} */
export async function open(bytes, limits = {}) {
  const source = await asInput(bytes);
  const bounds = limitValues(limits);
  const engine = await load();
  /** @type {Api.Header[]} */
  const headers = [];
  list(engine, "start_headers", bounds, source, (replies) => headers.push(takeHeader(replies)));
  const pager = new Pager(engine, headers, {
    start: (instance, first) => instance.call("start_pages", [...bounds, first], source),
    next(instance, due) {
      const replies = instance.call("step", [], source);
      return replies.isEmpty ? undefined : [due, takePage(replies)];
    },
  });
  /** @type {Api.Document["page"]} */
  const page = (index, region) => {
    checkIndex(index, headers.length);
    if (!region) return pager.page(index) ?? lost(index);
    const values = [...bounds, index, region.x, region.y, region.width, region.height];
    return takePage(engine.use((instance) => instance.call("decode_region", values, source)));
  };
  return {
    headers,
    page,
    *[Symbol.iterator]() {
      for (const index of headers.keys()) yield page(index);
    },
  };
}

/** @type {typeof Api.salvage} */
export async function salvage(bytes, limits = {}) {
  const source = await asInput(bytes);
  const bounds = limitValues(limits);
  const engine = await load();
  /** @type {Api.Salvage["headers"][number][]} */
  const headers = [];
  /** @type {string[]} */
  const damage = [];
  try {
    list(engine, "start_salvaged_headers", bounds, source, (replies) => {
      const finding = takeFinding(replies, takeHeader);
      if (finding.page) headers.push(finding.page);
      if (finding.damage) damage.push(finding.damage);
      while (headers.length < (finding.lostUpTo ?? 0)) headers.push(null);
    });
  } catch (error) {
    // The search gave up, but the pages before that place are as good as ever.
    if (!(error instanceof HcimgError && error.code === "invalid")) throw error;
    damage.push(error.message);
  }
  const pager = new Pager(engine, headers, {
    start: (instance, first) => instance.call("start_salvaged_pages", [...bounds, first], source),
    next(instance) {
      for (;;) {
        const replies = instance.call("step", [], source);
        if (replies.isEmpty) return undefined;
        const { index, page } = takeFinding(replies, takePage);
        if (page && index !== undefined) return [index, page];
      }
    },
  });
  const firstDamaged = headers.findIndex((header) => header?.lostTiles.length);
  return {
    headers,
    damage,
    page(index) {
      checkIndex(index, headers.length);
      if (!headers[index]) lost(index);
      // Seeking past a page that has lost bytes overshoots, while reading it does not.
      return pager.page(index) ?? pager.page(index, Math.max(firstDamaged, 0)) ?? lost(index);
    },
  };
}

/** @type {typeof Api.writePng} */
export async function writePng(page) {
  return (await load()).use((instance) => instance.call("write_png", pageValues(page))).bytes();
}

/** @type {typeof Api.upright} */
export async function upright(bitmap, orientation) {
  const values = [...bitmapValues(bitmap), orientation];
  return takeBitmap((await load()).use((instance) => instance.call("upright", values)));
}

/** @type {typeof Api.showTiffField} */
export async function showTiffField(field) {
  const replies = (await load()).use((instance) => instance.call("show_tag", fieldValues(field)));
  return replies.isEmpty ? null : { name: replies.text(), value: replies.text() };
}

/**
 * Runs a job over the whole file.
 * @param {Engine} engine
 * @param {string} job
 * @param {number[]} bounds
 * @param {Input} source
 * @param {(replies: Replies) => void} take
 */
function list(engine, job, bounds, source, take) {
  engine.use((instance) => {
    instance.call(job, [...bounds, 0], source);
    for (;;) {
      const replies = instance.call("step", [], source);
      if (replies.isEmpty) return;
      take(replies);
    }
  });
}

/**
 * @param {number} index
 * @param {number} count
 */
function checkIndex(index, count) {
  if (Number.isInteger(index) && index >= 0 && index < count) return;
  throw new HcimgError("usage", `there is no page at index ${index}; the file has ${count}`);
}

/**
 * @param {number} index
 * @returns {never}
 */
function lost(index) {
  throw new HcimgError("invalid", `page ${index + 1} is missing`);
}
