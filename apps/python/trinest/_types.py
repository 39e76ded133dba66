import os
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Bytes = bytes | bytearray | memoryview
Path = str | os.PathLike[str]
Rule = Literal["bounded", "thesis"]
Interpolation = Literal["linear", "smooth"]
Model = Literal["edge", "heat", "perona-malik", "tv"]
Effort = Literal["fast", "default", "max"]


class Info(TypedDict):
    """The header of a .tnz file. `epsilon` is the bound that holds."""

    width: int
    height: int
    channels: int
    dtype: str
    nodata: float | None
    epsilon: float


class _Errors(TypedDict):
    snr_db: float
    psnr_db: float
    rmse: float
    max_error: float


class Difference(_Errors):
    """The error over the samples that are valid in both images, and a count of those in one."""

    missing_mismatches: int


class TableRow(_Errors):
    """The size and error of the mesh at one epsilon, and the size of the .tnz file."""

    epsilon: float
    nodes: int
    bytes: int


def _no_numbers() -> Array:
    return np.empty(0, np.int32)


@dataclass(eq=False, repr=False)
class Mesh:
    """A conforming mesh of triangles or tetrahedra. Only `points` and `cells` are needed.

    `points` is (n, 3), or (n, 2) as input. `cells` and `facets` hold a row of point numbers for
    each simplex; the facets are the tagged sides. A field has a value or a row for each point or
    cell. `attachments` carries the hierarchy from `refine` to `derefine`.
    """

    points: Array
    cells: Array
    cell_tags: Array = field(default_factory=_no_numbers)
    facets: Array = field(default_factory=_no_numbers)
    facet_tags: Array = field(default_factory=_no_numbers)
    cell_tag_names: dict[int, str] = field(default_factory=dict)
    facet_tag_names: dict[int, str] = field(default_factory=dict)
    point_fields: dict[str, Array] = field(default_factory=dict)
    cell_fields: dict[str, Array] = field(default_factory=dict)
    attachments: dict[str, Array] = field(default_factory=dict)

    def __repr__(self) -> str:
        fields = [*self.point_fields, *self.cell_fields]
        return f"<Mesh of {len(self.points)} points and {len(self.cells)} cells, fields {fields}>"


class SolveStep(TypedDict):
    """One adaptive cycle or time step. The errors need an exact solution in the problem file."""

    time: float
    nodes: int
    multigrid_cycles: int
    estimate: float | None
    l2_error: float | None
    h1_error: float | None


class Solution(NamedTuple):
    """The final mesh, with the point field "u", and the steps that led to it."""

    mesh: Mesh
    history: list[SolveStep]
