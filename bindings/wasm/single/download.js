// A worker asks the page for a module's bytes. It takes the place of ../lib/download.js.

/**
 * @param {URL} url
 * @returns {Promise<Uint8Array>}
 */
export function download(url) {
  const { port1, port2 } = new MessageChannel();
  self.postMessage({ asset: `../lib${url.pathname}` }, { transfer: [port2] });
  return new Promise((resolve) => {
    port1.onmessage = ({ data }) => resolve(data);
  });
}
