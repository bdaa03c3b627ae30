"""The few sites that a cheaper plan could use, where the space can list them."""

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.lagrangian.bound import level_of_use
from zfl_geo.solver.milp.location import MOST_COVERING_PAIRS, MOST_PAIRS
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.model.space import Bid

MOST_COVERING = 20_000  # sites, with free transport; most of them are beaten by another
FEWEST = 20  # sites; an integer programme that could not take so many is not worth a list
AT_ONCE = 500  # sites compared with those kept


def possible_sites(model: Model, prices: Floats, cost: float, known: Sites) -> Sites | None:
    """If any plan costs less than this, then one on these sites does. `known` are some good ones."""
    covering = not model.capacitated and not model.customers.weights.any()
    affordable = (MOST_COVERING_PAIRS if covering else MOST_PAIRS) // len(model.customers)
    # The programme lets only one facility with whole customers stand at a site.
    if not model.space.listable or model.single_source or affordable < FEWEST:
        return None
    bid = Bid(prices, level_of_use(model, prices, cost, known), 0.0, model.loading)
    sites = model.space.sites_under(bid, MOST_COVERING if covering else affordable)
    return sites.take(_unbeaten(model, sites)) if covering and sites is not None else sites


def _unbeaten(model: Model, sites: Sites) -> Ints:
    """Where transport is free, a site is beaten by one that is no dearer and reaches all its customers."""
    (members, starts, _), trips = model.space.pairs(sites.points, model.ceilings)
    pointers, costs = np.append(starts, len(members)), model.land.costs[sites.plots]
    reached = csr_matrix(
        (np.isfinite(trips).astype(np.float32), members, pointers), (sites.size, len(model.customers))
    )
    sizes = np.asarray(reached.sum(axis=1)).ravel()
    order, kept = np.lexsort((costs, -sizes)), np.empty(0, np.intp)
    for rows in np.array_split(order, sites.size // AT_ONCE + 1):
        model.engine.monitor.check()
        rivals = np.append(kept, rows)
        shared = (reached[rivals] @ reached[rows].T.toarray()).T
        earlier = np.arange(len(rivals)) < len(kept) + np.arange(len(rows))[:, None]
        beaten = (shared == sizes[rows, None]) & (costs[rivals] <= costs[rows, None]) & earlier
        kept = np.append(kept, rows[~beaten.any(axis=1)])
    return kept
