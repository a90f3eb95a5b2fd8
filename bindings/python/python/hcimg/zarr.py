"""The codec `hcimg` for zarr's format 3, where it is an array's serializer. Needs zarr 3."""

import asyncio
import math
from dataclasses import dataclass
from typing import Any, Self

from zarr.abc.buffer import Buffer, NDBuffer
from zarr.abc.codec import ArrayBytesCodec
from zarr.core.array_spec import ArraySpec

from _hcimg import native

from ._chunks import encode_chunk
from ._document import decode
from ._encoding import Level, booleans, checked_level

__all__ = ["HcimgCodec"]


@dataclass(frozen=True)
class HcimgCodec(ArrayBytesCodec):
    """Stores each chunk of a bool array as an `.hci` file. It needs no compressor after it."""

    is_fixed_size = False

    level: Level = "default"

    def __post_init__(self) -> None:
        checked_level(self.level)

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> Self:
        return cls(**data.get("configuration", {}))

    def to_dict(self) -> dict[str, Any]:
        return {"name": "hcimg", "configuration": {"level": self.level}}

    def compute_encoded_size(self, input_byte_length: int, chunk_spec: ArraySpec) -> int:
        raise NotImplementedError("a chunk's size depends on its contents")

    async def _encode_single(self, chunk_data: NDBuffer, chunk_spec: ArraySpec) -> Buffer:
        chunk = booleans(chunk_data.as_numpy_array())
        data = await asyncio.to_thread(encode_chunk, chunk, self.level)
        return chunk_spec.prototype.buffer.from_bytes(data)

    async def _decode_single(self, chunk_data: Buffer, chunk_spec: ArraySpec) -> NDBuffer:
        size = math.prod(chunk_spec.shape)
        rows = await asyncio.to_thread(decode, chunk_data.to_bytes(), max_pixels=size)
        if rows.size != size:
            raise native.Error(f"a chunk has {rows.size} elements instead of {size}")
        return chunk_spec.prototype.nd_buffer.from_numpy_array(rows.reshape(chunk_spec.shape))
