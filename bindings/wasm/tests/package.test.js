/** @import { Bitmap, Page, PageInput } from "hcimg" */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import {
  decode,
  encode,
  HcimgError,
  open,
  readImage,
  salvage,
  showTiffField,
  upright,
  writeImage,
  writePng,
} from "hcimg";
import { Instance } from "../lib/engine.js";
import {
  bitmap,
  book,
  damagedBook,
  failure,
  isInk,
  projectFile,
  ROOT,
  speckled,
  tiffWithBrokenLink,
  utf8,
} from "./files.js";

const PACKAGE = new URL("..", import.meta.url);
const LEVELS = /** @type {const} */ (["fast", "default", "best"]);

/** @param {Bitmap} page */
const pixels = ({ width, height, bits }) => ({ width, height, bits });

/**
 * What a module prints, when it is run in a Node of its own.
 * @param {string} script
 * @param {string | URL} cwd
 * @param {string[]} flags
 */
function run(script, cwd, ...flags) {
  const all = [...flags, "--input-type=module", "--eval", script];
  return execFileSync(process.execPath, all, { cwd, encoding: "utf8" }).trim();
}

test("every golden file decodes to the pixels beside it", async () => {
  const names = readdirSync(new URL("tests/golden", ROOT), { recursive: true, encoding: "utf8" });
  const references = names.filter((name) => name.endsWith(".pbm"));
  assert.ok(references.length >= 8);
  for (const name of references) {
    const document = await open(projectFile(`tests/golden/${name.replace(/pbm$/, "hci")}`));
    const pbm = [...document].flatMap((page) => [
      utf8(`P4\n${page.width} ${page.height}\n`),
      page.bits,
    ]);
    assert.ok(Buffer.concat(pbm).equals(projectFile(`tests/golden/${name}`)), name);
  }
});

test("each level gives back the page, and best is the smallest", async () => {
  const [page] = await readImage(projectFile("samples/text.png"));
  const sizes = [];
  for (const level of LEVELS) {
    const bytes = await encode(page, { level });
    assert.deepEqual(await decode(bytes), page);
    sizes.push(bytes.length);
  }
  assert.ok(sizes[0] >= sizes[1] && sizes[1] > sizes[2], `${sizes}`);
});

test("every attribute is kept", async () => {
  /** @type {Page} */
  const page = {
    ...speckled(1, 13, 7),
    paper: [1, 2, 3, 4],
    ink: [65535, 0, 300, 65535],
    resolution: { x: [2 ** 32 - 1, 7], y: [98, 1], unit: "centimeter" },
    orientation: 7,
    name: Uint8Array.of(0x61, 0x2f, 0xff),
    metadata: [
      { key: "text:Titré", value: utf8("<b>") },
      { key: "text:Titré", value: new Uint8Array() },
    ],
  };
  const bytes = await encode(page);
  assert.deepEqual(await decode(bytes), page);
  const [{ index, placeInGroup, packedBytes, swapsAxes, ...header }] = (await open(bytes)).headers;
  assert.deepEqual({ ...header, bits: page.bits }, page);
  assert.ok(index === 0 && placeInGroup === 0 && swapsAxes && packedBytes < bytes.length);
});

test("a file may be a buffer or any view of one", async () => {
  const bytes = await encode(speckled(1));
  const padded = Uint8Array.of(0, ...bytes, 0).buffer;
  for (const file of [bytes.buffer, new DataView(padded, 1, bytes.length), Buffer.from(bytes)]) {
    assert.deepEqual(pixels(await decode(file)), speckled(1));
  }
});

test("pages come in any order, from many documents by turns", async () => {
  for (const level of LEVELS) {
    const { pages, bytes } = await book(20, level);
    const documents = await Promise.all(Array.from({ length: 6 }, () => open(bytes)));
    for (const index of [0, 1, 3, 18, 17, 4, 15, 16, 19, 0]) {
      for (const document of documents)
        assert.deepEqual(document.page(index).bits, pages[index].bits);
    }
  }
});

test("paging to and fro through a best book decodes each page once", async (t) => {
  const { pages, bytes } = await book(20, "best");
  const forwards = [...pages.keys()];
  const backwards = forwards.toReversed();
  for (const document of [await open(bytes), await salvage(bytes), await open(bytes)]) {
    const { mock } = t.mock.method(Instance.prototype, "call");
    for (const index of [...forwards, ...backwards]) {
      const page = document.page(index);
      assert.deepEqual(page.bits, pages[index].bits);
      page.bits.fill(0); // It is the caller's own.
    }
    const starts = mock.calls.filter((call) => call.arguments[0] !== "step");
    assert.ok(starts.length <= 2, `${starts.length} starts for two groups`);
    assert.equal(mock.callCount() - starts.length, pages.length);
    mock.restore();
    forwards.reverse();
  }
});

