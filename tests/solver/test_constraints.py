"""Candidates, capacities and radii, against an exact integer programme."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.optimize import linprog

from tests.solver.instances import GRID, METRICS, model_of, on_plane, random_customers
from tests.solver.truth import audit, best_by_programme, distances, hanan_grid
from zfl_geo.errors import NoPlanError
from zfl_geo.solver import Places, Settings, Zones, solve
from zfl_geo.solver.certified.aggregation import carry_multipliers, levels_of
from zfl_geo.solver.certified.feasibility import feasible_plan, refuse_hopeless


def assert_optimal(problem, optimum):
    if optimum == np.inf:
        with pytest.raises(NoPlanError) as raised:
            solve(problem)
        assert raised.value.proven
        return
    solution = solve(problem)
    audit(problem, solution)
    assert solution.lower_bound <= optimum * (1 + 1e-9)
    assert optimum * (1 - 1e-6) <= solution.total_cost <= optimum * 1.001


def with_demands(problem, random):
    demands = random.integers(0, 10, len(problem.customers)).astype(float)
    return replace(problem, demands=demands, weights=demands / 5, single_source=bool(random.random() < 0.5))


@pytest.mark.parametrize("seed", range(40))
def test_candidate_plans_match_the_integer_programme(seed):
    random = np.random.default_rng(seed)
    count, size, least = random.integers(8, 25), random.integers(5, 14), int(random.integers(1, 6))
    points, weights = random_customers(random, "scattered", count)
    sites, costs, capacities = (
        random.uniform(0, 10, (size, 2)),
        random.uniform(0, 9, size),
        np.full(size, np.inf),
    )
    most = [least, least + 2, None][random.integers(3)]
    problem = on_plane(points, weights, least, most, METRICS[seed % 2])
    if capacitated := random.random() < 0.6:
        problem = with_demands(problem, random)
        capacities = np.ceil(problem.demands.sum() / least * random.uniform(0.7, 1.4, size))
    if random.random() < 0.4:
        problem = replace(problem, reach=np.full(count, random.uniform(3.5, 8)))
    if random.random() < 0.3:
        problem = replace(problem, penalties=problem.weights * random.uniform(2, 9))
    if random.random() < 0.3:
        existing = Places(
            random.uniform(0, 10, (2, 2)), np.zeros(2), np.array([9.0, 14.0]) if capacitated else None
        )
        problem = replace(problem, existing=existing, min_count=least - 1)
    problem = replace(problem, candidates=Places(sites, costs, capacities))
    assert_optimal(problem, best_by_programme(problem, sites, costs, capacities, repeats=1))


@pytest.mark.parametrize("seed", range(12))
def test_capacitated_plans_on_open_land_match_the_integer_programme(seed):
    random = np.random.default_rng(seed)
    points, count = random.integers(0, 5, (9, 2)) * 2.0, int(random.integers(2, 5))
    problem = with_demands(on_plane(points, np.ones(9), count, count, GRID), random)
    problem = replace(problem, capacity=np.ceil(problem.demands.sum() / count / 0.9))
    # Whole customers need each facility apart, since two at one point cannot pool their room.
    copies, repeats = (count, 1) if problem.single_source else (1, count)
    sites = np.tile(hanan_grid(points), (copies, 1))
    optimum = best_by_programme(
        problem, sites, np.zeros(len(sites)), np.full(len(sites), problem.capacity), repeats
    )
    assert_optimal(problem, optimum)


def test_allocation_with_few_loose_customers_equals_the_whole_transportation_problem():
    random = np.random.default_rng(0)
    points, demands = random.normal(0, 1, (400, 2)), random.uniform(1, 9, 400)
    depots, capacities = random.normal(1, 2, (16, 2)), np.full(16, demands.sum() / 15.5)
    problem = on_plane(
        points, demands, 0, 0, existing=Places(depots, np.zeros(16), capacities), demands=demands
    )
    whole = linprog(
        distances(problem, depots).ravel(),
        A_ub=np.kron(np.ones(400), np.eye(16)),
        b_ub=capacities,
        A_eq=np.kron(np.eye(400), np.ones(16)),
        b_eq=demands,
    )
    solution = solve(problem)
    audit(problem, solution)
    assert solution.total_cost == pytest.approx(whole.fun, rel=1e-8)


def test_one_large_customer_gets_several_facilities():
    problem = on_plane(
        np.array([[0.0, 0], [9, 0]]), np.ones(2), 4, 4, demands=np.array([30.0, 5]), capacity=10
    )
    solution = solve(problem)
    assert solution.total_cost == pytest.approx(0, abs=1e-6)
    assert sorted(solution.facilities[:, 0].round(6)) == [0, 0, 0, 9]


def test_customers_beyond_all_open_land_are_named():
    zones = Zones(np.array([shapely.box(0, 0, 1, 1)]), np.ones(1))
    points = np.array([[0.5, 0.5], [4, 0.5], [2.5, 0.5], [0.5, -3]])
    with pytest.raises(NoPlanError) as raised:
        solve(on_plane(points, np.ones(4), 1, None, zones=zones, reach=np.full(4, 2.0)))
    assert (raised.value.proven, raised.value.customers) == (True, [1, 3])


def test_too_few_facilities_for_the_radius_is_proven():
    line = np.column_stack([np.arange(12.0), np.zeros(12)])  # a radius of 1.2 covers three in a row
    problem = on_plane(line, np.ones(12), 3, 3, reach=np.full(12, 1.2))
    with pytest.raises(NoPlanError, match="At least 4 new facilities") as raised:
        solve(problem)
    assert raised.value.proven
    assert solve(replace(problem, min_count=4, max_count=4)).total_cost == pytest.approx(8)


def test_whole_customers_that_cannot_be_packed_are_proven_impossible():
    problem = on_plane(np.eye(3, 2), np.ones(3), 2, 2, demands=np.full(3, 6.0), capacity=10)
    audit(problem, solve(problem))
    with pytest.raises(NoPlanError) as raised:
        solve(replace(problem, single_source=True))
    assert raised.value.proven


def test_running_out_of_time_is_not_called_a_proof():
    line = np.column_stack([np.arange(60.0), np.zeros(60)])
    with pytest.raises(NoPlanError, match="in the time allowed") as raised:
        solve(on_plane(line, np.ones(60), 20, 20, reach=np.full(60, 1.2)), Settings(time_limit=0))
    assert not raised.value.proven


@pytest.mark.parametrize("reach", [None, np.full(3, 9.0)])
def test_whole_customers_that_do_not_fit_the_existing_sites_are_proven_impossible(reach):
    existing = Places(np.eye(2), np.zeros(2), np.full(2, 10.0))
    problem = on_plane(
        np.eye(3, 2), np.ones(3), 0, 0, existing=existing, reach=reach, demands=np.full(3, 6.0)
    )
    assert_optimal(replace(problem, single_source=True), np.inf)


@pytest.mark.parametrize("x", [2.0, 27.0])
def test_a_border_exactly_at_the_radius_is_within_reach(x):
    zones = Zones(np.array([shapely.box(0, 0, 49, 1)]), np.array([2.0]))
    assert_optimal(on_plane(np.array([[x, -1]]), np.ones(1), 1, 1, GRID, zones, reach=np.ones(1)), 3)


@pytest.mark.parametrize("x", [1.0, 2.0, 4.0, 27.0])
def test_rounding_on_a_slanted_border_is_not_called_a_proof(x):
    zones = Zones(np.array([shapely.Polygon([(0, 0), (49, 24.5), (0, 49)])]), np.array([2.0]))
    points, reach = np.array([[x, x / 2 - 0.25]]), np.array([0.25])
    refuse_hopeless(model_of(on_plane(points, np.ones(1), 1, 1, GRID, zones, reach=reach)))


def test_customers_who_travel_free_still_count_when_nothing_need_be_built():
    zones = Zones(np.array([shapely.box(0, 0, 1, 1)]), np.array([2.0]))
    assert_optimal(on_plane(np.eye(3, 2), np.zeros(3), 0, None, zones=zones, penalties=np.ones(3)), 2)


def test_the_gap_is_proven_where_capacity_is_short_and_unserved_demand_is_dear():
    random = np.random.default_rng(205)
    points, demands = random.uniform(0, 10, (200, 2)), random.lognormal(0, 1, 200)
    capacity = 0.8 * demands.sum() / 5
    problem = on_plane(points, demands, 5, 5, penalties=1000 * demands, demands=demands, capacity=capacity)
    solution = solve(problem)
    audit(problem, solution)
    assert solution.unserved_cost == pytest.approx(200 * demands.sum())
    assert solution.lower_bound >= 0.999 * solution.total_cost


def test_a_roomier_zone_is_chosen_where_the_overflow_must_travel_to_an_existing_site():
    boxes = np.array([shapely.box(-1, -1, 1, 1), shapely.box(2, -1, 3, 1)])
    points, demands = np.array([[0.0, 0], [6, 0], [6, -6], [6, 3]]), np.array([80.0, 2, 5, 0.001])
    zones = Zones(boxes, np.zeros(2), np.array([20.0, 60]))
    existing = Places(np.array([[0.0, -6]]), np.zeros(1), np.array([80.0]))
    problem = on_plane(points, demands, 1, 1, GRID, zones, existing=existing, demands=demands)
    sites = np.array([[0.0, 0], [2, 0]])
    assert_optimal(problem, best_by_programme(problem, sites, zones.costs, zones.capacities, repeats=1))


def test_a_small_facility_is_not_overfilled_beside_huge_customers():
    points, demands = np.array([[0.0, 0], [0, 0], [9, 0], [9, 0]]), np.array([2.0, 2, 1e9, 1e9])
    existing = Places(np.array([[0.0, 0], [9, 0]]), np.zeros(2), np.array([3, 3e9]))
    problem = on_plane(points, demands, 0, 0, existing=existing, demands=demands, single_source=True)
    assert_optimal(problem, 18)


@pytest.mark.filterwarnings("error")
def test_prices_of_aggregated_customers_who_travel_free_are_carried_by_demand():
    demands = np.array([1.0, 3])
    model = model_of(on_plane(np.eye(2), np.zeros(2), 2, 2, demands=demands, capacity=3))
    coarse, fine = levels_of(model, [1])
    assert carry_multipliers(coarse, fine, np.array([0.8]), model.land.cheapest_sites(2)) == pytest.approx(
        [0.2, 0.6]
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_search_for_a_feasible_plan_tries_land_that_holds_the_largest_customer(seed):
    points, demands = np.array([[0.0, 0]] * 4 + [[9, 0]]), np.array([1.0, 1, 1, 1, 8])
    zones = Zones(shapely.box([0, 8], 0, [1, 9], 1), np.ones(2), np.array([2.0, 8]))
    existing = Places(np.zeros((1, 2)), np.zeros(1), np.array([7.0]))
    problem = on_plane(points, demands, 1, 1, zones=zones, existing=existing, demands=demands)
    plan = feasible_plan(model_of(replace(problem, single_source=True)), np.random.default_rng(seed))
    assert plan.feasible
    assert plan.sites.plots.tolist() == [1]


def test_whole_customers_get_the_roomy_zone_that_split_demand_would_shun():
    # Split, three cheap facilities hold both customers. Whole, each needs a dear one, at the same corner.
    zones = Zones(shapely.box([0, 5], 0, [1, 6], 1), np.array([10.0, 1.0]), np.array([9.0, 6.0]))
    points, demands = np.array([[2.0, 2], [3, 3]]), np.array([8.0, 7])
    solution = solve(on_plane(points, np.ones(2), 3, 3, zones=zones, demands=demands, single_source=True))
    assert solution.total_cost == pytest.approx(2 * 10 + 1 + 2**0.5 + 8**0.5)
