from dataclasses import replace

import numpy as np
import pytest

from tests.solver.instances import model_of, on_plane
from tests.solver.truth import audit, best_by_programme, distances
from zfl_geo.solver import Places, Settings, solve
from zfl_geo.solver.allocation import allocate
from zfl_geo.solver.heuristics import regions


def lumpy(seed, penalty=None):
    random = np.random.default_rng(seed)
    points, demands = random.uniform(0, 10, (30, 2)), random.integers(1, 9, 30) * 1.0
    room = np.full(12, np.ceil(demands.sum() / 5.3))
    return on_plane(
        points,
        np.ones(30),
        4,
        6,
        candidates=Places(points[:12], random.uniform(2, 6, 12), room),
        existing=Places(random.uniform(0, 10, (1, 2)), np.zeros(1), room[:1]),
        demands=demands,
        single_source=True,
        penalties=penalty and np.full(30, penalty),
    )


@pytest.mark.parametrize(("seed", "penalty"), [(0, None), (1, None), (2, 3.0)])
def test_regions_are_spliced_into_a_cheaper_plan_that_keeps_the_rules(seed, penalty, monkeypatch):
    monkeypatch.setattr(regions.Regions, "SIZES", (12, 20))
    problem = lumpy(seed, penalty)
    model, given = model_of(problem), problem.candidates
    start = allocate(model, model.land.sites_on(np.arange(5)))
    plan = regions.improve_by_regions(model, start, model.land.on_every_plot(), np.full(30, 5.0))

    served = np.flatnonzero(plan.facility >= 0)
    trips = distances(problem, model.facilities(plan.sites).points)[served, plan.facility[served]]
    assert penalty or len(served) == 30
    unserved = (penalty or 0) * (30 - len(served))
    assert plan.cost == pytest.approx(trips.sum() + given.costs[plan.sites.plots].sum() + unserved)
    assert np.bincount(plan.facility[served], problem.demands[served]).max() <= given.capacities[0]
    assert 4 <= len(set(plan.sites.plots)) == plan.sites.size <= 6
    best = best_by_programme(problem, given.points, given.costs, given.capacities, 1)
    assert best * (1 - 1e-9) <= plan.cost < best + 0.3 * (start.cost - best)


def test_a_customer_with_no_weight_does_not_spoil_its_region():
    problem, multipliers = lumpy(0), np.full(30, 5.0)
    problem.weights[20] = multipliers[20] = 0
    model = model_of(problem)
    start = allocate(model, model.land.sites_on(np.arange(5)))
    plan = regions.improve_by_regions(model, start, model.land.on_every_plot(), multipliers)
    assert plan.cost < 0.95 * start.cost


def test_a_run_ends_at_the_integer_optimum():
    problem = replace(lumpy(3), min_count=5, max_count=5)
    solution, given = solve(problem, Settings(gap=0.002)), problem.candidates
    audit(problem, solution)
    best = best_by_programme(problem, given.points, given.costs, given.capacities, 1)
    assert solution.lower_bound <= best <= solution.total_cost * (1 + 1e-9) <= best * 1.002
