"""A curve, costs for each unit and listed sites beside free land, in every space, against enumeration."""

from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np
import pytest
import shapely
from scipy.optimize import linprog
from scipy.spatial.distance import cdist

from tests.solver.instances import GLOBE, GRID, STRAIGHT, bound_at, model_of
from tests.solver.spaces.network.towns import DIRECTIONS, random_points, random_town
from zfl_geo.errors import NoPlanError
from zfl_geo.solver import Closing, Coverage, Minimax, Places, Problem, Settings, Table, Zones, solve
from zfl_geo.solver.model import Pricing
from zfl_geo.solver.model.service import LINEAR

SIZE = 9
SPACES = ["plane", "grid", "globe", "matrix", "roads"]


@dataclass(frozen=True)
class Logarithm:
    is_concave, allowance = True, 0.0

    def __call__(self, lengths):
        return 4 * np.log1p(lengths)

    def inverse(self, values):
        return np.expm1(np.minimum(values / 4, 700))

    def line_under(self, near, far):
        slopes = np.where(
            far > near, (self(far) - self(near)) / np.maximum(far - near, 1e-300), 4 / (1 + near)
        )
        return self(near) - slopes * near, slopes

    def steepest(self, lengths):
        return np.full(lengths.shape, 4.0)


@dataclass(frozen=True)
class Square:
    is_concave, allowance = False, 0.0

    def __call__(self, lengths):
        return lengths**2 / 3

    def inverse(self, values):
        return np.sqrt(3 * values)

    def line_under(self, near, far):
        return -((near + far) ** 2) / 12, (near + far) / 3

    def steepest(self, lengths):
        return 2 * lengths / 3


def study(space, seed, side=3.0):
    """A problem, some of its sites with the origin of each, and the distances from any sites."""
    random = np.random.default_rng([seed, SPACES.index(space)])
    costs, unit_costs = random.uniform(0, 8, 6), random.uniform(0, 4, 6) * (seed % 4 > 0)
    corners, land = random.uniform(0, 7, (3, 2)), {}
    customers, listed = random.uniform(0, 10, (SIZE, 2)), random.uniform(0, 10, (3, 2))
    steps = np.indices((9, 9) if side > 1 else (1, 1)).reshape(2, -1).T * side / 8
    sites, origins = (corners[:, None] + steps).reshape(-1, 2), np.arange(3).repeat(len(steps))
    polygons = shapely.box(*corners.T, *(corners + side).T)
    # So near the chart's centre, a unit of it is a metre.
    distance = {"plane": STRAIGHT, "grid": GRID, "globe": GLOBE}.get(space)

    def lengths(points):
        return cdist(customers, points, "cityblock" if space == "grid" else "euclidean")

    if space == "roads":
        town = random_town(random, DIRECTIONS[seed % 3])
        customers, listed = random_points(random, town, SIZE), random_points(random, town, 3)
        (sites, origins), distance = town.cuts(), town.network

        def lengths(points):
            return town.lengths(points, customers)

    if space == "matrix":
        table = random.uniform(0, 10, (6, SIZE))
        customers, (sites, listed) = np.arange(SIZE)[:, None] * 1.0, np.arange(6.0).reshape(2, 3, 1)
        origins, distance = np.arange(3), Table.of_array(table)
        land["candidates"] = Places(sites, costs[:3], None, unit_costs[:3])

        def lengths(points):
            return table[points[:, 0].astype(int)].T

    else:
        land["zones"] = Zones(polygons, costs[:3], None, unit_costs[:3])
    curve = [LINEAR, Logarithm(), Square()][seed % 3]
    weights, beside = random.uniform(0.2, 2, SIZE), Places(listed, costs[3:], None, unit_costs[3:])
    closing, total = Closing(np.ones(3, bool), np.zeros(3), 0, 3), (1 + seed % 2, 2)
    given = {"existing": beside, "closing": closing, "total": total}
    problem = Problem(customers, weights, 0, None, distance, **land, **given, curve=curve)
    return problem, np.vstack([sites, listed]), np.append(origins, [3, 4, 5]), lengths


def prices(problem):
    land = problem.zones or problem.candidates
    return (
        np.append(getattr(land, name), getattr(problem.existing, name)) for name in ("costs", "unit_costs")
    )


def service(problem, lengths, origins):
    _, unit_costs = prices(problem)
    costs = problem.weights[:, None] * (problem.curve(lengths) + unit_costs[origins])
    return costs if problem.reach is None else np.where(lengths <= problem.reach[:, None], costs, np.inf)


