// Times decoding in Node beside the native program, and weighs the viewer's first download.
// It fails if a figure is past its bound. After `cargo build --release` and `npm run build`:
//   node bindings/wasm/bench.js [--level default] [IMAGE...]

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { encode, open, readImage } from "hcimg";
import { drawn, pick, startBrowser } from "./tests/browser.js";
import { projectFile, ROOT } from "./tests/files.js";

const LEVELS = /** @type {const} */ ([
  { level: "fast", flags: ["--fast"], bound: 3 },
  { level: "default", flags: [], bound: 3 },
  { level: "best", flags: ["--best"], bound: 1.5 },
]);
const MAX_DOWNLOAD_BYTES = 1_200_000;
/** As in `hcimg bench`, which also takes the best. */
const RUNS = 5;
/** V8 optimises a module only once it has run for a while. */
const WARM_UP_MILLISECONDS = 500;

const inProject = (/** @type {string} */ path) => fileURLToPath(new URL(path, ROOT));
const { values, positionals } = parseArgs({
  options: {
    hcimg: { type: "string", default: inProject("target/release/hcimg") },
    level: { type: "string", multiple: true, default: LEVELS.map(({ level }) => level) },
  },
  allowPositionals: true,
});
const samples = ["text", "drawing", "dithered"].map((name) => inProject(`samples/${name}.png`));
const paths = positionals.length ? positionals : samples;

/** @param {Uint8Array} bytes */
async function millisecondsToDecode(bytes) {
  const warm = performance.now() + WARM_UP_MILLISECONDS;
  while (performance.now() < warm) Array.from(await open(bytes));
  let best = Infinity;
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    Array.from(await open(bytes));
    best = Math.min(best, performance.now() - start);
  }
  return best;
}

/**
 * @param {string} figure
 * @param {number} value
 * @param {number} bound
 */
function judge(figure, value, bound) {
  console.log(`${figure} (${value <= bound ? "within" : "PAST"} the bound of ${bound})`);
  if (!(value <= bound)) process.exitCode = 1;
}

for (const { level, flags, bound } of LEVELS.filter(({ level }) => values.level.includes(level))) {
  const totals = { native: 0, node: 0 };
  for (const path of paths) {
    const command = ["bench", "-T1", "--json", ...flags, "--", path];
    const report = JSON.parse(execFileSync(values.hcimg, command, { encoding: "utf8" }));
    const bytes = await encode(await readImage(readFileSync(path)), { level });
    if (bytes.length !== report.bytes) {
      throw new Error(`${path} packs differently; build both from the same source`);
    }
    const native = report.unpack_seconds * 1000;
    const node = await millisecondsToDecode(bytes);
    const times = [native, node].map((time) => `${time.toFixed(2).padStart(9)} ms`);
    console.log(`  ${basename(path).padEnd(32)} native ${times[0]}   Node ${times[1]}`);
    totals.native += native;
    totals.node += node;
  }
  const ratio = totals.node / totals.native;
  judge(`${level}: ${ratio.toFixed(2)} times the native time in all`, ratio, bound);
}

const browser = await startBrowser();
try {
  const page = await browser.visit();
  await pick(page, "text.hci", await encode(await readImage(projectFile("samples/text.png"))));
  await drawn(page, "Page 1 of 1");
  const bytes = [...browser.server.sent.values()].reduce((sum, size) => sum + size);
  judge(`viewer: a page after ${bytes} gzipped bytes`, bytes, MAX_DOWNLOAD_BYTES);
} finally {
  await browser.close();
}
