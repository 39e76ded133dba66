"""A numcodecs codec, which stores each chunk of a Zarr array as a .tnz file."""

from typing import Any

import numpy as np
from numcodecs.abc import Codec
from numcodecs.compat import ensure_bytes, ndarray_copy
from numcodecs.registry import register_codec

from ._images import compress, decompress
from ._types import Array, Effort, Interpolation

_MOST_COLOUR_CHANNELS = 4


def _as_image(chunk: Array) -> Array:
    """The samples in their order in memory, which is the order that Zarr expects back."""
    if chunk.flags.f_contiguous and not chunk.flags.c_contiguous:
        chunk = chunk.T
    chunk = np.atleast_2d(chunk.squeeze())
    has_channels = chunk.ndim > 2 and chunk.shape[-1] <= _MOST_COLOUR_CHANNELS
    return chunk.reshape(-1, *chunk.shape[-2 if has_channels else -1:])


class Trinest(Codec):  # type: ignore[misc]
    """Keeps every sample within `epsilon` of what was written. The options are `compress`'s.

    The slices of a chunk with more dimensions than an image are stacked one below the other.
    Writing part of a chunk compresses the rest again, so write whole chunks.
    """

    codec_id = "trinest"

    def __init__(self, epsilon: float = 0, *, nodata: float | None = None,
                 interpolation: Interpolation = "linear", effort: Effort = "default") -> None:
        # Zarr saves these attributes as JSON, which has no NumPy numbers and no NaN.
        self.epsilon = float(epsilon)
        self.nodata = float(nodata) if nodata is not None and np.isfinite(nodata) else None
        self.interpolation = interpolation
        self.effort = effort

    def encode(self, buf: Array) -> bytes:
        # A .tnz file records neither what raw bytes stood for, nor a byte order.
        if not isinstance(buf, np.ndarray) or not buf.dtype.isnative:
            raise TypeError("the trinest codec needs an array in the machine's byte order")
        return compress(_as_image(buf), self.epsilon, nodata=self.nodata,
                        interpolation=self.interpolation, effort=self.effort)

    def decode(self, buf: Any, out: Any = None) -> Any:
        return ndarray_copy(decompress(ensure_bytes(buf)).reshape(-1), out)


register_codec(Trinest)
