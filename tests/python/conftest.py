import os
import pathlib
import subprocess

import numpy as np
import pytest
from PIL import Image

ROOT = pathlib.Path(__file__).resolve().parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def camera():
    return np.asarray(Image.open(ROOT / "images/camera.png"))


@pytest.fixture
def astronaut():
    return np.asarray(Image.open(ROOT / "images/astronaut.png"))


@pytest.fixture
def program():
    """Runs the trinest program, and returns its standard output."""
    path = os.environ.get("TRINEST_PROGRAM", ROOT / "build/trinest")
    return lambda *words: subprocess.check_output([path, *map(str, words)])
