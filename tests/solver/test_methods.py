"""The three methods from the outside: known answers, edge cases, and how runs end."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest
import shapely

from tests.solver.instances import GRID, METRICS, STRAIGHT, on_plane, random_customers, random_zones
from tests.solver.truth import audit, distances, hanan_grid
from zfl_geo.errors import InputError
from zfl_geo.solver import Places, Settings, Zones, solve
from zfl_geo.solver.heuristics import construction as start

METHODS = ["certified", "cooper", "annealing"]


@pytest.fixture(scope="module")
def eilon(sample_data):
    points = np.loadtxt(sample_data / "eilon50/customers.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    return on_plane(points, np.ones(50), 2, 2, GRID)


def scattered(size, facilities, seed=0):
    random = np.random.default_rng(seed)
    points, weights = random_customers(random, "scattered", size)
    return on_plane(points, weights, facilities, facilities, zones=random_zones(random))


def test_the_certified_method_finds_and_proves_the_optimum_of_the_papers_case(eilon):
    lengths = distances(eilon, hanan_grid(eilon.customers))
    optimum = min(np.minimum(column[:, None], lengths).sum(axis=0).min() for column in lengths.T)
    solution = solve(eilon, Settings(gap=1e-4))
    assert optimum == pytest.approx(169.72)
    assert solution.total_cost == pytest.approx(optimum)
    assert optimum * (1 - 1e-4) <= solution.lower_bound <= optimum
    assert solution.stop_reason == "gap"


def test_cooper_keeps_the_cheapest_iteration_of_its_cheapest_restart(eilon):
    problem = replace(eilon, min_count=8, max_count=8)
    once, often = (solve(problem, Settings("cooper", restarts=restarts)) for restarts in (1, 12))
    assert often.total_cost < once.total_cost
    assert often.total_cost == pytest.approx(min(step.total_cost for step in often.history))
    assert often.lower_bound is None


def test_cooper_finds_work_for_a_facility_with_no_customers():
    points = np.array([[0.0, 0], [1, 0], [10, 0]])
    given = np.array([[1.0, 0], [500, 500]])
    assert solve(
        on_plane(points, np.ones(3), 2, 2), Settings("cooper", start=given)
    ).total_cost == pytest.approx(1)


@pytest.mark.parametrize("method", METHODS)
def test_every_method_counts_existing_sites_and_land_costs(method):
    problem = replace(scattered(40, 2), existing=Places(np.array([[1.0, 9]]), np.zeros(1)))
    solution = solve(problem, Settings(method, restarts=10))
    audit(problem, solution)
    assert solution.total_cost <= 1.03 * solve(problem).lower_bound


@pytest.mark.parametrize("method", ["certified", "cooper"])
def test_the_count_is_chosen_by_cost(method):
    towns = np.repeat([[0.0, 0], [100, 0], [0, 100]], 4, axis=0) + np.tile(
        [[0, 0], [1, 0], [0, 1], [1, 1]], (3, 1)
    )
    zones = Zones(np.array([shapely.box(-1, -1, 102, 102)]), np.array([10.0]))
    solution = solve(on_plane(towns, np.ones(12), 1, None, zones=zones), Settings(method, restarts=10))
    assert solution.total_cost == pytest.approx(3 * 10 + 12 * 0.5**0.5)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize(("customers", "facilities"), [(1, 1), (1, 3), (4, 6)])
def test_enough_facilities_for_everyone_cost_nothing(method, metric, customers, facilities):
    points = np.array([[3.0, 4], [3, 4], [8, 1], [0, 0]])[:customers]
    solution = solve(on_plane(points, np.ones(customers), facilities, facilities, metric), Settings(method))
    assert (solution.total_cost, len(solution.facilities)) == (0, facilities)
    assert solution.lower_bound == (0 if method == "certified" else None)


def test_spare_facilities_go_to_the_cheapest_land():
    zones = Zones(shapely.box([0, 50], 0, [10, 60], 10), np.array([5.0, 2.0]))
    solution = solve(on_plane(np.array([[1.0, 1], [9, 9]]), np.ones(2), 5, 5, zones=zones))
    assert solution.total_cost == pytest.approx(2 * 5 + 3 * 2)
    assert solution.stop_reason == "gap"


def test_free_land_gets_no_facility_that_serves_nobody():
    zones = Zones(shapely.box([0, 50], 0, [10, 60], 10), np.array([5.0, 0.0]))
    solution = solve(on_plane(np.full((9, 2), 5.0), np.ones(9), 1, None, zones=zones))
    assert solution.facilities.tolist() == [[5, 5]]


def test_customers_without_weight_only_need_the_cheapest_land():
    problem = replace(scattered(10, 2), weights=np.zeros(10))
    solution = solve(problem)
    audit(problem, solution)
    assert solution.total_cost == solution.lower_bound == 2 * problem.zones.costs.min()


@pytest.mark.parametrize("metric", METRICS)
@pytest.mark.parametrize("spread", ["weights", "costs", "both"])
@pytest.mark.parametrize("seed", range(3))
def test_nine_orders_of_magnitude_are_still_proven(seed, spread, metric):
    random = np.random.default_rng(seed)
    problem = replace(scattered(60, 5, seed), distance=metric)
    if spread != "costs":
        problem = replace(problem, weights=10 ** random.uniform(0, 9, 60))
    if spread == "weights":
        problem = replace(problem, zones=None)
    else:
        costs = random.permutation(np.logspace(0, 9, len(problem.zones.costs)))
        problem = replace(problem, zones=replace(problem.zones, costs=costs), min_count=1, max_count=None)
    solution = solve(problem)
    audit(problem, solution)
    assert solution.stop_reason == "gap"


def test_branching_closes_a_gap_that_prices_cannot():
    # Half a facility on each side of a triangle covers every corner once, for less than any real plan.
    corners = np.array([[0, 0], [2, 0], [1, 3**0.5]])
    zones = Zones(np.array([shapely.box(-1, -1, 3, 3)]), np.array([100.0]))
    solution = solve(on_plane(corners, np.ones(3), 1, None, zones=zones, reach=np.full(3, 1.05)))
    assert solution.total_cost == pytest.approx(202)
    assert solution.stop_reason == "gap"


def test_a_gap_that_cannot_be_reached_ends_when_progress_does(eilon):
    solution = solve(replace(eilon, distance=STRAIGHT), Settings(gap=0))
    assert solution.stop_reason == "stalled"
    assert solution.lower_bound == pytest.approx(solution.total_cost, rel=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_a_spent_time_limit_still_returns_a_plan(method):
    problem = scattered(200, 6)
    solution = solve(problem, Settings(method, time_limit=0))
    audit(problem, solution)
    assert solution.stop_reason == "time_limit"


@pytest.mark.parametrize("polls", [0, 30, 300, 700])
def test_a_cancel_at_any_moment_returns_the_best_plan_so_far(polls):
    problem, steps, asked = scattered(200, 6), [], count()
    solution = solve(problem, Settings(gap=0), steps.append, cancelled=lambda: next(asked) >= polls)
    audit(problem, solution)
    assert (solution.stop_reason, next(asked)) == ("cancelled", polls + 1)
    assert solution.total_cost <= min(step.total_cost for step in steps) * (1 + 1e-12)


def test_ctrl_c_returns_the_best_plan_so_far():
    def interrupt(step):
        if step.iteration == 2:
            raise KeyboardInterrupt

    solution = solve(scattered(200, 6), on_progress=interrupt)
    assert solution.stop_reason == "cancelled"
    assert 0 < solution.lower_bound < solution.total_cost


def test_progress_only_ever_narrows_the_gap():
    steps = solve(scattered(200, 6)).history
    assert [step.iteration for step in steps] == list(range(len(steps)))
    assert (np.diff([step.total_cost for step in steps]) <= 0).all()
    assert (np.diff([step.lower_bound for step in steps[1:]]) >= 0).all()


def test_a_free_count_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(start, "MAX_FACILITIES", 20)
    problem = scattered(200, 1)
    with pytest.raises(InputError, match="more than 20 facilities"):
        solve(replace(problem, weights=problem.weights * 1e6, max_count=None))
