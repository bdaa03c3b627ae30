"""From the numbers that a raster stores to the values that they stand for, for files and QGIS alike."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.fields import NO_DATA
from zfl_geo.study.layer.grid import Grid
from zfl_geo.study.layer.raster import Band
from zfl_geo.study.wording import counted

# Left alone, GDAL rounds an ASCII grid's numbers to seven digits.
GDAL_SETTINGS = {"AAIGRID_DATATYPE": "Float64"}

# These often mean 'unknown', even after a change of type: nines, the largest integers, and netCDF's fill.
_PLACEHOLDERS = [9999, 99_999, 999_999, *(2.0**bits - 1 for bits in (15, 16, 31, 32, 63, 64)), 9.96921e36]


@dataclass(frozen=True)
class StoredBand:
    """What rasterio and QGIS both hand over. Each array has one number for each cell, row by row."""

    grid: Grid
    cells: np.ndarray  # in the file's own type
    no_data: float | None = None
    mask: np.ndarray | None = None  # GDAL's, which is 0 where there is no data
    alphas: Sequence[np.ndarray] = ()
    scale: float = 1
    offset: float = 0
    label: str = ""  # what the file says of the values, such as their unit


def value_and_alpha_bands(is_alpha: Sequence[bool]) -> tuple[list[int], list[int]]:
    """Their numbers, from 1. Red, green and blue hold values too: GDAL calls any three bands of bytes so."""
    alphas = [] if all(is_alpha) else [number for number, alpha in enumerate(is_alpha, 1) if alpha]
    return [number for number in range(1, len(is_alpha) + 1) if number not in alphas], alphas


def decoded(stored: StoredBand, name: str, no_data_spans: Sequence[tuple[float, float]] = ()) -> Band:
    """Every mark of no data counts. GDAL's mask heeds only one, and an alpha band only in a few layouts.

    `no_data_spans` are further ranges of values to leave out, after scaling. NaN leaves an end open.
    """
    if stored.cells.dtype.kind == "c":
        raise InputError(f"{name} holds complex numbers, which zfl-geo cannot use.")
    values = stored.cells.astype(np.result_type(stored.cells.dtype, np.float32))
    with np.errstate(over="ignore", invalid="ignore"):
        has_data = np.abs(values) < NO_DATA
        if stored.no_data is not None:
            has_data &= values != values.dtype.type(stored.no_data)
        values = _scaled(values, stored)
        for low, high in no_data_spans:  # a little wider, as 3 × 0.1 is not quite 0.3
            has_data &= (values < low - abs(low) * 1e-12) | (values > high + abs(high) * 1e-12)
    for mask in stored.alphas if stored.mask is None else (stored.mask, *stored.alphas):
        has_data &= mask > 0
    has_data, warnings = _without_undeclared_no_data(stored, has_data, name)
    warnings += [warning for alpha in stored.alphas for warning in _alpha_doubts(alpha, name)]
    values[~has_data] = np.nan
    return Band(stored.grid, values, stored.label, warnings)


def _alpha_doubts(alpha: np.ndarray, name: str) -> list[str]:
    """GDAL marks the last of any four bands of bytes as alpha. A true one is mostly clear or opaque."""
    shown, hidden = alpha[alpha > 0], int(np.count_nonzero(alpha == 0))
    if not hidden or not len(shown) or (shown.max() >= 255 and (shown == shown.max()).mean() > 0.5):
        return []
    return [
        f"{name}: left out {counted(hidden, 'cell')} where its alpha band is 0. If that band holds values, "
        "not transparency, save the band that you need as a raster of its own."
    ]


def _without_undeclared_no_data(stored: StoredBand, has_data: Bools, name: str) -> tuple[Bools, list[str]]:
    """The largest integer of a type is no data where nothing else comes near it, unless it is a mere 255."""
    cells = stored.cells
    if not has_data.any():
        return has_data, []
    largest = cells[has_data].max()
    is_largest = has_data & (cells == largest)
    stands_out = cells.max(where=has_data & ~is_largest, initial=0) < largest / 2
    fills_its_type = cells.dtype.kind in "iu" and largest == np.iinfo(cells.dtype).max
    found = f"{largest:.10g} in {counted(int(is_largest.sum()), 'cell')}"
    if fills_its_type and stands_out and cells.itemsize > 1:
        return has_data & ~is_largest, [
            f"{name} has {found}, the most that its type can hold. That was read as its no-data value. "
            "If it is a true value, save the raster as Float64."
        ]
    is_placeholder = np.isclose(float(largest), _PLACEHOLDERS, rtol=1e-6).any()
    if (fills_its_type and stored.no_data is None) or ((fills_its_type or is_placeholder) and stands_out):
        return has_data, [
            f"{name} has {found}, which was read as a true value. If it stands for 'unknown', make it the "
            "raster's no-data value."
        ]
    return has_data, []


def _scaled(values: np.ndarray, stored: StoredBand) -> np.ndarray:
    if (stored.scale, stored.offset) == (1, 0):
        return values
    values = values.astype(float) * stored.scale + stored.offset
    # 3 × 0.3 − 0.9 is not quite 0, least of all where the scale and the offset were once single precision.
    rounding = min(2 * float(np.finfo(np.float32).eps) * abs(stored.offset), abs(stored.scale) / 100)
    values[np.abs(values) <= rounding] = 0
    return values
