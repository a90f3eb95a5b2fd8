/** @import { Page } from "hcimg" */

import assert from "node:assert/strict";
import { test } from "node:test";
import { decode, encode } from "hcimg";
import { render } from "../viewer/render.js";
import { bitmap, isInk, speckled } from "./files.js";

/** @param {number} length */
const all = (length) => ({ start: 0, length, whole: length });

/** @param {Uint8ClampedArray} pixels */
const reds = (pixels) => [...pixels.filter((_, at) => at % 4 === 0)];

test("a window on a page is that part of it", async () => {
  const page = await decode(await encode(speckled(1, 43, 29)));
  for (const zoom of [1, 3]) {
    const across = { start: 4, length: 21, whole: page.width * zoom };
    const down = { start: 9, length: 17, whole: page.height * zoom };
    const expected = Array.from({ length: 21 * 17 }, (_, at) => {
      const [x, y] = [4 + (at % 21), 9 + at / 21].map((place) => Math.floor(place / zoom));
      return isInk(page, x, y) ? 0 : 255;
    });
    assert.deepEqual(reds(render(page, across, down)), expected);
  }
});

test("a reduced pixel has the share of ink that lies under it", async () => {
  const page = await decode(await encode(bitmap(25, 4, (x, y) => x >= 10 && x < 15 && y > 0)));
  // Each half has 2.5 of its 12.5 columns inked, in 3 of 4 rows.
  assert.deepEqual(reds(render(page, all(2), all(1))), [217, 217]);
});

test("transparent paper lends the ink none of its colour", async () => {
  /** @type {Pick<Page, "paper" | "ink">} */
  const colors = { paper: [0, 65535, 0, 0], ink: [65535, 0, 0, 65535] };
  const page = await decode(await encode({ ...bitmap(2, 1, (x) => x === 0), ...colors }));
  assert.deepEqual([...render(page, all(1), all(1))], [255, 0, 0, 128]);
});
