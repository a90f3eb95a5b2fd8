// Gets a module's bytes. The viewer's single file puts its own in this one's place.

/** @param {URL} url */
export async function download(url) {
  // An `import` of Node's own module would trouble bundlers for the browser.
  const files = url.protocol === "file:" && globalThis.process?.getBuiltinModule("fs/promises");
  if (files) return files.readFile(url);
  const response = await fetch(url);
  if (!response.ok) throw new Error(`status ${response.status}`);
  return response.arrayBuffer();
}
