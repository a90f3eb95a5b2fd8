"""Packing and restoring files.

Both run the command in a child process, so that the rules for naming, dating and never replacing
files have one implementation, and an interrupt can stop the work and tidy up at any moment.
"""

import errno
import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

from _hcimg import native

from ._encoding import Level, checked_level
from ._messages import printable, warn, without_flags

StrPath = str | os.PathLike[str]

# The child loads this very copy of the package, and nothing else that is installed.
LAUNCHER = """
import sys
sys.path.append(sys.argv.pop(1))
from _hcimg.command import main
sys.exit(main())
"""


@dataclass(frozen=True, kw_only=True)
class Packed:
    """What `pack` wrote."""

    path: Path
    pages: int
    exact: bool
    """Whether the source can be restored byte for byte, and not only pixel for pixel."""
    unstored: tuple[str, ...]
    """Metadata of the source that was not kept."""


@dataclass(frozen=True, kw_only=True)
class Restored:
    """What `restore` wrote."""

    paths: tuple[Path, ...]
    exact: bool
    """Whether every file is its source byte for byte."""


def pack(
    source: StrPath, target: StrPath | None = None, *, level: Level = "default", exact: bool = False
) -> Packed:
    """Pack an image or PDF, as `hcimg pack --verify SOURCE -o TARGET` does.

    By default the `.hci` goes beside the source. The target is a folder if it is one already, ends
    in a slash, or is a `Path` with no suffix. `exact` keeps the very bytes of any source, whatever
    that costs. No file is ever replaced or removed.
    """
    options = [] if checked_level(level) == "default" else [f"--{level}"]
    record = run(["pack", "--verify", *options, *["--exact"] * exact], source, target)
    return Packed(
        path=path_of(record["output"], record.get("output_hex")),
        pages=record["pages"],
        exact=record["exact"],
        unstored=tuple(record["unstored"]),
    )


def restore(source: StrPath, target: StrPath | None = None) -> Restored:
    """Give back what was packed into an `.hci`, as `hcimg restore SOURCE -o TARGET` does.

    The target is a file or a folder, as for `pack`; by default the output goes beside the source.
    No file is ever replaced or removed.
    """
    record = run(["restore"], source, target)
    texts = record["outputs"]
    paths = map(path_of, texts, record.get("outputs_hex", [None] * len(texts)))
    return Restored(paths=tuple(paths), exact=record["exact"])


def path_of(text: str, exact_hex: str | None) -> Path:
    return Path(os.fsdecode(bytes.fromhex(exact_hex)) if exact_hex else text)


def spelt(target: StrPath) -> str:
    """`Path` drops the slash that marks a new folder, so it is put back where there is no suffix."""
    is_folder = isinstance(target, PurePath) and not target.suffix and not os.path.lexists(target)
    return os.path.join(target, "") if is_folder else os.fspath(target)


def run(words: list[str], source: StrPath, target: StrPath | None) -> dict[str, Any]:
    """Runs the command on one file, and gives its JSON record."""
    source = os.fspath(source)
    if os.path.isdir(source):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), source)
    os.stat(source)
    # The leading dot keeps `-` and `-f` as names.
    output = [] if target is None else ["-o", os.path.join(os.curdir, spelt(target))]
    printed, complaint = call([*words, "--json", *output, os.path.join(os.curdir, source)])
    if not printed:
        raise native.Error(f"{source}: {without_flags(complaint)}")
    record: dict[str, Any] = json.loads(printed)
    warnings = [f"{source}: {without_flags(text)}" for text in record.get("warnings", [])]
    if cause := record.get("error") or record.get("reason"):
        # The warnings of a failure say where the damage is.
        lines = [f"{source}: {without_flags(cause)}", *warnings]
        raise native.Error("\n".join(map(printable, lines)))
    for warning in warnings:
        warn(warning)
    return record


def call(words: list[str]) -> tuple[bytes, str]:
    """Gives what the command printed, and what to say if that is nothing."""
    if not sys.executable or getattr(sys, "frozen", False):
        raise RuntimeError("pack and restore need a Python interpreter at sys.executable")
    packages = str(Path(native.__file__).parent.parent)
    command = [sys.executable, "-S", "-P", "-c", LAUNCHER, packages, *words]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe) as child:
        try:
            printed, said = child.communicate()
        except BaseException:
            # Unlike a kill, this lets it remove its temporary files.
            child.terminate()
            child.wait()
            raise
    complaint = said.decode(errors="replace").strip().removeprefix("hcimg: ")
    return printed, complaint or f"hcimg stopped with status {child.returncode}"
