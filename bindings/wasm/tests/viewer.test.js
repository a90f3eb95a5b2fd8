/** @import { TestContext } from "node:test" */
/** @import { PageInput } from "hcimg" */
/** @import { Page } from "playwright-core" */

import assert from "node:assert/strict";
import { after, test } from "node:test";
import axe from "axe-core";
import { encode, open, pack, readImage, restore, writePng } from "hcimg";
import { downloaded, drawn, OWN_FILE, pick, serve, startBrowser } from "./browser.js";
import {
  bitmap,
  book,
  damagedBook,
  letter,
  mixedBundle,
  projectFile,
  speckled,
  tiffWithBrokenLink,
  utf8,
} from "./files.js";

const PHONE = { viewport: { width: 360, height: 740 }, deviceScaleFactor: 3, isMobile: true };

const MAX_DOWNLOAD_BYTES = 1_200_000;
const BLACK = [0, 0, 0, 255];
const WHITE = [255, 255, 255, 255];

const browser = await startBrowser();
after(() => browser.close());

/**
 * Opens the viewer, and fails the test if it throws or breaks its own policy.
 * @param {TestContext} t
 * @param {Parameters<typeof browser.visit>[0]} [options]
 */
async function visit(t, options) {
  const page = await browser.visit(options);
  /** @type {string[]} */
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("dialog", (dialog) => errors.push(dialog.message()));
  t.after(async () => {
    await page.close();
    assert.deepEqual(errors, []);
  });
  return page;
}

/**
 * Waits until the first sheet has this colour at a place, which is given in shares of the sheet.
 * @param {Page} page
 * @param {number[]} place
 * @param {number[]} rgba
 */
async function expectColor(page, place, rgba) {
  const colorAt = (/** @type {number[]} */ [across, down]) => {
    const canvas = document.querySelector(/** @type {"canvas"} */ (".sheet canvas"));
    if (!canvas) return [];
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
  const box = await page.locator(".sheet").first().boundingBox();
  return [box?.width ?? 0, box?.height ?? 0];
}

test("a dropped book is paged through with keys, buttons and numbers", async (t) => {
  const page = await visit(t);
  const { pages, bytes } = await book(5, "best");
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

  const { sent } = browser.server;
  assert.doesNotMatch([...sent.keys()].join(), /pdfjs|\/pack\.wasm/);
  const total = [...sent.values()].reduce((sum, size) => sum + size);
  assert.ok(total < MAX_DOWNLOAD_BYTES, `${total} gzipped bytes`);
});

test("pages scroll continuously, and the thumbnails follow and lead", async (t) => {
  const page = await visit(t);
  await pick(page, "book.hci", (await book(40)).bytes);
  await drawn(page, "Page 1 of 40");
  await page.locator("#stage").evaluate((stage) => stage.scrollTo(0, stage.scrollHeight / 2));
  await drawn(page, "Page 21 of 40");
  await page.locator('[aria-current=page][aria-label="Page 21"] canvas').waitFor();
  assert.ok((await page.locator(".sheet").count()) < 8, "far pages have no elements");
  await page.getByRole("button", { name: "Page 19", exact: true }).click();
  await drawn(page, "Page 19 of 40");
});

test("a book too long for any browser to lay out is scrolled through all the same", async (t) => {
  const page = await visit(t);
  const strips = Array(40).fill({ width: 8, height: 2 ** 17, bits: new Uint8Array(2 ** 17) });
  await pick(page, "strips.hci", await encode(strips, { level: "fast" }));
  await drawn(page, "Page 1 of 40");
  for (const number of [2, 3, 4]) {
    await page.locator("#stage").evaluate((stage) => stage.scrollTo(0, stage.scrollHeight));
    await drawn(page, `Page ${number} of 40`);
  }
  await page.keyboard.press("End");
  await drawn(page, "Page 40 of 40");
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
  await page.keyboard.press("r");
  await expectColor(page, [0.9, 0.75], [0, 0, 255, 255]);
  await expectColor(page, [0.9, 0.25], [255, 255, 0, 255]);
});

test("a page wider than any canvas is shown to its far corner", async (t) => {
  const page = await visit(t);
  const width = 200_000;
  const height = 1000;
  const bits = new Uint8Array((width / 8) * height);
  for (let y = height - 100; y < height; y++) {
    bits.fill(255, ((y + 1) * width) / 8 - 10, ((y + 1) * width) / 8);
  }
  await pick(page, "roll.hci", await encode({ width, height, bits }, { level: "fast" }));
  await drawn(page, "Page 1 of 1");
  await page.keyboard.press("0");
  assert.deepEqual(await sheetSize(page), [width, height]);
  await page.locator("#stage").evaluate((stage) => stage.scrollTo(1e9, 1e9));
  await expectColor(page, [1 - 40 / width, 0.95], BLACK);
  await expectColor(page, [1 - 120 / width, 0.95], WHITE);
  assert.ok(Number(await page.getAttribute(".sheet canvas", "width")) <= 4096);
});

test("a damaged file shows its intact pages and names the rest, until a copy mends it", async (t) => {
  const page = await visit(t);
  const { pages, bytes, sound } = await damagedBook();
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

  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    page.getByRole("button", { name: "Mend it from another copy" }).click(),
  ]);
  await chooser.setFiles({ name: "copy.hci", mimeType: "", buffer: Buffer.from(sound) });
  assert.ok((await downloaded(page, "Save the mended file")).bytes.equals(sound));
});

