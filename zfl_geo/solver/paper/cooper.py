"""Cooper's alternating location-allocation method (Cooper, 1964), as the source paper modifies it.

Each customer goes to its nearest facility, which then moves to the x that minimises f(x) + Σ w_j d(x, a_j).
"""

import numpy as np

from zfl_geo.solver.allocation import Incumbent, Plan, allocate
from zfl_geo.solver.heuristics.relocation import move_to_centroids, relocate
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.paper.parameters import Cooper
from zfl_geo.solver.settings import Settings
from zfl_geo.solver.solution import Step


def cooper(model: Model, count: int, settings: Settings, incumbent: Incumbent) -> float:
    """The least cost over all restarts. The incumbent keeps the history of the run that found its plan."""
    random = np.random.default_rng([settings.seed, count])
    least = np.inf
    for restart in range(settings.restarts):
        given = settings.start if restart == 0 else None
        sites = random_sites(model, count, random) if given is None else model.space.sites_near(given)
        least = min(least, _run(model, sites, settings.relocate == "centroid", incumbent))
    return least


def random_sites(model: Model, count: int, random: np.random.Generator) -> Sites:
    """Sites at or near random customers, so that each starts with someone to serve."""
    size = len(model.customers)
    return model.space.sites_near(model.customers.points[random.choice(size, count, replace=count > size)])


def _run(model: Model, sites: Sites, centroid: bool, incumbent: Incumbent) -> float:
    history: list[Step] = []
    best = plan = allocate(model, sites)
    fruitless, at_rest = 0, False
    while True:
        incumbent.note(plan, history)
        if incumbent.offer(plan):
            incumbent.history = history
        if at_rest or fruitless == Cooper.PATIENCE:
            return best.cost
        incumbent.monitor.check()
        sites = move_to_centroids(model, plan) if centroid else relocate(model, plan)
        sites = _employ_idle(model, plan, sites)
        at_rest = np.array_equal(sites.points, plan.sites.points)
        plan = allocate(model, sites)
        best, fruitless = (plan, 0) if plan.beats(best) else (best, fruitless + 1)


def _employ_idle(model: Model, plan: Plan, sites: Sites) -> Sites:
    """Move each facility without customers to where it saves most, or else to the cheapest land."""
    idle = np.setdiff1d(np.arange(sites.size), plan.facility)
    if len(idle) == 0:
        return sites
    customers, costs = model.customers, plan.flow_costs
    points, plots = sites.points.copy(), sites.plots.copy()
    for facility in idle:
        dearest = np.argsort(-costs, kind="stable")[: Cooper.IDLE_TRIALS]
        trials = Sites.join(model.land.cheapest_sites(1), model.space.sites_near(customers.points[dearest]))
        least, cheapest_costs, offered = np.inf, costs, model.land.facilities(trials)
        for row, (point, plot) in enumerate(zip(*trials, strict=True)):
            model.engine.monitor.check()
            after = np.minimum(costs, model.space.cheapest(offered.take(slice(row, row + 1))).costs[:, 0])
            if (total := after.sum() + model.land.costs[plot]) < least:
                least, cheapest_costs, points[facility], plots[facility] = total, after, point, plot
        costs = cheapest_costs
    return Sites(points, plots)
