"""Column management: the pool of sites is kept dense where it matters, and sparse but present elsewhere."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.lagrangian.parameters import Pool
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.ragged import first_of_each


def thin_pool(
    model: Model, sites: Sites, excess: Floats, radii: Floats, smoothing: float, count: int
) -> Sites:
    """Keep the best site of each neighbourhood. Those are smallest where the reduced cost is near the cutoff.

    `excess` is the reduced cost over the cutoff, as a share of the cost per facility. To keep simply the
    lowest would fill the pool with the few deepest holes, and the multipliers would swing between holes.
    """
    size, order = Pool.PER_FACILITY * count + Pool.SPARE, np.argsort(excess, kind="stable")
    order = order[: max(int(np.searchsorted(excess[order], Pool.FARTHEST)), 2 * count + Pool.SPARE)]
    sites, excess = sites.take(order), excess[order]
    if model.land.discrete:
        first = first_of_each(sites.plots[:, None])
        sites, excess = sites.take(first), excess[first]
        if sites.size <= size:
            return sites
    span = model.space.span
    radii = np.where(radii > 0, radii, np.median(radii[radii > 0]) if (radii > 0).any() else span)
    # Reduced cost grows with the square of the distance from a minimum, hence the root.
    fineness = np.sqrt(smoothing + Pool.EXCESS_WEIGHT * np.minimum(np.abs(excess), 1.0))
    # One size is no stand-in for another, and nor is a listed site for free land.
    kinds = 2 * (sites.plots % model.land.size_count) + model.land.listed[sites.plots]
    radii, alike = radii.clip(span * 1e-9, span), [kinds == kind for kind in np.unique(kinds)]
    return Sites.join(*(model.space.thinned(sites.take(rows), radii, fineness[rows], size) for rows in alike))
