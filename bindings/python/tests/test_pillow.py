import io
import pickle
import stat
from pathlib import Path

import numpy as np
import pytest
from PIL import ExifTags, Image, ImageOps, ImageSequence

import hcimg
from support import command, image_of, ink, ink_of, names_in, same, write_book

PAGES = [ink(0), ink(1, 40, 90), ink(2)]


def saved(image: Image.Image, **options: object) -> io.BytesIO:
    file = io.BytesIO()
    image.save(file, "HCI", **options)
    return io.BytesIO(file.getvalue())


def test_black_is_ink_and_the_resolution_is_kept() -> None:
    file = saved(image_of(ink()), dpi=(204, 97.5))
    assert same(hcimg.decode(file.getvalue()), ink())
    image = Image.open(saved(Image.open(file)))
    assert (image.format, image.mode, image.info) == ("HCI", "1", {"dpi": (204, 97.5)})
    assert same(ink_of(image), ink())
    unpickled = pickle.loads(pickle.dumps(image))
    assert same(ink_of(Image.open(saved(unpickled, save_all=True))), ink())


def test_loading_closes_only_a_file_that_pillow_opened(tmp_path: Path) -> None:
    path = write_book(tmp_path / "a.hci", PAGES)
    with path.open("rb") as file:
        ours = Image.open(path)
        theirs = Image.open(file)
        ours.load()
        theirs.load()
        assert ours.fp and ours.fp.closed and not file.closed
    ours.seek(2)
    assert same(ink_of(ours), PAGES[2])


def test_pages_are_frames(tmp_path: Path) -> None:
    path = write_book(tmp_path / "a.hci", PAGES)
    with Image.open(path) as image:
        image.save(path, save_all=True, append_images=[image_of(ink(3))], level="fast")
        assert image.tell() == 0
    image_of(ink(4)).save(path, append=True)
    with Image.open(path) as image:
        frames = [ink_of(frame) for frame in ImageSequence.Iterator(image)]
        assert len(frames) == 5 and all(map(same, frames, [*PAGES, ink(3), ink(4)]))
        image.seek(1)
        assert image.size == (40, 90) and same(ink_of(image), PAGES[1])


def test_only_an_hci_is_appended_to(tmp_path: Path) -> None:
    (tmp_path / "a.hci").write_bytes(b"something else")
    with pytest.raises(OSError, match="appended"):
        image_of(ink()).save(tmp_path / "a.hci", append=True)
    assert (tmp_path / "a.hci").read_bytes() == b"something else"


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("suffix", [".tif", ".png"])
def test_a_turned_source_opens_upright(tmp_path: Path, orientation: int, suffix: str) -> None:
    image = image_of(ink())
    source = tmp_path / f"a{suffix}"
    image.getexif()[ExifTags.Base.Orientation] = orientation
    image.save(source, exif=image.getexif())
    upright = ImageOps.exif_transpose(image)
    with Image.open(source) as opened:
        files: list[Path | io.BytesIO] = [saved(opened), hcimg.pack(source).path]
    for file in files:
        back = Image.open(file)
        assert back.size == upright.size and same(ink_of(back), ink_of(upright))


@pytest.mark.parametrize(
    ("mode", "paper", "color"),
    [
        ("L", 255, 0),
        ("L", 20, 200),
        ("L", 90, 90),
        ("LA", (0, 0), (0, 255)),
        ("RGB", (250, 240, 200), (250, 0, 90)),
        ("RGBA", (1, 2, 3, 0), (0, 80, 0, 128)),
    ],
)
def test_two_colours_come_back(
    tmp_path: Path, mode: str, paper: int | tuple[int, ...], color: int | tuple[int, ...]
) -> None:
    image = Image.new(mode, (83, 45), paper)
    image.paste(color, mask=Image.fromarray(ink()))
    once = saved(image)
    (tmp_path / "a.hci").write_bytes(once.getvalue())
    as_png = io.BytesIO(command("unpack", tmp_path / "a.hci", "--format", "png", "-o", "-"))
    for file in (once, saved(Image.open(once)), as_png):
        assert Image.open(file).convert("RGBA").tobytes() == image.convert("RGBA").tobytes()


