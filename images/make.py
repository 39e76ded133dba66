"""Makes the two samples that are not photographs. Needs NumPy and Pillow."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

HERE = Path(__file__).parent


def noisy_camera(random: np.random.Generator) -> NDArray[np.uint8]:
    camera = np.asarray(Image.open(HERE / "camera.png"), dtype=float)
    return np.asarray(np.rint(random.normal(camera, 25)).clip(0, 255), dtype=np.uint8)


def hills(random: np.random.Generator, side: int = 385) -> NDArray[np.uint16]:
    """Octaves of noise folded into ridges, on a dome that rises from a flat sea."""
    ridges = np.zeros((side, side))
    for cells in (4, 8, 16, 32, 64, 128):
        coarse = Image.fromarray(random.normal(size=(cells, cells)).astype(np.float32))
        ridges -= np.abs(np.asarray(coarse.resize((side, side), Image.BICUBIC))) / cells**1.2
    y, x = np.mgrid[:side, :side] / side - 0.5
    heights = 22000 * np.exp(-7 * (x * x + y * y)) * (1 + 1.1 * ridges) - 3000
    return np.asarray(np.rint(heights).clip(0), dtype=np.uint16)


def scratches(random: np.random.Generator) -> Image.Image:
    """White strokes on black, as a mask for a 512 x 512 picture."""
    mask = Image.new("1", (512, 512))
    for _ in range(40):
        start = random.integers(0, 512, 2)
        end = start + random.integers(-150, 150, 2)
        ImageDraw.Draw(mask).line([*start, *end], fill=1, width=int(random.integers(2, 8)))
    return mask


if __name__ == "__main__":
    generator = np.random.default_rng(1993)
    Image.fromarray(noisy_camera(generator)).save(HERE / "camera-noisy.png")
    Image.fromarray(hills(generator)).save(HERE / "hills.png")
    scratches(generator).save(HERE / "scratches.png")
