"""The pool of sites that the prices are fitted to: dense where it matters, sparse but present elsewhere."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.land import Sites
from zfl_geo.solver.model import Model

SITES_PER_FACILITY = 60  # fewer leaves holes for the prices to exploit; more only slows each round
SPARE_SITES = 100
FARTHEST = 0.08  # excess, as a share of the cost per facility, past which a site is of no interest
EXCESS_WEIGHT = 0.4  # against the heat, in setting a site's spacing
COARSENING = 1.25  # of the grid, repeated until the pool fits
MOST_COARSENINGS = 20


def thin_pool(model: Model, sites: Sites, excess: Floats, radii: Floats, heat: float, count: int) -> Sites:
    """Keep the best site in each cell of a grid that is finest where the reduced cost is near the level.

    `excess` is the reduced cost over the level, as a share of the cost per facility. Keeping simply the
    lowest would fill the pool with the few worst holes, and the prices would swing from hole to hole.
    """
    size = SITES_PER_FACILITY * count + SPARE_SITES
    order = np.argsort(excess, kind="stable")
    order = order[: max(int(np.searchsorted(excess[order], FARTHEST)), 2 * count + SPARE_SITES)]
    sites, excess = sites.take(order), excess[order]
    if model.land.discrete:
        sites, excess = _first_of_each(sites, excess, sites.plots[:, None])
        if sites.size <= size:
            return sites
    # Reduced cost grows with the square of the distance from a minimum, hence the root.
    radii = np.where(radii > 0, radii, np.median(radii[radii > 0]) if (radii > 0).any() else model.span)
    spacing = radii[model.customer_tree.query(sites.points)[1]].clip(model.span * 1e-9, model.span)
    spacing *= np.sqrt(heat + EXCESS_WEIGHT * np.minimum(np.abs(excess), 1.0))
    for _ in range(MOST_COARSENINGS):
        model.engine.monitor.check()
        powers = np.floor(np.log2(spacing))[:, None]
        sites, spacing = _first_of_each(
            sites, spacing * COARSENING, np.hstack([sites.points // 2**powers, powers])
        )
        if sites.size <= size:
            break
    return sites


def _first_of_each(sites: Sites, values: Floats, keys: np.ndarray) -> tuple[Sites, Floats]:
    order = np.lexsort(keys.T)
    first = np.sort(order[np.append(True, (keys[order[1:]] != keys[order[:-1]]).any(axis=1))])
    return sites.take(first), values[first]
