// Packs each PDF of a folder, and opens it in the viewer: served, and from the single file.
// It must have as many sheets as in Poppler, with ink on the first if Poppler draws any there, and
// download with its own hash.

/** @import { Locator } from "playwright-core" */

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { pack } from "hcimg";
import { drawn, pick, startBrowser } from "./browser.js";
import { sha256 } from "./files.js";

const PATIENCE_MILLISECONDS = 30_000;

const [folder] = process.argv.slice(2);
const names = readdirSync(folder).filter((name) => name.endsWith(".pdf"));
assert.ok(names.length > 0, `${folder} has no PDF`);

/** @param {string} path */
function askPoppler(path) {
  /** @type {(program: string, ...flags: string[]) => Buffer} */
  const run = (program, ...flags) => execFileSync(program, [...flags, path], { stdio: "pipe" });
  const picture = run(
    "pdftoppm",
    "-singlefile",
    "-gray",
    "-scale-to-x",
    "200",
    "-scale-to-y",
    "200",
  );
  const pixels = picture.subarray(-200 * 200);
  return {
    sheets: run("pdfinfo")
      .toString()
      .match(/^Pages: +(\d+)/m)?.[1],
    isInked: pixels.some((value) => value !== pixels[0]),
  };
}

/** @param {Locator} canvas */
function hasInk(canvas) {
  return canvas.evaluate((/** @type {HTMLCanvasElement} */ element) => {
    const pixels = element.getContext("2d")?.getImageData(0, 0, element.width, element.height).data;
    return pixels?.some((value, at) => value !== pixels[at % 4]);
  });
}

/**
 * Takes a download of this size from the folder, since Playwright does not hear of Firefox's.
 * @param {number} size
 */
async function takeDownload(size) {
  const deadline = Date.now() + PATIENCE_MILLISECONDS;
  while (Date.now() < deadline) {
    const paths = readdirSync(downloads).map((name) => join(downloads, name));
    const [path] = paths;
    const isWhole = paths.length === 1 && !/\.(crdownload|part)$/.test(path);
    const bytes = isWhole && readFileSync(path);
    if (bytes && bytes.length === size) {
      rmSync(path);
      return bytes;
    }
    await setTimeout(20);
  }
  throw new Error(`no download of ${size} bytes came`);
}

const downloads = mkdtempSync(join(tmpdir(), "hcimg-"));
const browser = await startBrowser(downloads);
try {
  const pages = [await browser.visit(), await browser.visit({ fromDisk: true })];
  for (const name of names) {
    const path = join(folder, name);
    const pdf = readFileSync(path);
    const { sheets, isInked } = askPoppler(path);
    const { bytes } = await pack(pdf, { name });
    const checks = pages.map(async (page) => {
      await pick(page, "packed.hci", bytes);
      await page.locator("#source-details").getByText(name, { exact: true }).waitFor();
      assert.equal(await hasInk(await drawn(page, `Page 1 of ${sheets}`)), isInked, name);
      assert.equal(await page.innerText("#source-note"), "", name);
    });
    await Promise.all(checks);
    for (const page of pages) {
      await page.getByRole("button", { name: "Download original" }).click();
      assert.equal(sha256(await takeDownload(pdf.length)), sha256(pdf), name);
    }
    console.log(`${name}: sheets ${sheets}, SHA-256 right`);
  }
  console.log(`all ${names.length} PDFs are right, served and from the single file`);
} finally {
  await browser.close();
  rmSync(downloads, { recursive: true, force: true });
}
