"""Rasters of one row, and the customers that both the command line and QGIS must find in their first band."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Case:
    kind: str  # NumPy's name for the type
    bands: list
    weights: list
    warning: str | None = None  # a part of the only one
    alpha: int | None = None  # the number of the band that is marked so
    no_data: float | None = None
    mask: list | None = None
    scale: float = 1
    offset: float = 0


SINGLE = {"scale": float(np.float32(0.7)), "offset": float(np.float32(-2.1))}
CASES = {
    "float alpha": Case("float32", [[4, 6, 9], [0, 255, np.nan]], [6], alpha=2),
    "signed alpha": Case("int16", [[4, 6, 9], [32767, 0, 32767]], [4, 9], alpha=2),
    "alpha after two bands": Case("uint8", [[4, 6, 9], [1, 1, 1], [255, 0, 255]], [4, 9], alpha=3),
    "alpha beside no-data": Case("uint8", [[4, 6, 9], [255, 0, 255]], [4], alpha=2, no_data=9),
    "mask beside no-data": Case("uint8", [[4, 6, 9]], [4], mask=[255, 0, 255], no_data=9),
    "three bands of bytes": Case("uint8", [[4, 0, 9], [1, 1, 1], [2, 2, 2]], [4, 9]),
    "four bands of bytes": Case("uint8", [[4, 6, 9], [1, 1, 1], [2, 2, 2], [3, 0, 8]], [4, 9], "alpha band"),
    "a scaled zero just below": Case("int16", [[3, 13, 3]], [3], scale=0.3, offset=-0.9),
    "a scaled zero just above": Case("int16", [[3, 13, 3]], [1], scale=0.1, offset=-0.3),
    "a scale in single precision": Case(
        "int16", [[3, 13, 3]], [13 * SINGLE["scale"] + SINGLE["offset"]], **SINGLE
    ),
    "a small step from a large offset": Case("int32", [[10**8 + 1, 10**8, 10**8]], [1], offset=-1e8),
    "64 bits": Case("int64", [[-1, 2**40 + 1, 9]], [2**40 + 1, 9], no_data=-1),
    "signed bytes": Case("int8", [[-1, 6, 9]], [6, 9], no_data=-1),
    "a no-data value that single precision rounds": Case(
        "float32", [[-9999.9, 6, 9]], [6, 9], no_data=-9999.9
    ),
    **{
        f"the largest {kind}": Case(kind, [[4, np.iinfo(kind).max, 9]], [4, 9], "read as its no-data value")
        for kind in ("int16", "uint16", "int32", "uint32", "int64", "uint64")
    },
    "the largest byte": Case("uint8", [[4, 255, 9]], [4, 255, 9], "255 in 1 cell"),
    "the largest among its like": Case("uint16", [[60000, 65535, 9]], [60000, 65535, 9], "as a true value"),
    "the largest, declared": Case("uint16", [[4, 65535, 9]], [4, 9], no_data=65535),
    "a placeholder in a wider type": Case("float64", [[4, 65535, 9]], [4, 65535, 9], "as a true value"),
    "a large value": Case("uint16", [[4, 65000, 9]], [4, 65000, 9]),
}
