// Copies pdf.js into viewer/pdfjs/, and bundles the whole viewer as hcimg-viewer.html.
// It needs `npm ci`, and the modules that build.js makes.
// Usage: node build-viewer.js [NOTICES...], where each is a text file to add to the page's licences.

import { createHash } from "node:crypto";
import { cpSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";

const PDFJS = "node_modules/pdfjs-dist";
/** pdf.sandbox.mjs, which alone can run a PDF's scripts, is left out. */
const PDFJS_SCRIPTS = {
  "pdfjs/pdf.js": "legacy/build/pdf.min.mjs",
  "pdfjs/worker.js": "legacy/build/pdf.worker.min.mjs",
};
/** The system's own fonts stand in for the other standard ones. */
const PDFJS_DATA = {
  cmaps: /./,
  standard_fonts: /Symbol|Dingbats|LICENSE_FOXIT/,
  wasm: /^(jbig2|openjpeg)\.wasm|LICENSE.*(JBIG2|OPENJPEG)/,
};
const WORKERS = ["reading-worker.js", "packing-worker.js", "pdfjs/worker.js"];
const MODULES = ["../lib/unpack.wasm", "../lib/pack.wasm"];

const addedNotices = process.argv.slice(2).map((path) => readFileSync(path, "utf8"));
process.chdir(fileURLToPath(new URL(".", import.meta.url)));

/** @param {string} path From the viewer's folder. */
const read = (path) => readFileSync(`viewer/${path}`);

/** Gives the paths of the data and the licences, from the viewer's folder. */
function copyPdfjs() {
  for (const [to, from] of Object.entries(PDFJS_SCRIPTS))
    cpSync(`${PDFJS}/${from}`, `viewer/${to}`);
  const paths = Object.entries(PDFJS_DATA).flatMap(([folder, pattern]) =>
    readdirSync(`${PDFJS}/${folder}`)
      .filter((name) => pattern.test(name))
      .map((name) => `${folder}/${name}`),
  );
  return ["LICENSE", ...paths].map((path) => {
    cpSync(`${PDFJS}/${path}`, `viewer/pdfjs/${path}`);
    return `pdfjs/${path}`;
  });
}

/** @param {string} path From the viewer's folder. */
async function bundle(path) {
  const { outputFiles } = await build({
    entryPoints: [`viewer/${path}`],
    bundle: true,
    minify: true,
    write: false,
    ignoreAnnotations: true,
    define: { "import.meta.url": '"file:///"' },
    plugins: [
      {
        name: "files from the page",
        setup({ onResolve }) {
          onResolve({ filter: /^\.\/(assets|download)\.js$/ }, ({ path }) => ({
            path: fileURLToPath(new URL(`single/${basename(path)}`, import.meta.url)),
          }));
        },
      },
    ],
  });
  return outputFiles[0].text;
}

/**
 * @param {string} path
 * @param {string | Buffer} contents
 */
function embedded(path, contents) {
  const base64 = gzipSync(contents, { level: 9 }).toString("base64");
  return `<script type="application/gzip" data-asset="${path}">${base64}</script>`;
}

/** @param {string} text */
const hashSource = (text) => `'sha256-${createHash("sha256").update(text).digest("base64")}'`;

/**
 * @param {string} html
 * @param {[string | RegExp, string][]} changes
 */
function changed(html, changes) {
  return changes.reduce((text, [old, replacement]) => {
    const result = text.replace(old, () => replacement);
    if (result === text) throw new Error(`index.html lacks ${old}`);
    return result;
  }, html);
}

const pdfjsFiles = copyPdfjs();
const licences = ["../../../LICENSE-MIT", ...pdfjsFiles.filter((path) => path.includes("LICENSE"))];
const data = pdfjsFiles.filter((path) => !licences.includes(path));
const notices = licences.map((path) => `${path.replaceAll("../", "")}\n\n${read(path)}`);
const script = await bundle("main.js");
const style = await bundle("style.css");
const assets = [
  ...(await Promise.all(WORKERS.map(async (path) => embedded(path, await bundle(path))))),
  ...[...MODULES, ...data].map((path) => embedded(path, read(path))),
  `<script type="text/plain" id="licences">\n${[...notices, ...addedNotices].join("\n\n")}</script>`,
];
const html = changed(read("index.html").toString(), [
  ["script-src 'self'", `script-src ${hashSource(script)}`],
  ["style-src 'self'", `style-src ${hashSource(style)}`],
  ["worker-src 'self'", "worker-src"],
  ["connect-src 'self'", "connect-src 'none'"],
  ["img-src 'self'", "img-src data:"],
  [/icon\.svg/g, `data:image/svg+xml;base64,${read("icon.svg").toString("base64")}`],
  ["</body>", `${assets.join("\n")}\n</body>`],
  ['<link rel="stylesheet" href="style.css">', `<style>${style}</style>`],
  ['<script type="module" src="main.js">', `<script type="module">${script}`],
]);
writeFileSync("hcimg-viewer.html", html);
