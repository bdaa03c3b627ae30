"""The bound is a proof: it never exceeds the cost of a plan that enumeration finds."""

from dataclasses import replace

import numpy as np
import pytest

from tests.solver.instances import (
    LAYOUTS,
    METRICS,
    bound_at,
    model_of,
    on_plane,
    random_customers,
    random_zones,
)
from tests.solver.truth import audit, best_by_partitions, dense_sites, distances
from zfl_geo.errors import NoPlanError
from zfl_geo.solver import Places, Settings, solve
from zfl_geo.solver.milp.location import choose_exactly


def small_problem(seed, constrained):
    random = np.random.default_rng([seed, constrained])
    points, weights = random_customers(random, LAYOUTS[seed % len(LAYOUTS)], random.integers(3, 8))
    zones = random_zones(random) if random.random() < 0.7 else None
    least = int(random.integers(1, 4))
    most = [least, least + 2, None if zones else least][random.integers(3)]
    problem = on_plane(points, weights, least, most, METRICS[random.integers(2)], zones)
    count = len(points)
    if constrained and random.random() < 0.6:
        problem = replace(problem, reach=np.full(count, random.uniform(2, 7)))
    if constrained and random.random() < 0.4:
        problem = replace(problem, penalties=weights * random.uniform(1, 8))
    if constrained and random.random() < 0.4:
        problem = replace(
            problem, existing=Places(random.uniform(0, 10, (2, 2)), np.zeros(2)), min_count=least - 1
        )
    elif constrained and random.random() < 0.5:
        demands = random.integers(1, 5, count).astype(float)
        problem = replace(problem, demands=demands, single_source=True, capacity=max(4, demands.sum() // 2))
        if zones:
            capacities = random.integers(3, 12, len(zones.costs)).astype(float)
            problem = replace(problem, capacity=None, zones=replace(zones, capacities=capacities))
    return problem, random


@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("seed", range(28))
def test_no_bound_exceeds_the_best_partition(seed, constrained):
    problem, random = small_problem(seed, constrained)
    best = best_by_partitions(problem)
    try:
        solution = solve(problem, Settings(gap=1e-4, seed=seed))
    except NoPlanError:
        assert best == np.inf
        return
    audit(problem, solution)
    assert solution.lower_bound <= best
    assert solution.total_cost <= best * 1.001

    model = model_of(problem).simplified()
    for _ in range(4):
        multipliers = (
            model.customers.weights * random.uniform(0, 8) * random.uniform(0, 1, len(model.customers))
        )
        cutoff, tolerance = random.uniform(-10, 10), 10 ** random.uniform(-2, 1)
        assert bound_at(model, np.minimum(multipliers, model.max_costs), cutoff, tolerance) <= best


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("seed", range(10))
def test_the_cells_bound_is_under_every_site_and_close_to_the_least(seed, metric):
    """Arbitrary multipliers give weak bounds, which would hide an error in pricing. So it is tested alone."""
    random = np.random.default_rng(seed)
    points, weights = random_customers(random, "scattered", 30)
    problem = on_plane(points, weights, 1, 1, metric, random_zones(random))
    multipliers = weights * random.uniform(0, 5, 30)
    sites, costs, _ = dense_sites(problem, step=0.03)
    least = (
        costs - np.maximum(multipliers[:, None] - weights[:, None] * distances(problem, sites), 0).sum(axis=0)
    ).min()

    bound = bound_at(model_of(problem), multipliers, least + 1e-3, tolerance=1e-4)
    assert least - 0.1 < bound - multipliers.sum() <= least


@pytest.mark.parametrize("seed", range(12))
def test_the_integer_programme_s_bound_holds_for_demands_of_nine_orders(seed):
    random = np.random.default_rng(seed)
    points, sites = random.uniform(0, 10, (7, 2)), random.uniform(0, 10, (5, 2))
    demands = np.append(10 ** random.uniform(-4, -1, 4), 10 ** random.uniform(4, 5, 3))
    costs, capacities = random.uniform(0, 8, 5) * demands.mean(), random.uniform(0.4, 0.9, 5) * demands.sum()
    problem = on_plane(points, demands, 1, 5, candidates=Places(sites, costs, capacities), demands=demands)
    problem = replace(problem, single_source=True)
    chosen = np.indices((5,) * 7).reshape(7, -1).T[:, :, None] == np.arange(5)  # plan, customer, site
    totals = chosen.any(axis=1) @ costs + (chosen * distances(problem, sites)).sum(axis=2) @ demands
    best = totals[(demands @ chosen <= capacities).all(axis=1)].min()

    model = model_of(problem)
    bound = choose_exactly(model, model.land.cheapest_sites(5), model.max_costs, best, 0.0).bound
    assert best * 0.9999 <= bound <= best