test("a wrong byte is mended, and the original comes back", async (t) => {
  const page = await visit(t);
  const pdf = letter(["Dear reader"]);
  const { bytes } = await pack(pdf, { name: "letter.pdf" });
  await pick(page, "letter.hci", bytes.with(-100, ~bytes[bytes.length - 100]));
  await drawn(page, "Page 1 of 1");
  assert.match(await page.innerText("#notice"), /has been mended/);
  assert.ok((await downloaded(page, "Download original")).bytes.equals(pdf));
  const mended = await downloaded(page, "Save the mended file");
  assert.deepEqual([mended.name, mended.bytes.equals(bytes)], ["letter-mended.hci", true]);
});

test("a damaged bundle names each hurt file at once, and gives back the others", async (t) => {
  const page = await visit(t);
  const { files, parts } = await mixedBundle();
  parts[2].fill(0, -200, -150);
  parts[3].fill(0, -200, -150);
  await pick(page, "box.hci", Buffer.concat(parts));
  await drawn(page, "Page 1 of 3");
  const notice = await page.innerText("#notice");
  assert.match(notice, /letter.pdf: It cannot be given back.*\s+drawing.png: Page 1 is damaged/);
  assert.ok((await downloaded(page, "Download original")).bytes.equals(files["scan.tif"]));
  await page.getByRole("button", { name: "letter.pdf" }).click();
  await page.getByText("stored images, and not its sheets").waitFor();
});

for (const fromDisk of [false, true]) {
  const where = fromDisk ? "from the single file" : "served";

  test(`${where}, a dropped PDF is packed exactly, and read, searched and turned`, async (t) => {
    const page = await visit(t, { fromDisk });
    const pdf = letter(["Dear reader,"], ["no such word"], ["A close READ-", "ER, yours truly"]);
    await pick(page, "letter.pdf", pdf);
    const { bytes } = await downloaded(page, "Download best");
    assert.deepEqual(await restore(bytes), pdf);

    await pick(page, "letter.hci", bytes);
    const original = await downloaded(page, "Download original");
    assert.deepEqual([original.name, original.bytes.equals(pdf)], ["letter.pdf", true]);
    await drawn(page, "Page 1 of 3");
    await expectColor(page, [0.25, 0.25], BLACK);
    await expectColor(page, [0.75, 0.25], WHITE);
    assert.ok(await page.getByText("<b id=bold>A letter").isVisible());
    await page.getByRole("button", { name: "Rotate" }).click();
    await expectColor(page, [0.75, 0.25], BLACK);

    await page.keyboard.press("Control+f");
    await page.keyboard.type("reader");
    await page.getByText("1 of 2").waitFor();
    await page.keyboard.press("Enter");
    await drawn(page, "Page 3 of 3");
    await page.waitForFunction(
      () => `${[...(CSS.highlights.get("chosen-match") ?? [])]}` === "READ-ER",
    );
    // Once turned, the foot of the sheet is on the left.
    const text = await page.getByText("yours truly").boundingBox();
    const sheet = await page.locator(".sheet").last().boundingBox();
    assert.ok(text && sheet && Math.abs((text.x - sheet.x) / sheet.width - 70 / 450) < 0.02);
  });
}

