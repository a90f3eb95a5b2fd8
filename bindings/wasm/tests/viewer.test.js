/** @import { TestContext } from "node:test" */
/** @import { PageInput } from "hcimg" */
/** @import { BrowserContextOptions, Page } from "playwright-core" */

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import axe from "axe-core";
import { encode, open, readImage } from "hcimg";
import { drawn, pick, serve, startBrowser } from "./browser.js";
import { bitmap, book, damagedBook, projectFile, tiffWithBrokenLink, utf8 } from "./files.js";

const PHONE = { viewport: { width: 360, height: 740 }, deviceScaleFactor: 3, isMobile: true };

const browser = await startBrowser();
after(() => browser.close());

/**
 * Opens the viewer, and fails the test if it throws or breaks its own policy.
 * @param {TestContext} t
 * @param {BrowserContextOptions} [options]
 */
async function visit(t, options) {
  const page = await browser.visit(options);
  /** @type {string[]} */
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(errors, []);
  });
  return page;
}

/**
 * Waits until the canvas has this colour at a place, which is given in shares of the sheet.
 * @param {Page} page
 * @param {number[]} place
 * @param {number[]} rgba
 */
async function expectColor(page, place, rgba) {
  const colorAt = (/** @type {number[]} */ [across, down]) => {
    const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
    const [box, sheet] = [canvas, canvas.parentElement ?? canvas].map((element) =>
      element.getBoundingClientRect(),
    );
    const x = ((sheet.x + across * sheet.width - box.x) / box.width) * canvas.width;
    const y = ((sheet.y + down * sheet.height - box.y) / box.height) * canvas.height;
    return [...(canvas.getContext("2d")?.getImageData(x, y, 1, 1).data ?? [])];
  };
  for (let tries = 0; tries < 300; tries++) {
    if (`${await page.evaluate(colorAt, place)}` === `${rgba}`) return;
    await page.waitForTimeout(100);
  }
  assert.deepEqual(await page.evaluate(colorAt, place), rgba);
}

/** @param {Page} page */
async function sheetSize(page) {
  const box = await page.locator("#sheet").boundingBox();
  return [box?.width ?? 0, box?.height ?? 0];
}

/**
 * @param {Page} page
 * @param {string} button
 */
async function downloaded(page, button) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: button }).click(),
  ]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}

test("a dropped book is paged through with keys, buttons and numbers", async (t) => {
  const [page, { pages, bytes }] = [await visit(t), await book(5, "best")];
  await page.evaluate(
    (numbers) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(numbers)], "book.bin"));
      document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true }));
    },
    [...bytes],
  );
  await drawn(page, "Page 1 of 5");
  const keys = { ArrowRight: 2, PageDown: 3, End: 5, ArrowLeft: 4, PageUp: 3, Home: 1 };
  for (const [key, number] of Object.entries(keys)) {
    await page.keyboard.press(key);
    await drawn(page, `Page ${number} of 5`);
  }
  await page.getByRole("spinbutton").fill("99");
  await page.keyboard.press("Enter");
  await drawn(page, "Page 5 of 5");
  await page.getByRole("button", { name: "Previous page" }).click();
  await drawn(page, "Page 4 of 5");

  const png = await downloaded(page, "Save PNG");
  const [saved] = await readImage(png.bytes);
  assert.deepEqual([png.name, saved.bits], ["book-4.png", pages[3].bits]);
  assert.ok(!browser.server.sent.has("/lib/pack.wasm"), "reading needs only the smaller module");
});

test("colours, orientation and resolution are honoured at every zoom", async (t) => {
  const page = await visit(t);
  /** @type {PageInput} */
  const fax = {
    ...bitmap(400, 100, (x, y) => x < 100 && y < 50),
    paper: [65535, 65535, 0, 65535],
    ink: [0, 0, 65535, 65535],
    resolution: { x: [200, 1], y: [100, 1], unit: "inch" },
    orientation: 6,
  };
  await pick(page, "fax.hci", await encode(fax));
  await drawn(page, "Page 1 of 1");
  const room = await page.locator("#stage").evaluate((stage) => stage.clientWidth);
  assert.deepEqual(await sheetSize(page), [room - 32, (room - 32) * 2]);
  await page.keyboard.press("0");
  assert.deepEqual(await sheetSize(page), [200, 400]);
  await page.keyboard.press("+");
  assert.deepEqual([await sheetSize(page), await page.innerText("#zoom")], [[283, 566], "141%"]);
  await page.keyboard.press("f");
  const height = await page.locator("#stage").evaluate((stage) => stage.clientHeight);
  assert.equal((await sheetSize(page))[1], height - 32);
  await expectColor(page, [0.75, 0.1], [0, 0, 255, 255]);
  await expectColor(page, [0.25, 0.1], [255, 255, 0, 255]);
  await expectColor(page, [0.75, 0.9], [255, 255, 0, 255]);
});

test("a page wider than any canvas is shown to its far corner", async (t) => {
  const [page, width, height] = [await visit(t), 200_000, 1000];
  const bits = new Uint8Array((width / 8) * height);
  for (let y = height - 100; y < height; y++) {
    bits.fill(255, ((y + 1) * width) / 8 - 10, ((y + 1) * width) / 8);
  }
  await pick(page, "roll.hci", await encode({ width, height, bits }, { level: "fast" }));
  await drawn(page, "Page 1 of 1");
  await page.keyboard.press("0");
  assert.deepEqual(await sheetSize(page), [width, height]);
  await page.locator("#stage").evaluate((stage) => stage.scrollTo(1e9, 1e9));
  await expectColor(page, [1 - 40 / width, 0.95], [0, 0, 0, 255]);
  await expectColor(page, [1 - 120 / width, 0.95], [255, 255, 255, 255]);
  assert.ok(Number(await page.getAttribute("canvas", "width")) <= 4096);
});

