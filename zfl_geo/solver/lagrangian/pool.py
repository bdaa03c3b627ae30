"""The pool of sites that the prices are fitted to: dense where it matters, sparse but present elsewhere."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.spaces.thinning import first_of_each

SITES_PER_FACILITY = 60  # fewer leaves holes for the prices to exploit; more only slows each round
SPARE_SITES = 100
FARTHEST = 0.08  # excess, as a share of the cost per facility, past which a site is of no interest
EXCESS_WEIGHT = 0.4  # against the heat, in setting a site's spacing


def thin_pool(model: Model, sites: Sites, excess: Floats, radii: Floats, heat: float, count: int) -> Sites:
    """Keep the best site of each neighbourhood. Those are smallest where the reduced cost is near the level.

    `excess` is the reduced cost over the level, as a share of the cost per facility. Keeping simply the
    lowest would fill the pool with the few worst holes, and the prices would swing from hole to hole.
    """
    size = SITES_PER_FACILITY * count + SPARE_SITES
    order = np.argsort(excess, kind="stable")
    order = order[: max(int(np.searchsorted(excess[order], FARTHEST)), 2 * count + SPARE_SITES)]
    sites, excess = sites.take(order), excess[order]
    if model.land.discrete:
        first = first_of_each(sites.plots[:, None])
        sites, excess = sites.take(first), excess[first]
        if sites.size <= size:
            return sites
    span = model.space.span
    radii = np.where(radii > 0, radii, np.median(radii[radii > 0]) if (radii > 0).any() else span)
    # Reduced cost grows with the square of the distance from a minimum, hence the root.
    fineness = np.sqrt(heat + EXCESS_WEIGHT * np.minimum(np.abs(excess), 1.0))
    radii, sizes = radii.clip(span * 1e-9, span), sites.plots % model.land.size_count
    # One size is no stand-in for another.
    alike = [sizes == each for each in np.unique(sizes)]
    return Sites.join(*(model.space.thinned(sites.take(rows), radii, fineness[rows], size) for rows in alike))
