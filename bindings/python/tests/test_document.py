import io
import warnings
from pathlib import Path
from typing import Any

import pytest
from PIL import ExifTags, Image, ImageOps

import hcimg
from _hcimg import native
from support import LEVELS, command, file_of, image_of, ink, ink_of, same, write_book

PAGES = [ink(seed, 60 + seed, 40) for seed in range(6)]


@pytest.mark.parametrize("level", LEVELS)
def test_pages_are_read_in_any_order(tmp_path: Path, level: hcimg.Level) -> None:
    with hcimg.Document(write_book(tmp_path / "a.hci", PAGES, level=level)) as document:
        assert [page.width for page in document] == [60, 61, 62, 63, 64, 65]
        for index in [0, 1, 2, 2, 3, 5, 4, 1, -1]:
            assert same(document[index].read(), PAGES[index])
        for page, pixels in zip(document[1:4], PAGES[1:4], strict=True):
            assert same(page.read((9, 3, 20, 99)), pixels[3:, 9:29])
        assert document.index(document[-2]) == 4
        with pytest.raises(IndexError):
            document[6]
    with pytest.raises(ValueError, match="closed"):
        document[0].read()


@pytest.mark.parametrize("region", [None, (1, 2, 30, 20)])
def test_reading_in_order_takes_two_passes_at_most(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch, region: tuple[int, int, int, int] | None
) -> None:
    document = hcimg.Document(write_book(tmp_path / "a.hci", PAGES))
    passes = []
    start_pass = native.File.pages

    def counted(file: native.File, start: int, stop: int, part: Any) -> native.Pages:
        passes.append((start, stop))
        return start_pass(file, start, stop, part)

    monkeypatch.setattr(native.File, "pages", counted)
    for page in document:
        page.read(region)
    assert passes == [(0, 1), (1, 6)]


@pytest.mark.parametrize("orientation", range(1, 9))
def test_everything_is_of_the_upright_page(orientation: int) -> None:
    image = image_of(ink())
    file = io.BytesIO()
    image.save(file, "HCI", orientation=orientation, dpi=(204, 98))
    image.getexif()[ExifTags.Base.Orientation] = orientation
    upright = ink_of(ImageOps.exif_transpose(image))
    [page] = hcimg.Document(file.getvalue())
    assert (page.height, page.width, page.orientation) == (*upright.shape, orientation)
    assert page.dpi == ((204, 98) if orientation < 5 else (98, 204))
    assert same(page.read(), upright)
    assert same(page.read((3, 11, 17, 200)), upright[11:, 3:20])


@pytest.mark.parametrize("region", [(83, 0, 5, 5), (-1, 0, 5, 5), (0, 0, 5, 0), (0, 0, -5, 5)])
def test_a_region_must_hold_a_pixel(region: tuple[int, int, int, int]) -> None:
    with pytest.raises(ValueError, match="83x45"):
        hcimg.Document(hcimg.encode(ink()))[0].read(region)


def test_a_damaged_page_spoils_no_other() -> None:
    files = [bytearray(hcimg.encode(page)) for page in PAGES]
    files[2][-25] ^= 1
    document = hcimg.Document(io.BytesIO(b"".join(files)))
    for index, page in enumerate(document):
        if index == 2:
            with pytest.raises(hcimg.Error, match="page 3"):
                page.read()
        else:
            assert same(page.read(), PAGES[index])


def test_a_bundle_has_names_and_metadata(tmp_path: Path) -> None:
    image_of(ink()).save(tmp_path / "é.tif", description="a note")
    command("pack", "--bundle", tmp_path / "é.tif", "-o", tmp_path / "all.hci")
    [page] = hcimg.Document(tmp_path / "all.hci")
    assert page.name.endswith("é.tif") and ("text:Description", b"a note") in page.metadata
    assert (page.paper, page.ink) == ((255, 255, 255, 255), (0, 0, 0, 255))


def sheet_of_two_images() -> bytes:
    """A PDF of one sheet. It has no index, which readers make up for."""
    rows = [image_of(ink(seed, 304, 200)).tobytes() for seed in range(2)]
    drawing = b"q 304 0 0 200 0 0 cm /A Do Q q 304 0 0 200 100 300 cm /B Do Q"
    image = b"/Subtype/Image/Width 304/Height 200/BitsPerComponent 1/ColorSpace/DeviceGray"
    streams = [(b"", drawing), (image, rows[0]), (image, rows[1])]
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[3 0 R]/Count 1>>",
        b"<</Type/Page/MediaBox[0 0 500 500]/Contents 4 0 R/Resources<</XObject<</A 5 0 R/B 6 0 R>>>>>>",
        *(
            b"<<%b/Length %d>>stream\n%b\nendstream" % (keys, len(data), data)
            for keys, data in streams
        ),
    ]
    body = b"".join(b"%d 0 obj\n%b\nendobj\n" % numbered for numbered in enumerate(objects, 1))
    return b"%PDF-1.4\n" + body + b"trailer<</Root 1 0 R>>\n%%EOF\n"


@pytest.mark.parametrize("opens", [hcimg.Document, Image.open])
def test_stored_images_that_are_not_the_sheets_get_a_warning(opens: Any) -> None:
    scan = image_of(ink(0, 300, 200))
    photograph = Image.linear_gradient("L")
    with warnings.catch_warnings(action="ignore"):
        plain, mixed, parts, tiff = (
            hcimg.compress(data, name="a")
            for data in [
                file_of([scan, scan], "PDF"),
                file_of([scan, photograph], "PDF"),
                sheet_of_two_images(),
                file_of([scan, photograph], "TIFF"),
            ]
        )
    with warnings.catch_warnings(action="error"):
        opens(io.BytesIO(plain))
    for packed, words in [
        (mixed, "of a are not its sheets; "),
        (parts, "of a are not its sheets; "),
        (tiff, "leave out some of its pages"),
        (mixed + plain + parts, "likewise for 1 more"),
    ]:
        with pytest.warns(hcimg.FileWarning, match=words) as caught:
            opens(io.BytesIO(packed))
        assert [warning.filename for warning in caught] == [__file__]


def test_mistakes_are_named(tmp_path: Path) -> None:
    with pytest.raises(FileNotFoundError, match="absent.hci"):
        hcimg.Document(tmp_path / "absent.hci")
    with pytest.raises(ValueError, match="2 pages"):
        hcimg.decode(hcimg.encode(ink()) * 2)
