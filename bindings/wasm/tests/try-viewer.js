// Has a one-file viewer pack a PDF, show it and give it back. Usage: node try-viewer.js VIEWER.html

import assert from "node:assert/strict";
import { pathToFileURL } from "node:url";
import { downloaded, drawn, launch, pick } from "./browser.js";
import { letter } from "./files.js";

const browser = await launch();
try {
  const page = await browser.newPage();
  await page.goto(pathToFileURL(process.argv[2]).href);
  const licences = await page.locator("#licences").textContent();
  assert.match(licences ?? "", /pdfjs\/LICENSE.*==== Rust crates.*==== The texts named above/s);

  const pdf = letter(["Dear reader,"], ["yours truly"]);
  await pick(page, "letter.pdf", pdf);
  await pick(page, "letter.hci", (await downloaded(page, "Download best")).bytes);
  assert.ok((await downloaded(page, "Download original")).bytes.equals(pdf));
  await drawn(page, "Page 1 of 2");
} finally {
  await browser.close();
}
