"""A bound under a row holds for every plan that keeps it, and is higher than the bound for all plans."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import shapely

from tests.solver.instances import model_of, on_plane
from zfl_geo.sizes import Size
from zfl_geo.solver import Places, Zones
from zfl_geo.solver.allocation import allocate
from zfl_geo.solver.certified.loop import LagrangianLoop
from zfl_geo.solver.certified.primal import PrimalSearch

SIZES = Size(3, 1), Size(8, 1.8)
LARGE = np.array([0.0, 1.0])


def town(seed, land):
    """Its zones are so small that any site in one is as good as another."""
    random = np.random.default_rng(seed)
    sites, costs = random.uniform(0, 10, (4, 2)), random.uniform(4, 8, 4)
    problem = on_plane(random.uniform(0, 10, (9, 2)), np.ones(9), 3, 3, demands=np.ones(9), sizes=SIZES)
    if land == "candidates":
        return model_of(replace(problem, candidates=Places(sites, costs)))
    return model_of(replace(problem, zones=Zones(shapely.box(*sites.T, *(sites + 1e-3).T), costs)))


@pytest.mark.parametrize("land", ["candidates", "zones"])
@pytest.mark.parametrize(("seed", "marks", "limit"), [(0, LARGE, 0), (1, -LARGE, -3)])
def test_against_every_plan(land, seed, marks, limit):
    model = town(seed, land)
    choices = [np.array(plots) for plots in product(range(8), repeat=3) if list(plots) == sorted(plots)]
    plans = [allocate(model, model.land.sites_on(plots)) for plots in choices]
    plans = [plan for plan in plans if plan.feasible and model.land.one_each(plan.sites).size == 3]
    cheapest = min(plan.cost for plan in plans)
    keeping = [plan for plan in plans if marks[plan.sites.plots % 2].sum() <= limit]
    best = min(keeping, key=lambda plan: plan.cost)

    model = replace(model, rows=model.rows.adding(np.tile(marks, 4), most=limit))
    loop = LagrangianLoop.starting_from(PrimalSearch(model, best, np.random.default_rng(0)))
    loop.good_enough = 1  # so that it looks for no plan that breaks the row
    loop.converge(0.002)
    assert cheapest < loop.bound <= best.cost
