"""Prints the licence notices of the Rust code in the downloads: crates and the standard library."""

import html
import json
import re
import subprocess
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)


class Texts:
    """Numbers the licence texts, so that each is printed once."""

    def __init__(self) -> None:
        self.by_words: dict[tuple[str, ...], tuple[str, str]] = {}

    def label(self, text: str) -> str:
        new = (f"[text {len(self.by_words) + 1}]", text.strip("\n"))
        return self.by_words.setdefault(tuple(text.split()), new)[0]

    def __str__(self) -> str:
        return "\n\n".join(f"{label}\n\n{text}" for label, text in self.by_words.values())


def output(*command: str) -> str:
    return subprocess.check_output(command, encoding="utf-8")


def linked_crates() -> set[str]:
    """Each as `name v1.2.3`. Macros and build scripts are not linked in."""
    targets = tomllib.loads(Path("deny.toml").read_text())["graph"]["targets"]
    options = ["--locked", "--workspace", "--edges=normal,no-proc-macro", "--prefix=none"]
    tree = output("cargo", "tree", *options, *(f"--target={target}" for target in targets))
    return {line.split(" (")[0] for line in tree.splitlines()}


def crate_notices(texts: Texts) -> Iterator[str]:
    linked = linked_crates()
    metadata = json.loads(output("cargo", "metadata", "--locked", "--format-version=1"))
    for crate in metadata["packages"]:
        name = f"{crate['name']} v{crate['version']}"
        if name not in linked or crate["id"] in metadata["workspace_members"]:
            continue
        folder = Path(crate["manifest_path"]).parent
        files = sorted(path for path in folder.iterdir() if LICENCE_FILE.match(path.name))
        if not files:
            sys.exit(f"{name} has no licence file")
        labels = (texts.label(path.read_text("utf-8")) for path in files)
        yield f"{name} ({crate['license']}): {' '.join(labels)}"


def standard_library_notices(texts: Texts) -> Iterator[str]:
    """Rust's own page of notices as plain text, and the licences that it only names."""
    folder = Path(output("rustc", "--print=sysroot").strip(), "share/doc/rust")
    page = (folder / "COPYRIGHT-library.html").read_text("utf-8").partition("</ul>")[2]
    page = re.sub(r"(?s)<pre>(.*?)</pre>", lambda pre: texts.label(html.unescape(pre[1])), page)
    for block in re.split(r"<h\d[^>]*>|<div[^>]*>", page):
        if words := html.unescape(re.sub(r"<[^>]*>", " ", block)).split():
            yield " ".join(words)
    for name in ["Apache-2.0", "BSD-2-Clause", "LLVM-exception", "MIT", "Unicode-3.0"]:
        yield f"{name}: {texts.label((folder / f'licenses/{name}.txt').read_text('utf-8'))}"


def main() -> None:
    texts = Texts()
    print("hcimg contains other people's work, under the licences below.")
    print("\n==== Rust crates\n", *crate_notices(texts), sep="\n")
    print("\n==== The Rust standard library\n", *standard_library_notices(texts), sep="\n")
    print("\n==== The texts named above\n", texts, sep="\n")


if __name__ == "__main__":
    main()
