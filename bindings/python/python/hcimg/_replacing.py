"""Replacing a file only once its successor is complete."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO


@contextmanager
def replacing(path: str) -> Iterator[IO[bytes]]:
    """Gives a new file that takes the place and permissions of the old, unless there is an error."""
    path = os.path.realpath(path)
    # Renaming would replace even a file that may not be written.
    os.close(os.open(path, os.O_WRONLY))
    descriptor, temporary = tempfile.mkstemp(prefix=".hcimg-", dir=os.path.dirname(path))
    try:
        with open(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        shutil.copymode(path, temporary)
        os.replace(temporary, path)
    except BaseException:
        os.remove(temporary)
        raise
