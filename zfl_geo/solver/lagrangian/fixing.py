"""Reduced-cost fixing: the few sites that a cheaper plan could use.

A plan with a facility at x costs at least the bound for its other facilities plus g(x). So a site whose
reduced cost is high enough is in no plan that beats the incumbent, and an integer programme over the rest
proves a bound for all.
"""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.lagrangian import bound
from zfl_geo.solver.lagrangian.duals import Duals
from zfl_geo.solver.milp.location import is_covering
from zfl_geo.solver.milp.parameters import Location
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.dominance import as_matrix, undominated


def possible_candidates(model: Model, duals: Duals, cost: float) -> Sites:
    """Where all sites are listed, those that a plan of at most this cost could use, the likeliest first."""
    priced, sites = bound.surcharged(model, duals), model.land.on_every_plot()
    reduced_costs = priced.space.reduced_costs(priced.land.facilities(sites), duals.pricing())
    reduced_costs[~model.space.allows(sites.points)] = np.inf
    once = bound.least_of_each_site(model, sites.plots, reduced_costs)
    order = np.argsort(reduced_costs, kind="stable")
    return sites.take(order[reduced_costs[order] <= _highest_useful(priced, duals, cost, once, model.big_m)])


def possible_sites(model: Model, duals: Duals, cost: float, known: Sites) -> Sites | None:
    """If any plan costs less than this, then one on these sites does. `known` are some good ones."""
    affordable = (Location.COVERING_PAIRS if is_covering(model) else Location.PAIRS) // len(model.customers)
    # The programme lets only one facility with whole customers stand at a site.
    if model.space.is_continuous or model.single_source or affordable < Location.FEWEST_SITES:
        return None
    priced = bound.surcharged(model, duals)
    values = priced.space.reduced_costs(priced.land.facilities(known), duals.pricing())
    cutoff = values.min(initial=priced.land.costs.min())
    search = bound.BranchAndBound(priced, duals.pricing(cutoff))
    least = float(np.concatenate(search.bounds).min(initial=cutoff))
    cutoff = _highest_useful(priced, duals, cost, np.empty(0), least)
    most = Location.COVERING_SITES if is_covering(model) else affordable
    if (sites := priced.space.sites_under(duals.pricing(cutoff), most)) is None:
        return None
    if is_covering(model) and not len(model.rows):  # a site is then needless if one as cheap reaches more
        lists, costs = model.space.pairs(model.land.facilities(sites), model.max_costs)
        reached = as_matrix(lists, len(model.customers), np.isfinite(costs))
        sites = sites.take(undominated(reached, model.land.costs[sites.plots]))
    return Sites.join(sites, model.land.beside())


def _highest_useful(model: Model, duals: Duals, cost: float, once: Floats, repeatable: float) -> float:
    """The highest reduced cost of any site in a plan of this cost. The others' are as in `least_sum`."""
    others = bound.least_sum(once, repeatable, max(model.min_count - 1, 0), model.max_count - 1)
    rounding = bound.ROUNDING * (cost + float(duals.multipliers.sum()))
    return cost - bound.constant_term(model, duals) - others + rounding
