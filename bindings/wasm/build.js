// Builds the package's two modules into lib/. It needs Rust's wasm32-unknown-unknown target.

import { spawnSync } from "node:child_process";
import { copyFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const here = new URL(".", import.meta.url);
const rustFlags = [process.env.CARGO_ENCODED_RUSTFLAGS, "-Ctarget-feature=+simd128"].filter(
  Boolean,
);

for (const module of ["unpack", "pack"]) {
  const { status, error, stdout } = spawnSync(
    "cargo",
    [
      ["build", "--locked", "--package=hcimg-wasm", "--profile=wasm"],
      ["--target=wasm32-unknown-unknown", "--no-default-features", `--features=${module}`],
      ["--message-format=json-render-diagnostics"],
    ].flat(),
    {
      cwd: fileURLToPath(here),
      env: { ...process.env, CARGO_ENCODED_RUSTFLAGS: rustFlags.join("\x1f") },
      stdio: ["ignore", "pipe", "inherit"],
      encoding: "utf8",
    },
  );
  if (error) throw error;
  if (status !== 0) process.exit(1);
  const built = stdout
    .trim()
    .split("\n")
    .flatMap((line) => JSON.parse(line).filenames ?? [])
    .find((name) => name.endsWith(".wasm"));
  copyFileSync(built, new URL(`lib/${module}.wasm`, here));
}

// npm packs only what lies in this folder.
for (const licence of ["LICENSE-APACHE", "LICENSE-MIT"]) {
  copyFileSync(new URL(`../../${licence}`, here), new URL(licence, here));
}
