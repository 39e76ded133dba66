"""Image compression and filtering by mesh derefinement, and the meshes behind it.

An image is an array of rows x columns, or rows x columns x channels, of uint8, uint16, int16, int32
or float32, with any strides and byte order. No function changes its arguments, and all let other
threads run while they work.
"""

from . import _native
from ._errors import Error, FileError, InputError, Notice, SolverError
from ._filters import estimate_noise, filter, inpaint
from ._images import compare, compress, decompress, info, mesh, read_image, table, write_image
from ._meshes import derefine, read_mesh, refine, solve, write_mesh
from ._types import Difference, Info, Mesh, Solution, SolveStep, TableRow

__version__ = _native.version
__all__ = [
    "Difference", "Error", "FileError", "Info", "InputError", "Mesh", "Notice", "Solution",
    "SolveStep", "SolverError", "TableRow", "compare", "compress", "decompress", "derefine",
    "estimate_noise", "filter", "info", "inpaint", "mesh", "read_image", "read_mesh", "refine",
    "set_threads", "solve", "table", "write_image", "write_mesh",
]


def set_threads(threads: int) -> None:
    """Caps the threads of this process's later calls; 0 is all cores. No result depends on it."""
    _native.set_threads(threads)
