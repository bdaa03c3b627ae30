"""How fast each cell is crossed, from a friction raster or from land cover."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Floats
from zfl_geo.errors import InputError
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, counted, format_number

PACE_AT_1_KMH = 0.06  # minutes for each metre
# In km/h, of the middle cell. Outside the first range a friction is doubted, and outside the second refused.
LIKELY_SPEEDS, POSSIBLE_SPEEDS = (0.9, 100), (0.2, 200)
FASTEST = 1_000  # km/h, of any cell
OTHER_UNITS = (
    "If it is in seconds for each metre, divide it by 60; if in minutes for each km, by 1,000; if in hours "
    "for each metre, multiply it by 60; and if it holds km/h, divide 0.06 by it."
)


@dataclass(frozen=True)
class Surface:
    """Each array has an entry for each cell, row by row."""

    paces: Floats  # minutes for each metre on the flat; inf where the cell cannot be crossed
    is_walked: Bools  # and so slowed by slope
    is_road: Bools  # by its class of land cover


def friction_surface(layer: Layer, values: Floats, warn: Warn) -> Surface:
    known = values[~np.isnan(values)]
    if (unreal := known <= 0).any():
        raise InputError(
            f"{layer.name} is 0 or negative in {counted(int(unreal.sum()), 'cell')} (first: "
            f"{known[unreal][0]:g}), but every metre takes some time. If that stands for land that cannot be "
            "crossed, make it the raster's no-data value."
        )
    if len(known) and layer.crs is not None:
        _check_unit(layer.name, known, warn)
    paces = np.where(np.isnan(values), np.inf, values.astype(float))
    return Surface(paces, np.ones(len(paces), bool), np.zeros(len(paces), bool))


def _check_unit(name: str, paces: Floats, warn: Warn) -> None:
    middle = float(np.median(paces))
    speed, fastest = PACE_AT_1_KMH / middle, PACE_AT_1_KMH / float(paces.min())
    message = (
        f"{name} does not look like minutes for each metre, the unit of --friction: its middle value, "
        f"{middle:.3g}, would be {format_number(float(f'{speed:.3g}'))} km/h, and its least "
        f"{format_number(float(f'{fastest:.3g}'))} km/h. {OTHER_UNITS}"
    )
    if not POSSIBLE_SPEEDS[0] <= speed <= POSSIBLE_SPEEDS[1] or fastest > FASTEST:
        raise InputError(f"{message} If it holds classes, give it as --land-cover.")
    if not LIKELY_SPEEDS[0] <= speed <= LIKELY_SPEEDS[1]:
        warn(message)