def test_frames_may_differ_in_colours() -> None:
    images = [Image.new("RGB", (9, 9), color) for color in ("navy", "white", "pink")]
    book = Image.open(saved(images[0], save_all=True, append_images=images[1:]))
    for frame, image in zip(ImageSequence.Iterator(book), images, strict=True):
        assert frame.convert("RGB").tobytes() == image.tobytes()


@pytest.mark.parametrize(
    ("image", "cause"),
    [(Image.linear_gradient("L"), "two colours"), (Image.new("I;16", (4, 4)), "mode I;16")],
)
def test_nothing_is_saved_with_loss(tmp_path: Path, image: Image.Image, cause: str) -> None:
    with pytest.raises(OSError, match=cause):
        image.save(tmp_path / "a.hci")
    assert not (tmp_path / "a.hci").exists()


@pytest.mark.parametrize(("name", "format"), [("a.hci", None), ("A.HCI", None), ("a.bin", "hci")])
def test_a_file_is_replaced_only_by_a_whole_one(
    tmp_path: Path, name: str, format: str | None
) -> None:
    path = tmp_path / "old"
    link = tmp_path / name
    path.write_bytes(hcimg.encode(ink(0)))
    path.chmod(0o640)
    link.symlink_to(path)
    with pytest.raises(OSError, match="two colours"):
        image_of(ink(1)).save(
            link, format, save_all=True, append_images=[Image.linear_gradient("L")]
        )
    with pytest.raises(ValueError, match="level"):
        image_of(ink(1)).save(str(link), format=format, level="slow")
    assert same(hcimg.decode(path.read_bytes()), ink(0))

    image_of(ink(1)).save(link, format)
    assert same(hcimg.decode(path.read_bytes()), ink(1))
    assert stat.S_IMODE(path.stat().st_mode) == 0o640 and names_in(tmp_path) == [name, "old"]


def test_other_formats_are_saved_as_ever(tmp_path: Path) -> None:
    for name, format in [("a.png", None), ("a.hci", "PNG")]:
        (tmp_path / name).touch()
        image_of(ink()).save(tmp_path / name, format)
        assert (tmp_path / name).read_bytes().startswith(b"\x89PNG")


def test_a_frame_may_have_options_of_its_own() -> None:
    first, second, third = map(image_of, PAGES)
    first.encoderinfo = {"orientation": 3}
    second.encoderinfo = {"dpi": (204, 98), "level": "best"}
    file = saved(first, save_all=True, append_images=[second, third], dpi=300).getvalue()
    seen = [(page.dpi, page.orientation) for page in hcimg.Document(file)]
    assert seen == [((300, 300), 3), ((204, 98), 1), ((300, 300), 1)]
    assert hcimg.encode(PAGES[1], "best", dpi=(204, 98)) in file


def test_a_copy_has_no_format_for_others_to_refuse() -> None:
    copy = Image.open(saved(image_of(ink()), dpi=300)).copy()
    assert (copy.format, copy.info) == (None, {"dpi": (300, 300)}) and same(ink_of(copy), ink())


def test_the_size_guard_covers_every_page(monkeypatch: pytest.MonkeyPatch) -> None:
    small = hcimg.encode(ink())
    large = hcimg.encode(np.zeros((300, 300), bool))
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 10_000)
    with pytest.raises(Image.DecompressionBombError):
        Image.open(io.BytesIO(large))
    image = Image.open(io.BytesIO(small + large))
    with pytest.raises(Image.DecompressionBombError):
        image.seek(1)
    with pytest.raises(Image.DecompressionBombError):
        image.verify()
    assert image.tell() == 0 and same(ink_of(image), ink())


def test_damage_is_an_os_error_that_names_its_cause() -> None:
    data = bytearray(hcimg.encode(ink()))
    with pytest.raises(OSError, match="cut short"):
        Image.open(io.BytesIO(data[:-3]))
    data[-25] ^= 1
    image = Image.open(io.BytesIO(data))
    for step in (image.load, image.load, image.verify):
        with pytest.raises(OSError, match="checksum"):
            step()
