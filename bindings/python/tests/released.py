"""Restores in memory every exact file that a release stored, given the folder of releases."""

import hashlib
import json
import sys
from pathlib import Path

import hcimg

count = 0
for listing in sorted(Path(sys.argv[1]).glob("*/expected.json")):
    for name, expected in json.loads(listing.read_text()).items():
        if "originals" in expected:
            archive = hcimg.Archive((listing.parent / name).read_bytes())
            hashes = {one.name: hashlib.sha256(one.read()).hexdigest() for one in archive}
            assert hashes == expected["originals"], name
            count += len(hashes)
assert count > 0
print(f"{count} released sources are restored by {Path(hcimg.__file__).parent}")
