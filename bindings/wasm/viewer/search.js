// Finds words in a page's text, whatever their case, accents, ligatures and line breaks.

/** @import { Run } from "./pages.js" */

/** @typedef {{ run: number, offset: number }} Place */
/** @typedef {{ start: Place, end: Place }} Match */

/** A line break after a hyphen, which may have been matched already as a part of the word. */
const HYPHENATION = "(?:-?\\n(?<=-\\n))?";

/** @param {string} character */
function literal(character) {
  return `\\u{${character.codePointAt(0)?.toString(16)}}`;
}

/** @param {string} text */
function folded(text) {
  const plain = text.normalize("NFKD").toLowerCase();
  return plain.replace(/\p{M}/gu, "").replace(/[‘’]/g, "'").replace(/[“”]/g, '"');
}

/**
 * @param {Run[]} runs
 * @param {string} query
 * @returns {Match[]}
 */
export function search(runs, query) {
  const words = folded(query).match(/\S+/g);
  if (!words) return [];
  let text = "";
  /** What each unit of the text came from. @type {Match[]} */
  const origins = [];
  for (const [run, { str, hasEOL }] of runs.entries()) {
    let offset = 0;
    for (const character of hasEOL ? `${str}\n` : str) {
      const start = { run, offset };
      offset = Math.min(offset + character.length, str.length);
      text += character < "\x80" ? character.toLowerCase() : folded(character);
      while (origins.length < text.length) origins.push({ start, end: { run, offset } });
    }
  }
  const within = (/** @type {string} */ word) => [...word].map(literal).join(HYPHENATION);
  // Recognised text often lacks its spaces.
  const pattern = words.map(within).join("\\s*");
  return Array.from(text.matchAll(new RegExp(pattern, "gu")), ({ index, 0: found }) => ({
    start: origins[index].start,
    end: origins[index + found.length - 1].end,
  }));
}