test("a region is that part of the page, cut down to fit", async () => {
  const { pages, bytes } = await book(3);
  const document = await open(bytes);
  const part = document.page(1, { x: 131, y: 7, width: 50, height: 20 });
  assert.deepEqual(
    pixels(part),
    bitmap(19, 20, (x, y) => isInk(pages[1], 131 + x, 7 + y)),
  );
  const outside = { x: 150, y: 0, width: 1, height: 1 };
  assert.throws(() => document.page(1, outside), failure("usage", /holds no pixel/));
});

test("damage is an error, or the exact pixels", async () => {
  const { pages, bytes } = await book(2);
  for (let at = 0; at < bytes.length; at += 7) {
    for (const damaged of [bytes.with(at, bytes[at] ^ 16), bytes.subarray(0, at)]) {
      await assert.rejects(
        async () => {
          for (const [index, page] of [...(await open(damaged))].entries()) {
            assert.deepEqual(page.bits, pages[index].bits);
          }
        },
        (error) => error instanceof HcimgError && error.code !== "internal",
      );
    }
  }
});

test("a document goes on after a damaged page", async () => {
  const { pages, bytes, starts } = await book(3);
  bytes[starts[2] - 20] ^= 1;
  const document = await open(bytes);
  assert.deepEqual(document.page(0).bits, pages[0].bits);
  assert.throws(() => document.page(1), failure("invalid", /page 2 is damaged/));
  assert.deepEqual(document.page(2).bits, pages[2].bits);
});

test("salvage gives the intact pages and names the rest", async () => {
  const { pages, bytes } = await damagedBook();
  const remains = await salvage(bytes);
  const lostTiles = remains.headers.map((header) => header?.lostTiles.length);
  assert.deepEqual(lostTiles, [0, undefined, 0, 1, 0, 0]);
  assert.equal(remains.damage.length, 1);
  for (const index of [5, 0, 2, 4]) assert.deepEqual(remains.page(index).bits, pages[index].bits);
  assert.throws(() => remains.page(1), failure("invalid", /page 2 is missing/));
  const [{ cause, ...region }] = remains.page(3).lostTiles;
  assert.deepEqual(region, { x: 0, y: 0, width: 150, height: 100 });
  assert.match(cause, /checksum/);
});

test("salvage knows of a page's lost letters before it decodes the page", async () => {
  const [page] = await readImage(projectFile("samples/text.png"));
  const bytes = await encode(page);
  for (let at = 100; at < bytes.length - 100; at += 900) {
    const { headers } = await salvage(bytes.slice().fill(0, at, at + 30));
    assert.ok(headers[0]?.lostTiles.length, `byte ${at}`);
  }
});

test("salvage reaches a page that follows lost bytes", async () => {
  const { pages, bytes, starts } = await book(4);
  const shortened = Uint8Array.of(...bytes.slice(0, starts[2] - 300), ...bytes.slice(starts[2]));
  assert.deepEqual((await salvage(shortened)).page(2).bits, pages[2].bits);
});

test("a TIFF's pages are packed as they are read", async () => {
  const image = await readImage(projectFile("tests/formats/fixtures/three-pages.tif"));
  const document = await open(await encode(image));
  assert.deepEqual([image.format, image.warnings, document.headers.length], ["TIFF", [], 3]);
  assert.deepEqual([...document], [...image]);
});

test("the reader's warnings and refusals are passed on", async () => {
  const image = await readImage(tiffWithBrokenLink());
  assert.equal([...image].length, 1);
  assert.equal(image.warnings.length, 1);
  const mixed = await readImage(projectFile("tests/formats/fixtures/grey-page-2.tif"));
  await assert.rejects(encode(mixed), failure("unsupported", /page 2/));
  await assert.rejects(readImage(utf8("words")), failure("invalid", /not an image/));
});

test("a PNG is upright, and keeps the resolution", async () => {
  const page = speckled(1, 13, 7);
  /** @type {Page["resolution"]} */
  const resolution = { x: [8000, 1], y: [4000, 1], unit: "meter" };
  const [back] = await readImage(await writePng({ ...page, orientation: 6, resolution }));
  assert.deepEqual(
    pixels(back),
    bitmap(7, 13, (x, y) => isInk(page, y, 6 - x)),
  );
  assert.deepEqual(back.resolution, { x: resolution.y, y: resolution.x, unit: "meter" });
});

test("a bitmap is made upright as its PNG is", async () => {
  const page = speckled(1, 43, 29);
  for (let orientation = 1; orientation <= 8; orientation++) {
    const [png] = await readImage(await writePng({ ...page, orientation }));
    assert.deepEqual(await upright(page, orientation), pixels(png));
  }
  await assert.rejects(upright(page, 9), failure("usage", /orientation/));
});

