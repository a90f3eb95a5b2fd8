"""Warnings, and the command's messages in the words of this package."""

import inspect
import re
import traceback
import warnings

# A warning is shown at the first caller outside these.
INNER_PACKAGES = ("hcimg", "PIL")
FLAG = re.compile(r"(?<![^\s`])--?[a-z][a-z-]*(?![^\s`,])")
REWORDINGS = {
    "choose another name with -o": "choose another target",
    ", or go ahead with -f": "",
    "-o must name": "the target must name",
    "try `hcimg repair`, and if that fails,": "hcimg.repair may mend it;",
    "by --best": "at the best level",
}


class FileWarning(UserWarning):
    """Something about a file that its owner should know, such as pixels that are a guess."""


def warn(message: str) -> None:
    level = 1
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if frame.f_globals.get("__name__", "").partition(".")[0] not in INNER_PACKAGES:
            break
        level += 1
    warnings.warn(FileWarning(printable(message)), stacklevel=level)


def without_flags(message: str) -> str:
    """Advice follows a semicolon. It is dropped if it needs a flag that has no argument here."""
    for theirs, ours in REWORDINGS.items():
        message = message.replace(theirs, ours)
    cause, *advice = message.split("; ")
    return "; ".join([cause, *(clause for clause in advice if not FLAG.search(clause))])


def printable(text: str) -> str:
    """Messages quote names and metadata, which must not drive the terminal."""
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)
