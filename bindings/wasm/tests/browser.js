// The viewer in headless Chromium, served from this folder on 127.0.0.1.

/** @import { AddressInfo } from "node:net" */
/** @import { BrowserContextOptions, Page } from "playwright-core" */

import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { gzipSync } from "node:zlib";
import { chromium } from "playwright-core";

/** @type {Record<string, string>} */
const TYPES = {
  ".html": "text/html",
  ".css": "text/css",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};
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
    const path = /^\/(lib|viewer)\/[\w-]+\.\w+$/.test(url) && new URL(`..${url}`, import.meta.url);
    if (!path || !existsSync(path)) return response.writeHead(404).end();
    const body = gzipped.get(url) ?? gzipSync(readFileSync(path));
    gzipped.set(url, body);
    sent.set(url, body.length);
    response.writeHead(200, { "content-type": TYPES[extname(url)], "content-encoding": "gzip" });
    return response.end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const origin = `http://127.0.0.1:${/** @type {AddressInfo} */ (server.address()).port}`;
  return { origin, requests, sent, close: () => server.close().closeAllConnections() };
}

function findChromium() {
  const found = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => ["chromium", "google-chrome"].map((name) => join(folder, name)))
    .find(existsSync);
  const path = process.env.CHROMIUM ?? found;
  if (!path) throw new Error("put chromium on the PATH, or its path in CHROMIUM");
  return path;
}

export async function startBrowser() {
  const args = QUIET.map((feature) => `--disable-${feature}`);
  const browser = await chromium.launch({ executablePath: findChromium(), args });
  const server = await serve();
  return {
    server,
    /** @param {BrowserContextOptions} options */
    async visit(options = {}) {
      const page = await browser.newPage({ viewport: { width: 1200, height: 800 }, ...options });
      await page.goto(`${server.origin}/viewer/index.html`);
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
 * Waits until the page with this label is drawn.
 * @param {Page} page
 * @param {string} label
 */
export function drawn(page, label) {
  return page.locator(`#stage[aria-busy=false] canvas[aria-label="${label}"]`).waitFor();
}
