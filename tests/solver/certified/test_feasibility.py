"""A plan is found wherever one exists, however badly the customers fit the facilities."""

import numpy as np
import pytest
import shapely

from tests.solver.instances import on_plane
from zfl_geo.solver import Coverage, Fewest, Minimax, Places, Zones, solve


def far_apart(demands, least, most, capacity, **more):
    """No facility can reach two of these customers, so each needs ⌈demand / capacity⌉ of its own."""
    demands = np.array(demands, float)
    points = np.column_stack([100.0 * np.arange(len(demands)), np.zeros(len(demands))])
    return on_plane(points, demands, least, most, demands=demands, capacity=capacity, **more)


@pytest.mark.parametrize("seed", range(4))
def test_customers_that_fill_several_facilities(seed):
    random = np.random.default_rng(seed)
    demands = random.choice([1, 2, 7, 13], random.integers(2, 6))
    needed, reach = int(np.ceil(demands / 3).sum()), np.full(len(demands), 20.0)
    assert solve(far_apart(demands, 1, None, 3, reach=reach, objective=Fewest())).objective_value == needed
    assert solve(far_apart(demands, needed, needed, 3, reach=reach)).total_cost == pytest.approx(0, abs=1e-6)
    longest = solve(far_apart(demands, needed, needed, 3, objective=Minimax())).objective_value
    assert longest == pytest.approx(0, abs=1e-6)
    nearly_all = far_apart(demands, 1, None, 3, reach=reach, penalties=1.0 * demands, objective=Fewest(0.999))
    assert solve(nearly_all).objective_value == needed


@pytest.mark.parametrize("radius", [None, 30.0])
@pytest.mark.parametrize("demands", [(2.0, 17.0), (17.0, 2.0)])
def test_only_a_distant_zone_has_room(demands, radius):
    boxes = np.array([shapely.box(0, 0, 10, 10), shapely.box(10, 0, 20, 10), shapely.box(90, 0, 99, 10)])
    zones, demands = Zones(boxes, np.ones(3), np.array([4.0, 50.0, 80.0])), np.array(demands)
    reach = None if radius is None else np.full(2, radius)
    problem = on_plane(np.array([[2.0, 5], [4, 5]]), demands, 1, 1, zones=zones, demands=demands, reach=reach)
    assert solve(problem).total_cost == pytest.approx(1 + demands @ [8, 6])


def test_covering_nobody_is_proven():
    candidates = Places(np.array([[50.0, 0.0]]), np.zeros(1), np.ones(1))
    more = {"reach": np.full(2, 5.0), "penalties": np.ones(2), "objective": Coverage()}
    solution = solve(far_apart([1, 1], 1, 1, None, candidates=candidates, **more))
    assert (solution.objective_value, solution.objective_bound, solution.stop_reason) == (0, 0, "gap")