test("every sheet is printed on a page of its own, and a wide one is turned", async (t) => {
  const page = await visit(t);
  /** @type {[Uint8Array, number[]][]} */
  const files = [
    [(await pack(letter(["one"], ["two"]))).bytes, [1250, 1250]],
    [
      await encode([speckled(1, 90, 120), speckled(2, 150, 100), speckled(3, 80, 99)]),
      [90, 100, 80],
    ],
  ];
  await page.evaluate("window.print = () => { document.title = 'printed'; }; 0");
  for (const [bytes, expected] of files) {
    await pick(page, "file.hci", bytes);
    await drawn(page, `Page 1 of ${expected.length}`);
    await page.keyboard.press("Control+p");
    await page.waitForFunction(() => document.title === "printed");
    const widths = await page
      .locator("#printout img")
      .evaluateAll((images) => images.map((image) => Reflect.get(image, "naturalWidth")));
    assert.deepEqual(widths, expected);
    const paper = (await page.pdf({ preferCSSPageSize: true })).toString("latin1");
    assert.equal(paper.match(/\/Type \/Page\b/g)?.length, expected.length);
  }
});

test("a bundle lists its files, and shows and gives back the chosen one", async (t) => {
  const page = await visit(t);
  const { files, bytes } = await mixedBundle();
  await pick(page, "box.hci", bytes);
  await drawn(page, "Page 1 of 3");
  assert.equal(page.workers().length, 1, "the PDF is left alone until it is chosen");
  const signs = {
    "letter.pdf": "Dear reader",
    "notes.txt": "no pages to show",
    "scan.tif": "of 3",
  };
  for (const [name, sign] of Object.entries(signs)) {
    await page.getByRole("button", { name }).click();
    await page.getByText(sign).first().waitFor({ state: "attached" });
    const original = await downloaded(page, "Download original");
    assert.deepEqual(original, { name, bytes: Buffer.from(Reflect.get(files, name)) });
  }
  await page.getByRole("button", { name: "drawing.png" }).click();
  await drawn(page, "Page 1 of 1");
  const png = await downloaded(page, "Download pages");
  assert.deepEqual(png, { name: "drawing.png", bytes: Buffer.from(files["drawing.png"]) });
});

test("what cannot be shown of an original is said, and it is still given back", async (t) => {
  const page = await visit(t);
  const reasons = {
    "tests/pdf/fixtures/locked.pdf": "needs a password",
    "tests/formats/fixtures/grey-page-2.tif": "The original has 1 more image",
  };
  for (const [path, reason] of Object.entries(reasons)) {
    await pick(page, "file.hci", (await pack(projectFile(path))).bytes);
    await page.getByText(reason).waitFor();
    assert.ok((await downloaded(page, "Download original")).bytes.equals(projectFile(path)));
  }
});

test("metadata is shown in words", async (t) => {
  const page = await visit(t);
  const metadata = [
    { key: "tiff:254", value: Uint8Array.of(4, 2, 0, 0, 0) },
    { key: "tiff:297", value: Uint8Array.of(3, 2, 0, 5, 0) },
    { key: "tiff:326", value: Uint8Array.of(3, 7, 0) },
    { key: "png:gAMA", value: Uint8Array.of(0, 0, 0xb1, 0x8f) },
    { key: "icc", value: new Uint8Array(2500) },
  ];
  await pick(page, "fax.hci", await encode({ ...bitmap(8, 8, () => false), metadata }));
  await page.getByText("Gamma").waitFor();
  assert.deepEqual((await page.innerText("#details")).split("\n"), [
    ...["Pixels", "8 × 8", "Kind", "Page of a document", "Numbered", "3 of 5"],
    ...["Bad fax lines", "7", "Gamma", "2.2", "Colour profile", "2.5 kB"],
  ]);
});

