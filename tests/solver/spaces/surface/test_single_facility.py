"""Algorithm 1 and the Weber point, against dense search and values that can be checked by hand."""

import numpy as np
import pytest
import shapely

from tests.solver.instances import LAYOUTS, METRICS, model_of, on_plane, random_customers, random_zones
from tests.solver.truth import dense_sites, distances
from zfl_geo.solver import Zones
from zfl_geo.solver.allocation import allocate
from zfl_geo.solver.heuristics.relocation import relocate


def one_move(problem, start):
    """The plan after one application of Algorithm 1."""
    model = model_of(problem)
    plan = allocate(model, model.space.sites_near(np.array([start], float)))
    return allocate(model, relocate(model, plan))


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("seed", range(8))
def test_dense_search_never_beats_algorithm_1(seed, layout, metric):
    random = np.random.default_rng([seed, LAYOUTS.index(layout)])
    points, weights = random_customers(random, layout, random.integers(2, 12))
    problem = on_plane(points, weights, 1, 1, metric, random_zones(random) if seed else None)
    plan = one_move(problem, points[-1])

    sites, costs, _ = dense_sites(problem)
    total = weights @ distances(problem, plan.sites.points)[:, 0]
    if problem.zones is not None:
        under = shapely.distance(problem.zones.polygons, shapely.Point(plan.sites.points[0])) < 1e-9
        total += problem.zones.costs[under].min()
    assert plan.cost == pytest.approx(total)
    assert total <= (costs + weights @ distances(problem, sites)).min() * (1 + 1e-9) + 1e-12


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("seed", range(10))
def test_dense_search_never_beats_algorithm_1_within_a_radius(seed, metric):
    random = np.random.default_rng(seed)
    points, weights = random_customers(random, "dominant" if seed % 2 else "scattered", 6)
    free = on_plane(points, weights, 1, 1, metric, random_zones(random))
    sites, costs, _ = dense_sites(free)
    farthest = distances(free, sites).max(axis=0)
    reach = 1.1 * farthest.min()
    problem = on_plane(points, weights, 1, 1, metric, free.zones, reach=np.full(6, reach))

    plan = one_move(problem, sites[farthest.argmin()])
    assert distances(problem, plan.sites.points).max() <= reach
    assert plan.cost <= (costs + weights @ distances(problem, sites))[farthest <= reach].min() * (1 + 1e-7)


def test_weiszfeld_leaves_a_customer_that_is_not_optimal():
    square = np.array([[0, 0], [2, 0], [0, 2], [2, 2]], float)
    plan = one_move(on_plane(square, np.ones(4), 1, 1), start=square[0])
    assert plan.sites.points[0] == pytest.approx([1, 1], abs=1e-6)


def test_weiszfeld_lands_exactly_on_a_customer_that_is_optimal():
    obtuse = np.array([[0, 0], [-5, 1], [5, 1]], float)  # over 120° at the first, so that is the Fermat point
    assert one_move(on_plane(obtuse, np.ones(3), 1, 1), start=[3, 9]).sites.points.tolist() == [[0, 0]]


def test_a_nearly_flat_valley_is_followed_to_its_end():
    ends = np.array([[0, 0], [100, 0]], float)
    plan = one_move(on_plane(ends, np.array([1, 1.0001]), 1, 1), start=[1, 0])
    assert plan.cost == pytest.approx(100, rel=1e-9)


@pytest.mark.parametrize(("dear", "expected"), [(1.5, [0, 0]), (2.5, [2, 0])])
def test_a_cheaper_zone_wins_only_when_it_repays_the_trip(dear, expected):
    zones = Zones(shapely.box([-2, 2], -1, [2, 4], 3), np.array([dear, 0.0]))
    plan = one_move(on_plane(np.zeros((1, 2)), np.ones(1), 1, 1, zones=zones), start=[3, 1])
    assert plan.sites.points[0] == pytest.approx(expected, abs=1e-4)
