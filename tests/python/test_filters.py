import dask.array as da
import numpy as np
import pytest
from PIL import Image

import trinest
import trinest.dask


@pytest.fixture
def noisy(root):
    return np.asarray(Image.open(root / "images/camera-noisy.png"))


def test_the_default_filter_finds_and_removes_noise(camera, noisy):
    clean, image = camera[100:260, 180:340], noisy[100:260, 180:340]
    assert trinest.estimate_noise(image) == pytest.approx(25, rel=0.15)
    psnr = trinest.compare(clean, trinest.filter(image))["psnr_db"]
    assert psnr > trinest.compare(clean, image)["psnr_db"] + 6


def test_heat_damps_a_cosine_as_a_gaussian_does():
    frequency = 2 * np.pi / 32
    wave = np.cos(frequency * np.arange(128, dtype="f4")) * np.ones((8, 1), "f4")
    damped = trinest.filter(wave, "heat", sigma=4)
    np.testing.assert_allclose(damped[:, 32:96], wave[:, 32:96] * np.exp(-8 * frequency**2),
                               atol=5e-3)


def test_inpainting_continues_a_ramp_and_keeps_the_rest():
    ramp = np.tile(np.arange(40, dtype="f4"), (40, 1))
    mask = np.zeros(ramp.shape, bool)
    mask[17:22, 17:22] = True
    for filled in (trinest.inpaint(np.where(mask, 999, ramp).astype("f4"), mask),
                   trinest.inpaint(np.where(mask, np.nan, ramp).astype("f4"))):
        np.testing.assert_array_equal(filled[~mask], ramp[~mask])
        np.testing.assert_allclose(filled, ramp, atol=0.5)


@pytest.mark.parametrize("options", [{"noise": 25}, {"model": "heat", "sigma": 2},
                                     {"model": "perona-malik", "noise": 25},
                                     {"model": "tv", "noise": 25}])
@pytest.mark.parametrize("shape", [(150, 200), (3, 200, 1)])
def test_chunks_give_the_whole_images_result(noisy, options, shape):
    image = noisy[100:100 + shape[0], 150:350].reshape(shape)
    chunked = trinest.dask.filter(da.from_array(image, chunks=70), **options).compute()
    assert chunked.dtype == image.dtype and chunked.shape == shape
    assert np.abs(chunked.astype(int) - trinest.filter(image, **options)).max() <= 1


def test_blank_chunks_do_not_lower_the_noise_estimate(noisy):
    image = da.from_array(np.hstack([noisy, np.zeros_like(noisy)]), chunks=256)
    assert trinest.dask.estimate_noise(image) == pytest.approx(25, rel=0.15)
