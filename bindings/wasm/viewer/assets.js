// The viewer's own files, from its server. The single file has ../single/assets.js instead.

import { download } from "../lib/download.js";

/** @param {string} path From this folder. */
export async function fetchAsset(path) {
  return new Uint8Array(await download(new URL(path, import.meta.url)));
}

/** @param {string} path From this folder. */
export async function startWorker(path) {
  // Only a worker made from a blob is bound by the page's Content-Security-Policy.
  const script = `import ${JSON.stringify(new URL(path, import.meta.url))}`;
  const url = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  return new Worker(url, { type: "module" });
}
