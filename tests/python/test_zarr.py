import numpy as np
import pytest
import zarr

import trinest
from trinest.numcodecs import Trinest


@pytest.mark.parametrize("order", ["C", "F"])
@pytest.mark.parametrize("shape, chunks", [
    ((1000,), (400,)), ((50, 70), (32, 20)), ((50, 70, 3), (32, 20, 3)), ((5, 40, 40), (1, 32, 32)),
    ((3, 4, 9, 10), (2, 3, 9, 8))])
def test_zarr_arrays_keep_the_bound(tmp_path, shape, chunks, order):
    values = np.random.default_rng(2).integers(-3000, 3000, shape).astype("i2")
    zarr.array(values, chunks=chunks, order=order, compressor=Trinest(np.float32(7)),
               store=str(tmp_path))
    assert 0 < np.abs(zarr.open(str(tmp_path), "r")[:] - values).max() <= 7


def test_a_chunk_is_a_tnz_file(camera, tmp_path):
    stored = zarr.array(camera, chunks=(256, 256), compressor=Trinest(5), store=str(tmp_path))
    np.testing.assert_array_equal(trinest.read_image(tmp_path / "1.0"), stored[256:, :256])
    assert stored.nbytes_stored < camera.size / 4


@pytest.mark.parametrize("chunk", [b"raw bytes", np.zeros((4, 4), np.dtype("u2").newbyteorder())])
def test_chunks_that_would_be_misread_are_refused(chunk):
    with pytest.raises(TypeError):
        Trinest(1).encode(chunk)
