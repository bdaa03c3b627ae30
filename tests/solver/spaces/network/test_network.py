"""Plans and bounds on small directed networks, against an integer programme over finely cut roads."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_matrix

from tests.solver.instances import bound_at, model_of
from tests.solver.spaces.network.towns import (
    DIRECTIONS,
    all_sites,
    audit,
    best_by_programme,
    random_points,
    random_problem,
    random_town,
    trip_costs,
)
from zfl_geo.errors import NoPlanError
from zfl_geo.solver import Places, Problem, Settings, Zones, solve
from zfl_geo.solver.certified.parameters import Aggregation
from zfl_geo.solver.spaces.network.network import Network
from zfl_geo.solver.spaces.network.paths.roads import Positions, Stretches, points_at


@pytest.mark.parametrize("seed", range(75))
def test_the_plan_is_the_best_and_no_bound_is_above_it(seed):
    town, problem = random_problem(seed)
    best = best_by_programme(town, problem)
    if best == np.inf:
        with pytest.raises(NoPlanError):
            solve(problem)
        return
    solution = solve(problem, Settings(gap=1e-4, seed=seed))
    audit(town, problem, solution)
    assert solution.total_cost == pytest.approx(best, rel=1e-3, abs=1e-9)
    assert solution.lower_bound <= best + 1e-9
    if problem.demands is None:
        assert solution.lower_bound >= best * 0.99

    model, random = model_of(problem).simplified(), np.random.default_rng(seed)
    for _ in range(3):
        multipliers = np.minimum(random.uniform(0, 20, len(model.customers)), model.max_costs)
        assert (
            bound_at(model, multipliers, random.uniform(-10, 10), 10 ** random.uniform(-2, 1)) <= best + 1e-9
        )


@pytest.mark.parametrize("seed", [16, 31, 41, 50, 52, 56])  # where multipliers alone leave a gap
def test_coverage_is_proven_exactly(seed):
    random = np.random.default_rng(seed)
    town, weights = random_town(random, DIRECTIONS[seed % 3], size=30), np.zeros(60)
    reach, penalties = np.full(60, 14.0 if seed % 3 == 2 else 6.0), random.uniform(1, 2, 60)
    problem = Problem(
        random_points(random, town, 60), weights, 5, 5, town.network, reach=reach, penalties=penalties
    )
    solution, best = solve(problem, Settings(gap=1e-4)), best_by_programme(town, problem)
    audit(town, problem, solution)
    assert best * (1 - 1e-4) <= solution.lower_bound <= best


@pytest.mark.parametrize(("most_iterated", "broken"), [(100, False), (1000, False), (1000, True)])
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_aggregated_customers_end_with_a_true_cost_and_bound(direction, most_iterated, broken, monkeypatch):
    for name, value in (
        ("PER_FACILITY", 10),
        ("FEWEST", 30),
        ("MOST_ITERATED", most_iterated),
    ):
        monkeypatch.setattr(Aggregation, name, value)
    random = np.random.default_rng(DIRECTIONS.index(direction))
    town, zones = (
        random_town(random, direction, size=80, broken=broken),
        Zones(np.empty(0, object), random.uniform(0, 80, 3)),
    )
    problem = Problem(random_points(random, town, 300), random.uniform(1, 2, 300), 2, 2, town.network, zones)
    points, costs, _ = all_sites(town, problem)
    trips = trip_costs(town, problem, points).T
    if broken:
        problem, trips = replace(problem, penalties=np.full(300, 100.0)), np.minimum(trips, 100.0)
        assert model_of(problem).space.may_cluster and not model_of(problem).space.connected
    best = min(
        (cost + costs + np.minimum(own, trips).sum(axis=1)).min()
        for cost, own in zip(costs, trips, strict=True)
    )
    solution = solve(problem)
    audit(town, problem, solution)
    assert 0 < solution.lower_bound <= best <= solution.total_cost * (1 + 1e-9)
    if most_iterated > 300:  # otherwise only so crude an aggregation has chosen the plan
        assert solution.total_cost * 0.99 < solution.lower_bound


@pytest.mark.parametrize("checks", [0, 3, 30])
def test_a_cancelled_run_returns_a_whole_plan(checks):
    random, asked = np.random.default_rng(0), itertools.count()
    town = random_town(random, "round-trip", size=60)
    problem = Problem(random_points(random, town, 40), np.ones(40), 4, 4, town.network)
    solution = solve(problem, cancelled=lambda: next(asked) >= checks)
    assert solution.stop_reason == "cancelled"
    audit(town, problem, solution)


@pytest.mark.parametrize("relocate", ["exact", "centroid"])
@pytest.mark.parametrize("direction", DIRECTIONS)
def test_cooper_s_method_works_on_roads(direction, relocate):
    random = np.random.default_rng(DIRECTIONS.index(direction))
    town = random_town(random, direction, size=14)
    zones = Zones(np.empty(0, object), random.uniform(0, 8, 3))
    problem = Problem(random_points(random, town, 12), random.uniform(1, 2, 12), 2, 2, town.network, zones)
    solution = solve(problem, Settings("cooper", relocate=relocate, restarts=20))
    audit(town, problem, solution)
    assert solution.lower_bound is None
    assert solution.total_cost <= best_by_programme(town, problem) * (1.001 if relocate == "exact" else 1.3)


def one_road(forward, backward, direction):
    matrix = csr_matrix([[0, forward], [backward if backward < np.inf else 0, 0]])
    stretches = Stretches(*map(np.array, ([0], [1], [forward], [backward], [0])))
    return Network(matrix, np.array([[0.0, 0.0], [1.0, 0.0]]), direction, stretches)


@pytest.mark.parametrize(("direction", "trips"), [("outbound", 1), ("round-trip", 2)])
@pytest.mark.parametrize("third", [1.0, 0.1, 0.7, 1 / 3, 123.456, 1e-5])
def test_a_radius_that_only_one_point_of_a_road_meets(third, direction, trips):
    customers, reach = points_at(np.array([0, 1])), np.array([third, 2 * third]) * trips
    solution = solve(
        Problem(customers, np.ones(2), 1, 1, one_road(3 * third, 3 * third, direction), reach=reach)
    )
    assert Positions.of(solution.facilities).shares == pytest.approx([1 / 3])


@pytest.mark.parametrize(("direction", "node"), [("outbound", 0), ("inbound", 1)])
def test_a_one_way_street_is_never_driven_backwards(direction, node):
    weights = np.array([1.0, 9.0]) if direction == "outbound" else np.array([9.0, 1.0])
    solution = solve(Problem(points_at(np.array([0, 1])), weights, 1, 1, one_road(2.0, np.inf, direction)))
    assert Positions.of(solution.facilities).nodes == [node]
    assert solution.total_cost == 18


def test_a_customer_with_no_way_back_is_unserved_or_refused():
    problem = Problem(points_at(np.array([0, 1])), np.ones(2), 1, 1, one_road(2.0, np.inf, "round-trip"))
    with pytest.raises(NoPlanError, match="At least 2"):
        solve(problem)
    solution = solve(replace(problem, penalties=np.array([50.0, 70.0])))
    assert (solution.facility.tolist(), solution.total_cost) == ([-1, 0], 50)


@pytest.mark.parametrize("leg", [10.0, 1e3 / 7, 1e7 / 3])
def test_a_candidate_far_from_a_tiny_network_still_serves_it(leg):
    candidates = Places(points_at(np.array([0]), leg), np.zeros(1))
    network = one_road(0.3, 0.7, "round-trip")
    solution = solve(Problem(points_at(np.array([0, 1])), np.ones(2), 1, 1, network, candidates=candidates))
    assert solution.total_cost == pytest.approx(4 * leg + 1, rel=1e-12)