test("a damaged file shows its intact pages and names the rest", async (t) => {
  const [page, { pages, bytes }] = [await visit(t), await damagedBook()];
  await pick(page, "worn.hci", bytes);
  await drawn(page, "Page 1 of 6");
  assert.match(await page.innerText("#notice"), /Page 2 is missing\.\s+Page 4 is damaged/);
  await page.keyboard.press("PageDown");
  await page.getByText("Page 2 is missing from this file").waitFor();
  await page.keyboard.press("PageDown");
  await drawn(page, "Page 3 of 6");
  const [saved] = await readImage((await downloaded(page, "Save PNG")).bytes);
  assert.deepEqual(saved.bits, pages[2].bits);
  await page.keyboard.press("PageDown");
  assert.equal((await downloaded(page, "Save PNG")).name, "worn-4-damaged.png");
});

test("a file with nothing to show says why, and the next one opens", async (t) => {
  const page = await visit(t);
  /** @type {[string, Uint8Array, RegExp][]} */
  const files = [
    ["carried.hci", await encode([]), /no stored pages/],
    ["words.hci", utf8("only some words"), /No page of it can be read/],
    ["words.txt", utf8("only some words"), /Not an image/],
    ["grey.tif", projectFile("tests/formats/fixtures/grey-page-2.tif"), /Page 2/],
  ];
  for (const [name, bytes, reason] of files) {
    await pick(page, name, bytes);
    await page.getByRole("alert").getByText(reason).waitFor();
  }
  await pick(page, "book.hci", (await book(2)).bytes);
  await drawn(page, "Page 1 of 2");
  assert.equal(await page.innerText("#notice"), "");
});

test("names and metadata stay text", async (t) => {
  const [page, markup] = [await visit(t), "<img src=x><b id=bold>"];
  const metadata = [{ key: `text:${markup}`, value: utf8(markup) }];
  const bytes = await encode({ ...bitmap(8, 8, () => false), name: utf8(markup), metadata });
  await pick(page, `${markup}.hci`, bytes);
  await drawn(page, "Page 1 of 1");
  assert.equal(await page.getByText(markup).count(), 4);
  assert.equal(await page.locator("#bold").count(), 0);
});

test("a TIFF is packed at each level, and each download holds its pages", async (t) => {
  const [page, tiff] = [await visit(t), projectFile("tests/formats/fixtures/three-pages.tif")];
  const image = await readImage(tiff);
  await pick(page, "scan.tif", tiff);
  await drawn(page, "Page 1 of 3");
  for (const level of /** @type {const} */ (["fast", "default", "best"])) {
    const { name, bytes } = await downloaded(page, `Download ${level}`);
    assert.equal(name, "scan.hci");
    assert.ok(bytes.equals(await encode(image, { level })));
    assert.deepEqual([...(await open(bytes))], [...image]);
    const size =
      bytes.length < 1000 ? `${bytes.length} bytes` : `${(bytes.length / 1e3).toFixed(1)} kB`;
    assert.ok((await page.innerText(`#sizes li:has([aria-label$=${level}])`)).includes(size));
  }
  assert.ok(await page.getByText("A download holds the pages only").isVisible());
  assert.ok(await page.isHidden("#warnings"));

  const broken = await readImage(tiffWithBrokenLink());
  await encode(broken);
  await pick(page, "broken.tif", tiffWithBrokenLink());
  await page.locator("#warnings").getByText(broken.warnings[0]).waitFor();
});

test("only the viewer's own files are fetched, and no other server can be reached", async (t) => {
  const [page, other] = [await browser.visit(), await serve()];
  t.after(() => page.close().then(other.close));
  await pick(page, "drawing.png", projectFile("samples/drawing.png"));
  await drawn(page, "Page 1 of 1");
  for (const request of browser.server.requests)
    assert.match(request, /^GET \/(lib|viewer)\/[\w.-]+$/);

  const reach = (/** @type {string} */ url) =>
    fetch(url, { mode: "no-cors" }).then(
      () => "reached",
      () => "refused",
    );
  const workers = page.workers();
  assert.equal(workers.length, 2);
  for (const scope of workers) assert.equal(await scope.evaluate(reach, other.origin), "refused");
  assert.equal(await page.evaluate(reach, other.origin), "refused");
  assert.deepEqual(other.requests, []);
  assert.equal(await reach(other.origin), "reached");
});

test("every view passes the accessibility checks, and fits a phone", async (t) => {
  for (const options of [{}, { ...PHONE, colorScheme: /** @type {const} */ ("dark") }]) {
    const page = await visit(t, options);
    await page.evaluate(axe.source);
    const check = async () => {
      const found = "axe.run().then((all) => all.violations.map((v) => [v.id, v.nodes[0].html]))";
      assert.deepEqual(await page.evaluate(found), []);
      const width = await page.evaluate(() => document.documentElement.scrollWidth);
      assert.equal(width, page.viewportSize()?.width);
    };
    await check();
    await pick(page, `${"long".repeat(40)}.hci`, (await damagedBook()).bytes);
    await drawn(page, "Page 1 of 6");
    await check();
    await pick(page, "broken.tif", tiffWithBrokenLink());
    await page.getByRole("button", { name: "Download best" }).waitFor();
    await check();
  }
});
