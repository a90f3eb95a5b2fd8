import assert from "node:assert/strict";
import { test } from "node:test";
import { search } from "../viewer/search.js";

/**
 * Each match's first and last run and offset. A `|` ends a run, and a line break a line too.
 * @param {string} text
 * @param {string} query
 */
function found(text, query) {
  const runs = text.split(/\||(?<=\n)/).map((run) => ({
    str: run.replace("\n", ""),
    hasEOL: run.endsWith("\n"),
  }));
  return search(runs, query).map(({ start, end }) => [
    start.run,
    start.offset,
    end.run,
    end.offset,
  ]);
}

test("case, accents and ligatures do not matter", () => {
  assert.deepEqual(found("𝒜 Café oﬃce", "CAFE OFFI"), [[0, 3, 0, 10]]);
  assert.deepEqual(found("a cafe", "café"), [[0, 2, 0, 6]]);
});

test("a match may span runs, lines and a hyphen", () => {
  assert.deepEqual(found("dear\nrea-\nd|er", "dear reader"), [[0, 0, 3, 2]]);
  assert.deepEqual(found("well-\nknown", "well-known"), [[0, 0, 1, 5]]);
  assert.deepEqual(found("the rapist, the\nrapist", "therapist"), []);
});

test("a query is no pattern", () => {
  assert.deepEqual(found("a.c abc (", "a.c"), [[0, 0, 0, 3]]);
  assert.deepEqual(found("a.c abc (", "("), [[0, 8, 0, 9]]);
  assert.deepEqual(found("a b", " "), []);
});
