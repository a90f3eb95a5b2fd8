#!/usr/bin/env python3
"""Packs a folder of scans on a Dask cluster, one task a file, into a folder that mirrors it.

    pack_on_dask.py scans/ archive/ [--level best] [--scheduler tcp://HOST:8786]

Every worker needs hcimg and one thread, and must see both folders under the same paths. Without
--scheduler, the workers are processes on this machine. Run it again to resume: no file is replaced.
"""

import argparse
import os
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import get_args

from distributed import Client, LocalCluster, as_completed

import hcimg

SUFFIXES = {".tif", ".tiff", ".pdf", ".png", ".pbm", ".bmp"}


def jobs(scans: Path, archive: Path) -> Iterator[tuple[Path, Path]]:
    """Each source with its output. As in `hcimg pack`, a.png and a.tif keep their whole names."""
    sources = [p for p in sorted(scans.rglob("*")) if p.suffix.lower() in SUFFIXES and p.is_file()]
    stems = Counter(source.with_suffix("") for source in sources)
    for source in sources:
        name = source.stem if stems[source.with_suffix("")] == 1 else source.name
        yield source, archive / source.parent.relative_to(scans) / f"{name}.hci"


def pack_one(source: Path, target: Path, level: hcimg.Level) -> tuple[hcimg.Packed, list[str]]:
    """Brings the warnings back, since they would only reach the worker's log."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        packed = hcimg.pack(source, target, level=level)
    return packed, [str(warning.message) for warning in caught]


def local_cluster(workers: int) -> LocalCluster:
    """Listens on this machine only, with no dashboard."""
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )


def pack_all(client: Client, scans: Path, archive: Path, level: hcimg.Level) -> int:
    """Gives the number of files that failed."""
    tasks = [client.submit(pack_one, *job, level, pure=False) for job in jobs(scans, archive)]
    failures = pages = 0
    for task in as_completed(tasks):
        try:
            packed, messages = task.result()
            pages += packed.pages
        except (hcimg.Error, OSError) as error:
            failures += 1
            messages = [str(error)]
        for message in messages:
            print(message, file=sys.stderr)
    print(f"{len(tasks) - failures} files of {pages} pages packed, {failures} failed")
    return failures


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scans", type=Path)
    parser.add_argument("archive", type=Path)
    parser.add_argument("--level", choices=get_args(hcimg.Level), default="default")
    parser.add_argument("--scheduler", metavar="ADDRESS")
    parser.add_argument("--workers", type=int, default=os.cpu_count(), help="on this machine")
    args = parser.parse_args()
    with ExitStack() as stack:
        cluster = args.scheduler or stack.enter_context(local_cluster(args.workers))
        client = stack.enter_context(Client(cluster))
        failures = pack_all(client, args.scans.resolve(), args.archive.resolve(), args.level)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
