"""Run with zarr 2 and with zarr 3."""

import subprocess
import sys
from pathlib import Path
from typing import Any, Literal

import numcodecs
import numpy as np
import pytest
import zarr

import hcimg
from support import ink, same

IS_ZARR_2 = zarr.__version__.startswith("2.")
FORMATS = [2] if IS_ZARR_2 else [2, 3]
MASKS = np.stack([ink(seed) for seed in range(3)])


def create(path: Path, zarr_format: Literal[2, 3], **options: Any) -> Any:
    if IS_ZARR_2:
        codec = numcodecs.get_codec({"id": "hcimg", "level": "fast"})
        return zarr.create(store=str(path), compressor=codec, **options)
    if zarr_format == 2:
        options |= {"compressors": {"id": "hcimg", "level": "fast"}}
    else:
        serializer = {"name": "hcimg", "configuration": {"level": "fast"}}
        options |= {"serializer": serializer, "compressors": None}
    return zarr.create_array(path, zarr_format=zarr_format, **options)


@pytest.mark.parametrize("order", ["C", "F"])
def test_numcodecs_gives_back_the_same_array(order: Literal["C", "F"]) -> None:
    codec = numcodecs.get_codec({"id": "hcimg"})
    array = ink().copy(order)
    assert codec.get_config() == {"id": "hcimg", "level": "default"}
    data = codec.encode(array)
    out = np.empty_like(array)
    codec.decode(data, out)
    assert same(codec.decode(data), array) and same(out, array) and same(hcimg.decode(data), array)


@pytest.mark.filterwarnings("ignore:The `order` keyword")
@pytest.mark.parametrize("zarr_format", FORMATS)
@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("chunks", [(32, 50), (45, 1), (1, 45, 83), (2, 20, 30)])
def test_masks_come_back(
    tmp_path: Path, zarr_format: Literal[2, 3], order: str, chunks: tuple[int, ...]
) -> None:
    masks = (MASKS if len(chunks) == 3 else MASKS[0]).copy()
    array = create(tmp_path, zarr_format, shape=masks.shape, chunks=chunks, dtype=bool, order=order)
    array[:] = np.asfortranarray(masks)
    array[..., 5:9, 7:20] = masks[..., 5:9, 7:20] = True
    assert same(np.asarray(zarr.open_array(str(tmp_path), mode="r")[:]), masks)


@pytest.mark.parametrize("zarr_format", FORMATS)
def test_chunks_are_hci_files_and_need_no_import(
    tmp_path: Path, zarr_format: Literal[2, 3]
) -> None:
    array = create(tmp_path, zarr_format, shape=(45, 83), chunks=(45, 83), dtype=bool)
    array[:] = ink()
    chunk = tmp_path / ("0.0" if zarr_format == 2 else "c/0/0")
    assert chunk.read_bytes() == hcimg.encode(ink(), "fast")
    script = "import sys, zarr; print(zarr.open_array(sys.argv[1], mode='r')[:].sum())"
    assert int(subprocess.check_output([sys.executable, "-c", script, tmp_path])) == ink().sum()
    chunk.write_bytes(chunk.read_bytes()[:-1])
    with pytest.raises(hcimg.Error):
        array[:]


@pytest.mark.parametrize("zarr_format", FORMATS)
def test_other_types_are_refused(tmp_path: Path, zarr_format: Literal[2, 3]) -> None:
    with pytest.raises(TypeError, match="not uint8"):
        create(tmp_path, zarr_format, shape=(4, 4), chunks=(4, 4), dtype="uint8")[:] = 2
