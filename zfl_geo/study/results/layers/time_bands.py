"""The land in bands of travel time from the nearest facility, with the demand in each."""

from functools import partial
from itertools import pairwise

import numpy as np

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.options import HOURS_PER_UNIT
from zfl_geo.progress import phase
from zfl_geo.study.results.layers.table import Table, UndrawnTable
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import REACH_ROUNDING, Times
from zfl_geo.study.wording import format_number

# The bands end at these multiples of the radius or, without one, of a round time near the mean trip.
MULTIPLES = np.array([0.25, 0.5, 1, 2, 4])
ROUND_MINUTES = np.array([1, 4, 20, 60, 120, 240, 480])
# Greens up to that time and ever darker reds past it, so that they differ in lightness too. Grey: no way.
COLOURS = ("#7fbfa6", "#b2dcc0", "#e2f1d5", "#fde3b4", "#f3b183", "#d4806b", "#8a8f99")


def band_limits(study: Study, times: Times) -> Floats:
    """In minutes."""
    middle = study.customers.widest_radius * HOURS_PER_UNIT[study.options.unit] / HOURS_PER_UNIT["min"]
    if np.isinf(middle):
        trips, demand = times.minutes[times.customers], study.customers.demand
        mean = np.nan_to_num(trips, posinf=0) @ demand / (demand.sum() or 1)
        middle = ROUND_MINUTES[np.abs(np.log(ROUND_MINUTES / max(mean, 1))).argmin()]
    return middle * MULTIPLES


def band_labels(limits: Floats) -> list[str]:
    texts = [format_number(limit) for limit in limits]
    between = [f"{low} – {high} min" for low, high in pairwise(texts)]
    return [f"Up to {texts[0]} min", *between, f"Over {texts[-1]} min", "No way there"]


def time_bands_table(study: Study, times: Times) -> Table:
    """A band with neither land nor demand is left out."""
    limits = band_limits(study, times)
    bands = np.searchsorted(limits * REACH_ROUNDING, times.minutes) + np.isinf(times.minutes)
    columns = {
        "band": np.arange(1, len(COLOURS) + 1),
        "name": np.array(band_labels(limits), dtype=object),
        "from_min": np.array([0, *limits, np.nan]),
        "to_min": np.array([*limits, np.nan, np.nan]),
        "demand": np.bincount(bands[times.customers], study.customers.demand, len(COLOURS)).astype(float),
        "colour": np.array(COLOURS, dtype=object),
    }
    has_land = np.bincount(bands[: np.count_nonzero(~np.isnan(times.table))], minlength=len(COLOURS)) > 0
    kept = has_land | (columns["demand"] > 0)
    draw = partial(_shapes, study, times, bands, kept)
    return UndrawnTable(draw, {name: column[kept] for name, column in columns.items()})


@phase("Drawing the travel times")
def _shapes(study: Study, times: Times, bands: Ints, kept: Bools) -> Geometries:
    return study.plane.unproject_polygons(times.outlines(bands, len(COLOURS))[kept], study.crs)
