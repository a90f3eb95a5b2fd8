// All that a damaged file has lost, in sentences.

/** @import { Archive, Salvage, Source } from "../lib/api.js" */

import { counted, sentence, text } from "./words.js";

/** @typedef {Pick<Salvage, "headers" | "damage"> & Pick<Archive, "sources">} Contents */
/** @typedef {Salvage["headers"]} Headers */

/**
 * Such as "Pages 2, 5–7 are", or nothing if no page passes the test.
 * @param {Headers} headers
 * @param {(header: Headers[number]) => unknown} test
 * @param {string} noun
 */
function subject(headers, test, noun) {
  /** @type {number[][]} */
  const runs = [];
  headers.forEach((header, index) => {
    if (!test(header)) return;
    const run = runs.at(-1);
    if (run?.[1] === index) run[1]++;
    else runs.push([index + 1, index + 1]);
  });
  const list = runs.map(([first, last]) => (first === last ? first : `${first}–${last}`));
  if (runs.length === 1 && runs[0][0] === runs[0][1]) return `${noun} ${list[0]} is`;
  return runs.length ? `${noun}s ${list.join(", ")} are` : "";
}

/**
 * @param {Source} source
 * @param {Headers} headers Its own.
 */
function lossesOf({ format, state, recipe }, headers) {
  const noun = format === "PDF" ? "Stored image" : "Page";
  const missing = subject(headers, (header) => !header, noun);
  const damaged = subject(headers, (header) => header?.lostTiles.length, noun);
  const sentences = [];
  if (missing) sentences.push(`${missing} missing.`);
  if (damaged) sentences.push(`${damaged} damaged, and stripes cover what is lost.`);
  if (state === "damaged" && (recipe || sentences.length === 0)) {
    sentences.push("It cannot be given back as it was.");
  }
  return sentences;
}

/** @param {Contents} contents */
export function losses({ headers, damage, sources }) {
  const ofSources = sources.flatMap((source) => {
    const own = headers.slice(source.firstPage, source.firstPage + source.pageCount);
    const sentences = lossesOf(source, own);
    if (sources.length === 1 || sentences.length === 0) return sentences;
    return [`${text(source.name) || "A file with no name"}: ${sentences.join(" ")}`];
  });
  const strays = sources.reduce((rest, { pageCount }) => rest - pageCount, headers.length);
  const ofStrays = strays > 0 ? [`Missing: ${counted(strays, "page")} of unknown files.`] : [];
  return [...ofSources, ...ofStrays, ...damage.map(sentence)];
}
