import pickle
from typing import Any

import numpy as np
import pytest

import hcimg
from support import LEVELS, image_of, ink, same


@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize("size", [(1, 1), (8, 3), (1, 70), (83, 45)])
def test_an_array_comes_back(level: hcimg.Level, size: tuple[int, int]) -> None:
    back = hcimg.decode(hcimg.encode(ink(1, *size), level=level))
    assert same(back, ink(1, *size))
    assert back.flags.writeable and back.flags.c_contiguous


def test_the_level_is_used() -> None:
    page = np.tile(ink(), (3, 3))
    assert len(hcimg.encode(page, "best")) < len(hcimg.encode(page, "fast"))


def test_any_strides_and_any_true_byte_give_the_same_file() -> None:
    page = ink(2, 300, 70)
    views = [page.T, page[::-1, ::-2], page[3:, 5:-1], np.broadcast_to(page[0], (9, 300))]
    for view in views:
        assert same(hcimg.decode(hcimg.encode(view)), view)
    from_pillow = np.asarray(image_of(~page))
    assert from_pillow.view(np.uint8).max() == 255
    assert hcimg.encode(from_pillow) == hcimg.encode(page)
    assert hcimg.encode(from_pillow.T) == hcimg.encode(page.T)


def test_any_buffer_is_decoded() -> None:
    data = hcimg.encode(ink())
    buffers: list[Any] = [bytearray(data), memoryview(data), np.frombuffer(data, np.uint8)]
    assert all(same(hcimg.decode(buffer), ink()) for buffer in buffers)


@pytest.mark.parametrize(
    ("array", "kind", "cause"),
    [
        (ink().astype(np.uint8), TypeError, "not uint8"),
        (None, TypeError, "not object"),
        (image_of(ink()), TypeError, "Pillow"),
        (np.ma.masked_array(ink(), ink(1)), TypeError, "masked"),
        (ink()[0], ValueError, r"shape \(83,\)"),
        (ink()[None], ValueError, r"shape \(1, 45, 83\)"),
        (ink()[:0], ValueError, r"shape \(0, 83\)"),
    ],
)
def test_other_arrays_are_refused(array: Any, kind: type[Exception], cause: str) -> None:
    with pytest.raises(kind, match=cause):
        hcimg.encode(array)


@pytest.mark.parametrize("option", [{"level": "good"}, {"dpi": 0}, {"dpi": (300, float("nan"))}])
def test_bad_options_are_refused(option: dict[str, Any]) -> None:
    with pytest.raises(ValueError, match=next(iter(option))):
        hcimg.encode(ink(), **option)


def test_damage_anywhere_raises_an_ordinary_exception() -> None:
    data = hcimg.encode(ink())
    for at in range(len(data)):
        for bad in (data[:at], data[:at] + bytes([data[at] ^ 4]) + data[at + 1 :]):
            with pytest.raises(hcimg.Error):
                hcimg.decode(bad)


def test_the_limit_is_obeyed_and_its_error_crosses_processes() -> None:
    data = hcimg.encode(ink())
    assert same(hcimg.decode(data, max_pixels=ink().size), ink())
    with pytest.raises(hcimg.LimitError, match="max_pixels") as caught:
        hcimg.decode(data, max_pixels=ink().size - 1)
    assert isinstance(pickle.loads(pickle.dumps(caught.value)), hcimg.LimitError)