test("a file with nothing to show says why, and the next one opens", async (t) => {
  const page = await visit(t);
  /** @type {[string, Uint8Array, RegExp][]} */
  const files = [
    ["empty.hci", await encode([]), /It is empty/],
    ["words.hci", utf8("only some words"), /No page of it can be read/],
    ["words.txt", utf8("only some words"), /Not an image/],
  ];
  for (const [name, bytes, reason] of files) {
    await pick(page, name, bytes);
    await page.getByRole("alert").getByText(reason).waitFor();
  }
  await pick(page, "book.hci", (await book(2)).bytes);
  await drawn(page, "Page 1 of 2");
  assert.deepEqual(await page.getByRole("alert").allInnerTexts(), ["", ""]);
});

test("names and metadata stay text", async (t) => {
  const page = await visit(t);
  const markup = "<img src=x><b id=bold>";
  const metadata = [{ key: `text:${markup}`, value: utf8(markup) }];
  const bytes = await encode({ ...bitmap(8, 8, () => false), name: utf8(markup), metadata });
  await pick(page, `${markup}.hci`, bytes);
  await drawn(page, "Page 1 of 1");
  await page.locator("#details dt").getByText(markup).waitFor();
  assert.equal(await page.getByText(markup).filter({ visible: true }).count(), 4);
  assert.equal(await page.locator("#bold").count(), 0);
});

test("a TIFF is packed at each level, and each download restores it", async (t) => {
  const page = await visit(t);
  const tiff = projectFile("tests/formats/fixtures/three-pages.tif");
  const image = await readImage(tiff);
  await pick(page, "scan.tif", tiff);
  await drawn(page, "Page 1 of 3");
  for (const level of /** @type {const} */ (["fast", "default", "best"])) {
    const { name, bytes } = await downloaded(page, `Download ${level}`);
    assert.equal(name, "scan.hci");
    assert.ok(bytes.equals((await pack(tiff, { name: "scan.tif", level })).bytes));
    assert.deepEqual(await restore(bytes), tiff);
    assert.deepEqual([...(await open(bytes))], [...image]);
    const size =
      bytes.length < 1000 ? `${bytes.length} bytes` : `${(bytes.length / 1e3).toFixed(1)} kB`;
    assert.ok((await page.innerText(`#sizes li:has([aria-label$=${level}])`)).includes(size));
  }
  assert.ok(await page.getByText("gives this file back byte for byte").isVisible());
});

test("an image that is packed as pages says so, and what it leaves out", async (t) => {
  const page = await visit(t);
  const png = await writePng(speckled(1));
  await pick(page, "one.png", png);
  await page.getByText("A download holds the pages only").waitFor();
  assert.ok(await page.isHidden("#warnings"));
  await pick(page, "two.png", Buffer.concat([png, png]));
  await page.locator("#warnings").getByText("are part of no page").waitFor();
});

test("only the viewer's own files are fetched, and no other server can be reached", async (t) => {
  const other = await serve();
  t.after(other.close);
  const reach = (/** @type {string} */ url) =>
    fetch(url, { mode: "no-cors" }).then(
      () => "reached",
      () => "refused",
    );
  for (const fromDisk of [false, true]) {
    const page = await browser.visit({ fromDisk });
    t.after(() => page.close());
    await pick(page, "letter.pdf", letter(["Dear reader"]));
    await drawn(page, "Page 1 of 1");
    const workers = page.workers();
    assert.equal(workers.length, 3);
    for (const scope of workers) assert.equal(await scope.evaluate(reach, other.origin), "refused");
    assert.equal(await page.evaluate(reach, other.origin), "refused");
  }
  for (const request of browser.server.requests)
    assert.match(request.replace("GET ", ""), OWN_FILE);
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
    await pick(page, "box.hci", (await mixedBundle()).bytes);
    await page.getByRole("button", { name: "letter.pdf" }).click();
    await page.getByRole("button", { name: "Find", exact: true }).click();
    await check();
  }
});
