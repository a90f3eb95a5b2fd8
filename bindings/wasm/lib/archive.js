// The calls for whole files. api.d.ts documents them.

/** @import * as Api from "./api.js" */
/** @import { Replies } from "./engine.js" */

import { HcimgError } from "./error.js";
import { asInput } from "./input.js";
import { load as loadPack } from "./pack.js";
import { load as loadUnpack } from "./unpack.js";
import { asBytes, limitValues, takeFields } from "./values.js";

/** @type {typeof Api.openArchive} */
export async function openArchive(bytes, { mayBeDamaged = false, ...limits } = {}) {
  const input = await asInput(bytes);
  const settings = [...limitValues(limits), Number(mayBeDamaged)];
  const replies = (await loadUnpack()).use((instance) =>
    instance.call("list_sources", settings, input),
  );
  const owner = Symbol();
  return {
    sources: replies.list(() => takeSource(replies)),
    async restore(index) {
      return (await loadPack()).use((instance) => {
        if (instance.owner !== owner) instance.call("start_restoring", settings, input);
        instance.owner = owner;
        return instance.call("step", [index], input).bytes();
      }, owner);
    },
  };
}

/** @type {typeof Api.restore} */
export async function restore(bytes, limits) {
  const archive = await openArchive(bytes, limits);
  const count = archive.sources.length;
  if (count === 1) return archive.restore(0);
  throw new HcimgError("usage", `the file holds ${count} sources, not one; use openArchive()`);
}

/** @type {typeof Api.repair} */
export async function repair(bytes, { copy, ...limits } = {}) {
  const input = await asInput(bytes);
  const values = [...limitValues(limits), ...(copy ? [1, asBytes(copy, "the copy")] : [0])];
  return (await loadPack()).use((instance) => instance.call("repair", values, input)).bytes();
}

/**
 * @param {Replies} replies
 * @returns {Api.Source}
 */
function takeSource(replies) {
  return {
    name: replies.bytes(),
    format: replies.text() || null,
    state: /** @type {Api.Source["state"]} */ (replies.text()),
    firstPage: replies.number(),
    pageCount: replies.number(),
    metadata: takeFields(replies),
    recipe: replies.number() ? takeRecipe(replies) : null,
  };
}

/**
 * @param {Replies} replies
 * @returns {Api.Recipe}
 */
function takeRecipe(replies) {
  return {
    length: replies.number(),
    sha256: Array.from(replies.bytes(), (byte) => byte.toString(16).padStart(2, "0")).join(""),
    carriedImages: replies.number(),
    holdsMore: replies.number() !== 0,
  };
}
