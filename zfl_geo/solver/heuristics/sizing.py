"""Choosing the sizes of facilities whose sites are given."""

import numpy as np

from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites


def with_room(model: Model, sites: Sites) -> Sites:
    """The same sites, enlarged where room is cheapest until they can hold all that must be served."""
    land, plots = model.land, sites.plots.copy()
    choices = land.in_every_size(sites).plots.reshape(sites.size, land.size_count)
    while (shortage := model.shortage - land.capacities[plots].sum()) > 0:
        room = np.minimum(land.capacities[choices] - land.capacities[plots, None], shortage)
        rows, sizes = np.nonzero(room > 0)
        if len(rows) == 0:
            break
        best = ((land.costs[choices[rows, sizes]] - land.costs[plots[rows]]) / room[rows, sizes]).argmin()
        plots[rows[best]] = choices[rows[best], sizes[best]]
    return Sites(sites.points, plots)
