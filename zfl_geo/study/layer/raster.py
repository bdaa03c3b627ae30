"""A raster that may be far larger than the study, and so is read a window at a time."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from zfl_geo.study.layer.grid import Grid, Window


@dataclass(frozen=True)
class Band:
    grid: Grid
    values: np.ndarray  # one for each cell, row by row; NaN for no data
    label: str = ""
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Raster:
    grid: Grid  # of the whole
    read: Callable[[Window], Band]
