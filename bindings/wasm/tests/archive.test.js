import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { test } from "node:test";
import { open, openArchive, pack, repair, restore } from "hcimg";
import {
  damagedBook,
  failure,
  letter,
  mixedBundle,
  projectFile,
  ROOT,
  sha256,
  utf8,
} from "./files.js";

const TIFF = projectFile("tests/formats/fixtures/three-pages.tif");

test("any file comes back byte for byte, at each level", async () => {
  /** @type {[Uint8Array<ArrayBuffer>, string][]} */
  const files = [
    [TIFF, "TIFF"],
    [projectFile("tests/pdf/fixtures/fax-group4.pdf"), "PDF"],
    [projectFile("samples/drawing.png"), "PNG"],
    [utf8("only some words"), "other"],
    [new Uint8Array(), "other"],
  ];
  for (const level of /** @type {const} */ (["fast", "default", "best"])) {
    for (const [bytes, format] of files) {
      const packed = await pack(bytes, { level });
      assert.deepEqual([packed.format, packed.isExact], [format, true]);
      assert.equal(packed.pageCount, (await open(packed.bytes)).headers.length);
      assert.deepEqual(await restore(new Blob([packed.bytes])), bytes);
    }
  }
});

test("`keep` says what is kept, and what is refused", async () => {
  const png = projectFile("samples/drawing.png");
  assert.equal((await pack(png, { keep: "auto" })).isExact, false);
  assert.equal((await pack(png, { keep: "exact" })).isExact, true);
  await assert.rejects(pack(utf8("words"), { keep: "exact" }), failure("invalid", /not an image/));
  const { bytes } = await pack(TIFF, { keep: "pages" });
  await assert.rejects(restore(bytes), failure("usage", /only its pages/));
  // @ts-expect-error
  await assert.rejects(pack(TIFF, { keep: "most" }), failure("usage", /all, exact, auto, pages/));
});

test("a bundle's sources are listed, and restored in any order", async () => {
  const { files, bytes } = await mixedBundle();
  const originals = Object.values(files);
  // More archives than there are instances to keep their places.
  const archives = await Promise.all(Array.from({ length: 6 }, () => openArchive(bytes)));
  const { sources } = archives[0];
  assert.deepEqual(
    sources.map(({ name, format, state }) => [new TextDecoder().decode(name), format, state]),
    [
      ["notes.txt", null, "exact"],
      ["scan.tif", "TIFF", "exact"],
      ["letter.pdf", "PDF", "exact"],
      ["drawing.png", "PNG", "pages"],
    ],
  );
  assert.deepEqual([sources[1].firstPage, sources[1].pageCount, sources[2].firstPage], [0, 3, 3]);
  for (const index of [2, 0, 1, 1]) {
    const { length, sha256: hash } = sources[index].recipe ?? {};
    assert.deepEqual([length, hash], [originals[index].length, sha256(originals[index])]);
    for (const archive of archives) {
      await assert.rejects(archive.restore(4), failure("usage", /no source/));
      assert.deepEqual(await archive.restore(index), originals[index]);
    }
  }
  await assert.rejects(restore(bytes), failure("usage", /4 sources/));
});

test("every golden recipe gives its source", async () => {
  for (const name of readdirSync(new URL("tests/golden/recipes", ROOT))) {
    const archive = await openArchive(projectFile(`tests/golden/recipes/${name}`));
    assert.ok(archive.sources.some(({ recipe }) => recipe));
    for (const [index, { recipe }] of archive.sources.entries()) {
      if (recipe) assert.equal(sha256(await archive.restore(index)), recipe.sha256, name);
    }
  }
});

test("a damaged bundle is refused, or on request gives its sound sources", async () => {
  const { files, parts } = await mixedBundle();
  parts[2].fill(0, -200, -150);
  const bytes = Buffer.concat(parts);
  await assert.rejects(openArchive(bytes), failure("invalid", /./));
  const archive = await openArchive(bytes, { mayBeDamaged: true });
  const states = archive.sources.map(({ state }) => state);
  assert.deepEqual(states, ["exact", "exact", "damaged", "pages"]);
  await assert.rejects(archive.restore(2), failure("invalid", /damaged/));
  assert.deepEqual(await archive.restore(1), files["scan.tif"]);
});

test("repair mends a wrong byte by itself, and wider damage from a copy", async () => {
  const { bytes } = await pack(letter(["Dear reader"]));
  for (let at = 0; at < bytes.length; at += 37) {
    assert.deepEqual(await repair(bytes.with(at, bytes[at] ^ 0x5a)), bytes, `byte ${at}`);
  }
  const { bytes: worn, sound } = await damagedBook();
  await assert.rejects(repair(worn), failure("invalid", /./));
  assert.deepEqual(await repair(worn, { copy: sound.subarray(0, -100) }), sound);
});

test("packing, restoring and repair obey their limits", async () => {
  const { bytes } = await pack(TIFF);
  const limits = { maxPixels: 10 };
  await assert.rejects(pack(TIFF, { keep: "pages", ...limits }), failure("limit", /maxPixels/));
  await assert.rejects(restore(bytes, limits), failure("limit", /maxPixels/));
  await assert.rejects(repair(bytes, limits), failure("limit", /maxPixels/));
});