def plans(problem, origins):
    """Pairs of rows; a plan of one facility has it twice."""
    first, second = np.triu_indices(len(origins))
    may_repeat = (origins[first] < 3) & (problem.zones is not None)
    kept = (first != second) | may_repeat | (problem.total[0] == 1)
    return first[kept], second[kept]


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("space", SPACES)
def test_the_plan_is_priced_rightly_and_no_bound_is_above_any_plan(space, seed):
    problem, sites, origins, lengths = study(space, seed)
    if seed > 5:
        problem = replace(problem, reach=np.full(SIZE, 6.0), penalties=problem.weights * 15)
    (fixed, _), costs, (first, second) = (
        prices(problem),
        service(problem, lengths(sites), origins),
        plans(problem, origins),
    )
    penalties = np.inf if problem.penalties is None else problem.penalties[:, None]
    land = fixed[origins[first]] + fixed[origins[second]] * ((first != second) | (problem.total[0] == 2))
    best = (land + np.minimum(np.minimum(costs[:, first], costs[:, second]), penalties).sum(axis=0)).min()

    solution = solve(problem, Settings(gap=1e-4, seed=seed))
    used = np.append(3 + solution.kept, solution.origins[len(solution.kept) :])
    own = service(problem, lengths(solution.facilities) * (1 - 1e-9), used)
    total = fixed[used].sum() + np.minimum(own, penalties).min(axis=1).sum()
    assert solution.total_cost == pytest.approx(total, rel=1e-5)
    assert np.bincount(used, minlength=6)[3:].max() <= 1
    assert solution.total_cost <= best * 1.001
    assert solution.total_cost * 0.99 <= solution.lower_bound <= best * (1 + 1e-9)

    one, random = model_of(replace(problem, total=(1, 1))), np.random.default_rng(seed)
    multipliers = np.minimum(problem.weights * random.uniform(0, 12, SIZE), one.max_costs)
    least = (fixed[origins] - np.maximum(multipliers[:, None] - costs, 0).sum(axis=0)).min()
    bound = bound_at(one, multipliers, least + 1e-3, 1e-4) - multipliers.sum()
    assert least - 0.15 * (abs(least) + 1) < bound <= least + 1e-9


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("space", ["plane", "matrix"])
def test_with_capacities(space, seed):
    """The zones are so small that any site in one is as good as another."""
    problem, sites, origins, lengths = study(space, seed + 1, side=1e-6)
    room, name = np.random.default_rng(seed).uniform(2, 7, 6), "zones" if problem.zones else "candidates"
    land = {name: replace(getattr(problem, name), capacities=room[:3])}
    beside = replace(problem.existing, capacities=room[3:])
    problem = replace(problem, **land, existing=beside, demands=np.ones(SIZE), total=(3, 3))
    (fixed, _), costs, best = prices(problem), service(problem, lengths(sites), origins), np.inf
    for chosen in map(list, combinations_with_replacement(range(6), 3)):
        if np.bincount(chosen, minlength=6)[3 if problem.zones else 0 :].max() <= 1:
            loads, shares = np.tile(np.eye(3), SIZE), np.eye(SIZE).repeat(3, axis=1)
            flows = linprog(costs[:, chosen].ravel(), loads, room[chosen], shares, np.ones(SIZE))
            best = min(best, fixed[chosen].sum() + flows.fun) if flows.success else best
    solution = solve(problem, Settings(gap=1e-4))
    assert solution.total_cost == pytest.approx(best, rel=1e-3)
    assert best * 0.98 <= solution.lower_bound <= best * (1 + 1e-9)


@pytest.mark.parametrize("seed", [0, 3])
@pytest.mark.parametrize("space", ["plane", "matrix", "roads"])
def test_covering_counts_the_listed_sites(space, seed):
    problem, sites, _, lengths = study(space, seed, side=1e-6)
    problem, (first, second) = replace(problem, total=(2, 2)), np.triu_indices(len(sites), 1)
    trips = np.minimum(lengths(sites)[:, first], lengths(sites)[:, second])
    longest = solve(replace(problem, objective=Minimax()))
    assert longest.objective_bound <= trips.max(axis=0).min() * (1 + 1e-9)
    assert longest.objective_value <= trips.max(axis=0).min() * 1.002
    covering = replace(problem, reach=np.full(SIZE, 4.0), penalties=np.ones(SIZE), objective=Coverage())
    assert solve(covering).objective_value == (trips <= 4).sum(axis=0).max()


def test_only_a_listed_site_has_room():
    problem, *_ = study("plane", 0)
    zones, beside = (
        replace(problem.zones, capacities=np.ones(3)),
        replace(problem.existing, capacities=np.array([1, 8.0, 1])),
    )
    problem = replace(problem, zones=zones, existing=beside, demands=np.ones(SIZE))
    assert 1 in solve(problem).kept
    with pytest.raises(NoPlanError, match="cannot hold"):
        solve(replace(problem, demands=np.full(SIZE, 1.1)))


@pytest.mark.parametrize("seed", range(1, 7))
def test_all_of_a_leeway_qualifies_and_it_holds_the_best_land(seed):
    problem, *_, lengths = study("plane", seed)
    problem, random = replace(problem, existing=None, closing=None), np.random.default_rng(seed)
    zones, multipliers = problem.zones, problem.weights * random.uniform(4, 12, SIZE)
    points = random.uniform(0, 10, (4000, 2))
    costs = problem.weights[:, None, None] * (problem.curve(lengths(points))[..., None] + zones.unit_costs)
    by_zone = zones.costs - np.maximum(multipliers[:, None, None] - costs, 0).sum(axis=0)
    by_zone[~shapely.contains_xy(zones.polygons, *points.T[..., None])] = np.inf
    reduced_costs = by_zone.min(axis=1)
    best, cutoff = np.quantile(reduced_costs[reduced_costs < np.inf], [0.1, 0.5])
    found = model_of(problem).space.leeway(
        Pricing(multipliers, cutoff, (cutoff - best) / 4), np.ones(3, bool)
    )
    inside = shapely.contains_xy(shapely.union_all(found.polygons), *points.T)
    assert (reduced_costs[inside] <= cutoff).all()
    assert inside[reduced_costs < best].all()
