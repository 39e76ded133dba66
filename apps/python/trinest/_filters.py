import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._types import Array, Model


def filter(image: ArrayLike, model: Model = "edge", *, sigma: float | None = None,
           noise: float | None = None, epsilon: float = 0, nodata: float | None = None) -> Array:
    """Returns the image diffused, in its own shape and type. With no options, removes its noise.

    `noise` is a standard deviation in the samples' units, and is estimated if left out. `sigma` is
    the width in pixels of the blur that takes as long as the diffusion; "edge" takes none. A
    positive `epsilon` derefines the mesh. Nothing flows through missing or transparent pixels.
    """
    return _native.filter(image, nodata, model, sigma, noise, epsilon).reshape(np.shape(image))


def estimate_noise(image: ArrayLike, *, nodata: float | None = None) -> float:
    """Returns the standard deviation of the white noise in an image."""
    return _native.estimate_noise(image, nodata)


def inpaint(image: ArrayLike, mask: ArrayLike | None = None, *,
            nodata: float | None = None) -> Array:
    """Fills the pixels where `mask` is true, or without a mask the missing samples."""
    marks = None if mask is None else np.not_equal(mask, 0).astype(np.uint8)
    return _native.inpaint(image, nodata, marks).reshape(np.shape(image))
