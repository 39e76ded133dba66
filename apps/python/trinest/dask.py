"""Filtering of Dask arrays, by chunks that overlap."""

from functools import partial
from typing import Any

import dask
import numpy as np

from . import _filters, _native
from ._errors import InputError
from ._types import Model

_MOST_SAMPLED_CHUNKS = 16
# Smaller chunks have too few pixels for a steady estimate.
_LEAST_SAMPLED_SIDE = 256


def _with_whole_pixels(image: Any) -> Any:
    if image.ndim not in (2, 3):
        raise InputError("an image must have two or three dimensions")
    return image.rechunk({2: -1}) if image.ndim == 3 else image


def estimate_noise(image: Any, *, nodata: float | None = None) -> float:
    """Computes one noise level for a Dask array: the median over chunks from all parts of it.

    Chunks in which no noise is found, such as blank margins, count only if they are the most.
    """
    image = _with_whole_pixels(image)
    sides = {axis: max(image.chunksize[axis], _LEAST_SAMPLED_SIDE) for axis in (0, 1)}
    chunks = image.rechunk(sides).to_delayed().ravel()
    sampled = np.random.default_rng(0).permutation(len(chunks))[:_MOST_SAMPLED_CHUNKS]
    estimate = dask.delayed(partial(_filters.estimate_noise, nodata=nodata))
    levels = np.array(dask.compute(*map(estimate, chunks[sampled])))
    found = levels[levels > 0]
    return float(np.median(found)) if 2 * len(found) >= len(levels) else 0.0


def filter(image: Any, model: Model = "edge", *, sigma: float | None = None,
           noise: float | None = None, nodata: float | None = None) -> Any:
    """Returns a lazy Dask array that is `trinest.filter` of `image`, without seams.

    Every chunk is filtered with the same noise level. If the model needs one and none is given, it
    is estimated at once.
    """
    image = _with_whole_pixels(image)
    if noise is None and model != "heat":
        noise = estimate_noise(image, nodata=nodata)
    reach = _native.filter_reach(model, sigma, noise)
    # An axis that is no longer than the overlap gains nothing from being divided.
    short_axes = [axis for axis in (0, 1) if image.shape[axis] <= reach]
    depth = {axis: 0 if axis in short_axes else reach for axis in (0, 1)}
    job = partial(_filters.filter, model=model, sigma=sigma, noise=noise, nodata=nodata)
    return image.rechunk(dict.fromkeys(short_axes, -1)).map_overlap(
        job, depth=depth, boundary="none", meta=np.empty((0,) * image.ndim, image.dtype.name))
