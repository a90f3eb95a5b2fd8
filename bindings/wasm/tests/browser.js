// The viewer in a headless browser: served from this folder on 127.0.0.1, or as the single file.

/** @import { AddressInfo } from "node:net" */
/** @import { BrowserContextOptions, Page } from "playwright-core" */

import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { chromium, firefox } from "playwright-core";

/** @type {Record<string, string>} */
const TYPES = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};
export const OWN_FILE = /^\/(lib|viewer)(\/[\w-]+)+\.\w+$/;
const SINGLE_FILE = new URL("../hcimg-viewer.html", import.meta.url).href;
const QUIET = ["quic", "background-networking", "component-update", "sync", "gpu"];

export async function serve() {
  /** Each request's method and path. @type {string[]} */
  const requests = [];
  /** The gzipped size of each file that was sent. @type {Map<string, number>} */
  const sent = new Map();
  /** @type {Map<string, Buffer>} */
  const gzipped = new Map();
  const server = createServer(({ method, url = "" }, response) => {
    requests.push(`${method} ${url}`);
    const path = OWN_FILE.test(url) && new URL(`..${url}`, import.meta.url);
    if (!path || !existsSync(path)) return response.writeHead(404).end();
    const body = gzipped.get(url) ?? gzipSync(readFileSync(path));
    gzipped.set(url, body);
    sent.set(url, body.length);
    const type = TYPES[extname(url)] ?? "application/octet-stream";
    response.writeHead(200, { "content-type": type, "content-encoding": "gzip" });
    return response.end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${/** @type {AddressInfo} */ (server.address()).port}`;
  return { origin, requests, sent, close: () => server.close().closeAllConnections() };
}

/**
 * @param {string} variable
 * @param {string[]} names
 */
function findProgram(variable, ...names) {
  const found = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => names.map((name) => join(folder, name)))
    .find(existsSync);
  const path = process.env[variable] ?? found;
  if (!path) throw new Error(`put ${names[0]} on the PATH, or its path in ${variable}`);
  return path;
}

/** @param {string} [downloadsPath] */
export function launch(downloadsPath) {
  if (process.env.BROWSER_UNDER_TEST === "firefox") {
    const executablePath = findProgram("FIREFOX", "firefox", "firefox-esr");
    return firefox.launch({ channel: "moz-firefox", executablePath, downloadsPath });
  }
  const args = QUIET.map((feature) => `--disable-${feature}`);
  const executablePath = findProgram("CHROMIUM", "chromium", "google-chrome");
  return chromium.launch({ executablePath, args, downloadsPath });
}

/** @param {string} [downloads] The folder that they go to. */
export async function startBrowser(downloads) {
  const browser = await launch(downloads);
  const server = await serve();
  return {
    server,
    /** @param {BrowserContextOptions & { fromDisk?: boolean }} options */
    async visit({ fromDisk, ...options } = {}) {
      const page = await browser.newPage({ viewport: { width: 1200, height: 800 }, ...options });
      await page.goto(fromDisk ? SINGLE_FILE : `${server.origin}/viewer/index.html`);
      return page;
    },
    async close() {
      await browser.close();
      server.close();
    },
  };
}

/**
 * @param {Page} page
 * @param {string} name
 * @param {Uint8Array} bytes
 */
export function pick(page, name, bytes) {
  return page.setInputFiles("#picker", { name, mimeType: "", buffer: Buffer.from(bytes) });
}

/**
 * Waits until the page with this label is the current one, and is drawn.
 * @param {Page} page
 * @param {string} label
 */
export async function drawn(page, label) {
  const canvas = page.locator(`#stage canvas[aria-label="${label}"]`);
  await canvas.waitFor();
  await page.waitForFunction(
    (number) => document.querySelector(/** @type {"input"} */ ("#page-number"))?.value === number,
    label.split(" ")[1],
  );
  return canvas;
}

/**
 * @param {Page} page
 * @param {string} button
 */
export async function downloaded(page, button) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: button }).click(),
  ]);
  return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
}
