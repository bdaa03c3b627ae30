"""How the zones look under a plan: shaded by cost, as in the report."""

from itertools import pairwise

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.study.results.layers.shading import cost_bands
from zfl_geo.styles import qml
from zfl_geo.styles.qml import Category, Symbol, rgba

_BORDER = {"outline_color": rgba("#a8a295", 0.6), "outline_width": "0.1"}
_CLOSED = Symbol("fill", {"color": rgba("#77726a"), "style": "b_diagonal", **_BORDER})


def land_cost_style(costs: Floats) -> str:
    """Opaque, since the user's own zones lie underneath in a colour that QGIS chose at random."""
    bands = cost_bands(costs)
    categories = [
        Category(band.label, [number], Symbol("fill", {"color": rgba(band.shade), **_BORDER}))
        for number, band in enumerate(bands)
    ]
    if np.isnan(costs).any():
        categories.append(Category("Closed", [], _CLOSED))
    # A band's number is how many of the limits its cost is over. With no cost, that is NULL.
    limits = [(below.highest + above.lowest) / 2 for below, above in pairwise(bands)]
    number = " + ".join(['to_int(0 * "cost")', *(f'("cost" > {limit!r})' for limit in limits)])
    return qml.document(number, categories, {"zone_id": "Zone", "cost": "Cost of a facility"})
