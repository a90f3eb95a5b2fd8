// The viewer's own files, which lie gzipped in the page. It takes the place of ../viewer/assets.js.

/** @param {string} path From the viewer's folder. */
export async function fetchAsset(path) {
  const element = document.querySelector(`script[data-asset="${CSS.escape(path)}"]`);
  if (!element) throw new Error(`${path} is no part of this file`);
  const binary = atob(element.textContent ?? "");
  const gzipped = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) gzipped[at] = binary.charCodeAt(at);
  const stream = new Blob([gzipped]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** @param {string} path From the viewer's folder. */
export async function startWorker(path) {
  const script = new Blob([await fetchAsset(path)], { type: "text/javascript" });
  // Chromium starts no module worker for a page from the disk.
  const worker = new Worker(URL.createObjectURL(script));
  worker.addEventListener("message", async ({ data, ports }) => {
    if (data.asset) ports[0].postMessage(await fetchAsset(data.asset));
  });
  return worker;
}