test("pages are written in each format that holds them", async () => {
  const pages = [speckled(1), speckled(2)];
  for (const format of /** @type {const} */ (["PNG", "TIFF", "PBM", "BMP", "PDF"])) {
    const written = ["PNG", "BMP"].includes(format) ? pages.slice(1) : pages;
    const image = await readImage(await writeImage(written, format));
    assert.deepEqual([image.format, [...image].map(pixels)], [format, written]);
  }
  await assert.rejects(writeImage(pages, "PNG"), failure("usage", /one page/));
});

test("a TIFF field is shown by its tag's name", async () => {
  const value = Uint8Array.of(3, 2, 0, 5, 0);
  const shown = await showTiffField({ key: "tiff:297", value });
  assert.deepEqual(shown, { name: "PageNumber", value: "2, 5" });
  assert.equal(await showTiffField({ key: "icc", value }), null);
});

test("every call obeys its limits", async () => {
  const { pages, bytes } = await book(2);
  const png = await writePng(pages[0]);
  const tooFew = { maxPixels: 150 * 100 - 1 };
  for (const call of [
    () => decode(bytes, tooFew),
    () => open(bytes, tooFew),
    () => salvage(bytes, tooFew),
    () => encode(pages, tooFew),
    async () => [...(await readImage(png, tooFew))],
  ]) {
    await assert.rejects(call, failure("limit", /maxPixels/));
  }
  await assert.rejects(open(bytes, { maxPages: 1 }), failure("limit", /1 pages/));
  assert.equal((await open(bytes, { maxPixels: 150 * 100, maxPages: 2 })).headers.length, 2);
});

test("misuse is an error that names the cause", async () => {
  const page = speckled(1);
  /** @type {[object, RegExp][]} */
  const changes = [
    [{ width: 1.5 }, /width/],
    [{ height: "100" }, /height/],
    [{ height: 99 }, /bytes/],
    [{ bits: [1, 2] }, /bits/],
    [{ ink: [0, 0, 0] }, /colour/],
    [{ orientation: 9 }, /orientation/],
    [{ resolution: { x: [1, 0], y: [1, 1], unit: "inch" } }, /resolution/],
    [{ resolution: { x: [1, 1], y: [1, 1], unit: "mile" } }, /unit/],
    [{ name: "text" }, /name/],
  ];
  for (const [change, cause] of changes) {
    await assert.rejects(encode({ ...page, ...change }), failure("usage", cause));
    await assert.rejects(writePng({ ...page, ...change }), failure("usage", cause));
  }
  // @ts-expect-error
  await assert.rejects(encode(page, { level: "tiny" }), failure("usage", /fast, default, best/));
  // @ts-expect-error
  await assert.rejects(decode("a.hci"), failure("usage", /Uint8Array/));
  const { bytes } = await book(2);
  await assert.rejects(decode(bytes), failure("usage", /2 pages/));
  await assert.rejects(open(bytes, { maxPixels: -1 }), failure("usage", /maxPixels/));
  const document = await open(bytes);
  for (const index of [-1, 0.5, 2]) {
    assert.throws(() => document.page(index), failure("usage", /no page/));
  }
});

test("an exception from the caller's pages passes through, and does no harm", async () => {
  /** @returns {Generator<PageInput>} */
  function* pages() {
    yield speckled(1);
    throw new RangeError("the scanner jammed");
  }
  await assert.rejects(encode(pages()), { message: "the scanner jammed" });
  assert.deepEqual(pixels(await decode(await encode(speckled(2)))), speckled(2));
});

test("a trap is an error, after which the module and its documents work", () => {
  const script = `
    import { encode, open, writePng } from "hcimg";
    const small = (byte) => ({ width: 8, height: 1, bits: Uint8Array.of(byte) });
    const huge = { width: 2 ** 15, height: 2 ** 15, bits: new Uint8Array(2 ** 27) };
    const document = await open(await encode([small(1), small(2)]));
    const seen = [document.page(0).bits[0]];
    for (const write of [encode, writePng]) {
      await write(huge).catch((error) => seen.push(error.code, error.cause.name));
      seen.push((await write(small(3))).length > 0);
    }
    console.log([...seen, document.page(1).bits[0]].join());`;
  const said = run(script, PACKAGE, "--wasm-max-mem-pages=1024");
  assert.equal(said, "1,internal,RuntimeError,true,internal,RuntimeError,true,2");
});

test("the packed package works where it is installed", (t) => {
  const folder = mkdtempSync(join(tmpdir(), "hcimg-"));
  t.after(() => rmSync(folder, { recursive: true }));
  const packing = ["pack", "--silent", "--pack-destination", folder];
  const tarball = execFileSync("npm", packing, { cwd: PACKAGE, encoding: "utf8" }).trim();
  execFileSync("npm", ["install", "--offline", "--prefix", folder, join(folder, tarball)]);
  const script = `
    import { decode, encode } from "hcimg";
    console.log((await decode(await encode({ width: 8, height: 1, bits: Uint8Array.of(5) }))).bits[0]);`;
  assert.equal(run(script, folder), "5");
});
