import hashlib
import io
import os
import subprocess
from pathlib import Path

import pytest
from PIL import Image

import hcimg
from support import LEVELS, command, file_of, image_of, ink, same

PAGES = [ink(seed, 300, 200) for seed in range(2)]
IMAGES = [image_of(page) for page in PAGES]
# Each with its format, and the pages that it gives.
SOURCES = {
    "a.pdf": (file_of(IMAGES, "PDF"), "PDF", 2),
    "b.png": (file_of(IMAGES[:1], "PNG"), "PNG", 1),
    "box/é.tif": (file_of(IMAGES, "TIFF", compression="group4"), "TIFF", 2),
    "empty": (b"", None, 0),
    "grey.png": (file_of([Image.linear_gradient("L")], "PNG"), "PNG", 0),
    "inner.hci": (hcimg.encode(ink()), None, 0),
    "notes.txt": (b"no image\n" * 9, None, 0),
}
TIFF = SOURCES["box/é.tif"][0]


def damaged(data: bytes, start: int, length: int = 1) -> bytes:
    spoilt = bytes(byte ^ 0x5A for byte in data[start : start + length])
    return data[:start] + spoilt + data[start + length :]


@pytest.mark.parametrize("name", SOURCES)
def test_any_file_comes_back_with_no_other_process(
    monkeypatch: pytest.MonkeyPatch, name: str
) -> None:
    monkeypatch.delattr(subprocess, "Popen")
    data, format, pages = SOURCES[name]
    packed = hcimg.compress(bytearray(data), name=Path(name))
    assert hcimg.decompress(memoryview(packed)) == data
    [source] = hcimg.Archive(packed)
    assert (source.name, source.format, source.pages) == (Path(name).name, format, range(pages))
    assert (source.size, source.sha256) == (len(data), hashlib.sha256(data).hexdigest())


def test_each_level_gives_a_file_that_the_command_restores(tmp_path: Path) -> None:
    files = {level: hcimg.compress(TIFF, level=level) for level in LEVELS}
    assert len(files["best"]) < len(files["default"]) <= len(files["fast"]) < len(TIFF)
    for packed in files.values():
        (tmp_path / "a.hci").write_bytes(packed)
        assert command("restore", tmp_path / "a.hci", "-o", "-") == TIFF


def test_a_name_need_not_be_text() -> None:
    name = os.fsdecode(b"\xff.tif")
    assert hcimg.Archive(hcimg.compress(TIFF, name=name))[0].name == name


def test_an_image_that_cannot_be_read_is_kept_with_a_warning() -> None:
    with pytest.warns(hcimg.FileWarning, match="a.tif: kept as it is") as caught:
        packed = hcimg.compress(TIFF, name="a.tif", max_pixels=100)
    assert caught[0].filename == __file__ and "--" not in str(caught[0].message)
    assert hcimg.decompress(packed, max_pixels=100) == TIFF


def test_a_bundle_is_listed_and_read_in_any_order(tmp_path: Path) -> None:
    (tmp_path / "scans/box").mkdir(parents=True)
    for name, (data, _, _) in SOURCES.items():
        (tmp_path / "scans" / name).write_bytes(data)
    command("pack", "--bundle", "--all", tmp_path / "scans", "-o", tmp_path / "all.hci")
    with hcimg.Archive(tmp_path / "all.hci") as archive:
        sources = {source.name: source for source in archive}
        assert sorted(sources) == sorted(SOURCES)
        for source in [*archive, *reversed(archive)]:
            assert source.exact and source.read() == SOURCES[source.name][0]
        assert any(key.startswith("file:") for key, _ in archive[0].metadata)
        with pytest.raises(IndexError, match="no source"):
            archive[len(SOURCES)]
    with pytest.raises(ValueError, match="closed"):
        archive[0].read()
    with pytest.warns(hcimg.FileWarning, match="grey.png"):
        document = hcimg.Document(tmp_path / "all.hci")
    assert same(document[sources["box/é.tif"].pages[1]].read(), PAGES[1])


def test_decompress_gives_one_whole_source_or_nothing() -> None:
    packed = hcimg.compress(TIFF)
    assert hcimg.decompress(packed, max_bytes=len(TIFF)) == TIFF
    with pytest.raises(hcimg.LimitError, match="max_bytes"):
        hcimg.decompress(packed, max_bytes=len(TIFF) - 1)
    with pytest.raises(hcimg.LimitError, match="max_pixels"):
        hcimg.decompress(packed, max_pixels=100)
    with pytest.raises(hcimg.Error, match="2 sources"):
        hcimg.decompress(packed * 2)
    with pytest.raises(hcimg.Error, match="only the pages"):
        hcimg.decompress(hcimg.encode(ink()))
    with pytest.raises(TypeError):
        hcimg.decompress("a.hci")  # type: ignore[arg-type]
    for place in range(0, len(packed), 37):
        with pytest.raises(hcimg.Error):
            hcimg.decompress(damaged(packed, place))


def test_repair_gives_the_sound_file_or_an_error() -> None:
    packed = hcimg.compress(TIFF)
    middle = len(packed) // 2
    assert hcimg.repair(packed) == hcimg.repair(damaged(packed, middle)) == packed
    wide = damaged(packed, middle, 64)
    with pytest.raises(hcimg.Error):
        hcimg.repair(wide)
    assert hcimg.repair(wide, copy=bytearray(damaged(packed, 20, 8))) == packed
    with pytest.raises(hcimg.LimitError):
        hcimg.repair(packed, max_pixels=100)


def test_the_sound_sources_of_a_damaged_file_can_be_read() -> None:
    first, second = (hcimg.compress(TIFF, name=name) for name in ("a.tif", "b.tif"))
    file = damaged(first, len(first) - 100, 64) + second
    with pytest.raises(hcimg.Error):
        hcimg.Archive(file)
    hurt, sound = hcimg.Archive(io.BytesIO(file), salvage=True)
    assert (hurt.name, hurt.damaged, hurt.exact) == ("a.tif", True, False)
    with pytest.raises(hcimg.Error, match="a.tif.*damaged"):
        hurt.read()
    assert not sound.damaged and sound.read() == TIFF
