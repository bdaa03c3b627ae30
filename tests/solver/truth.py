"""Answers found without the solver: dense search, enumeration and integer programming."""

import numpy as np
import pytest
import shapely
from scipy.optimize import Bounds, LinearConstraint, milp, minimize
from scipy.spatial.distance import cdist

from zfl_geo.solver import Table


def distances(problem, sites):
    if isinstance(problem.distance, Table):
        given = problem.distance.lengths.tocoo()
        lengths = np.full(given.shape, np.inf)
        lengths[given.row, given.col] = given.data
        return lengths[sites[:, 0].astype(int)].T[problem.customers[:, 0].astype(int)]
    return cdist(problem.customers, sites, "cityblock" if problem.distance.manhattan else "euclidean")


def hanan_grid(points):
    """Under Manhattan distance on free land, some best plan uses only these crossings."""
    return np.array([(x, y) for x in np.unique(points[:, 0]) for y in np.unique(points[:, 1])])


def dense_sites(problem, step=0.05):
    """Points all over the open land and closely along its borders, with their costs and capacities."""
    low, high = problem.customers.min(axis=0), problem.customers.max(axis=0)
    if problem.zones is not None:
        low, high = np.zeros(2), np.full(2, 10.0)
    grid = np.stack(np.meshgrid(*(np.arange(a, b + step, step) for a, b in zip(low, high, strict=True))), -1)
    grid = np.vstack([grid.reshape(-1, 2), hanan_grid(problem.customers)])
    if problem.zones is None:
        return grid, np.zeros(len(grid)), np.full(len(grid), problem.capacity or np.inf)
    parts = [
        np.vstack(
            [
                grid[shapely.intersects_xy(polygon, *grid.T)],
                shapely.get_coordinates(shapely.segmentize(polygon, step / 10)),
            ]
        )
        for polygon in problem.zones.polygons
    ]
    sizes, capacities = [len(part) for part in parts], problem.zones.capacities
    capacities = np.full(len(parts), np.inf) if capacities is None else capacities
    return np.vstack(parts), np.repeat(problem.zones.costs, sizes), np.repeat(capacities, sizes)


def best_by_partitions(problem):
    """The cheapest plan over every partition of the customers, each part served from its best dense site.

    Being a real plan's cost, it is never under the optimum; on free land each site is refined to meet it.
    """
    sites, costs, capacities = dense_sites(problem)
    count, lengths = len(problem.customers), distances(problem, sites)
    trips = problem.weights[:, None] * lengths
    if problem.reach is not None:
        trips[lengths > problem.reach[:, None]] = np.inf
    members = [np.flatnonzero([subset >> j & 1 for j in range(count)]) for subset in range(2**count)]
    alone = np.empty(2**count)
    for subset, part in enumerate(members):
        totals = costs + trips[part].sum(axis=0)
        if problem.demands is not None:
            totals[capacities < problem.demands[part].sum()] = np.inf
        alone[subset] = totals.min()
        if problem.zones is None and problem.reach is None and len(part) > 2 and np.isfinite(alone[subset]):
            refined = minimize(
                lambda site, part=part: problem.weights[part] @ distances(problem, site[None])[part, 0],
                sites[totals.argmin()],
            )
            alone[subset] = min(alone[subset], refined.fun)
    fallbacks = np.full(count, np.inf) if problem.penalties is None else problem.penalties
    if problem.existing is not None:
        lengths = distances(problem, problem.existing.points).min(axis=1)
        within = lengths <= (np.inf if problem.reach is None else problem.reach)
        fallbacks = np.minimum(fallbacks, np.where(within, problem.weights * lengths, np.inf))
    table = np.array([fallbacks[part].sum() for part in members])
    subsets, best = np.arange(2**count), []
    for _ in range(max(problem.min_count, count) + 1 if problem.max_count is None else problem.max_count + 1):
        best.append(table[-1])
        within = [subsets[subsets & subset == subsets] for subset in subsets]
        table = np.array([(alone[parts] + table[whole ^ parts]).min() for whole, parts in enumerate(within)])
    return min(best[problem.min_count :])


def best_by_programme(problem, sites, costs, capacities, repeats):
    """The optimum where only these sites may be used, each up to `repeats` times; inf if there is none."""
    new, count = len(sites), len(problem.customers)
    if problem.existing is not None:
        given = problem.existing
        sites, costs = np.vstack([sites, given.points]), np.append(costs, given.costs)
        limits = np.full(len(given.costs), np.inf) if given.capacities is None else given.capacities
        capacities = np.append(capacities, limits)
    places, lengths = len(sites), distances(problem, sites)
    demands = np.zeros(count) if problem.demands is None else problem.demands
    capacities = np.minimum(capacities, demands.sum())
    optional = problem.penalties is not None
    # Variables: facilities at each site, each customer's share from each site, then its unserved share.
    objective = [
        costs,
        (problem.weights[:, None] * np.nan_to_num(lengths, posinf=0)).ravel(),
        problem.penalties if optional else np.zeros(count),
    ]
    within = lengths <= (1e300 if problem.reach is None else problem.reach[:, None])
    upper = [np.full(new, repeats), np.ones(places - new), within.ravel(), np.full(count, optional)]
    lower = np.zeros(places + count * places + count)
    lower[new:places] = 1
    each, nobody = np.eye(places), np.zeros((places, count))
    most = np.inf if problem.max_count is None else problem.max_count
    answer = milp(
        np.concatenate(objective),
        constraints=[
            LinearConstraint(
                np.hstack([nobody.T, np.kron(np.eye(count), np.ones(places)), np.eye(count)]), 1, 1
            ),
            LinearConstraint(np.hstack([-np.diag(capacities), np.kron(demands, each), nobody]), ub=0),
            LinearConstraint(
                np.hstack(
                    [-np.tile(each, (count, 1)), np.eye(count * places), np.zeros((count * places, count))]
                ),
                ub=0,
            ),
            LinearConstraint((np.arange(len(lower)) < new)[None], problem.min_count, most),
        ],
        integrality=(np.arange(len(lower)) < places) | problem.single_source,
        bounds=Bounds(lower, np.concatenate(upper)),
        options={"mip_rel_gap": 1e-8},
    )
    assert answer.status in (0, 2), answer.message
    return np.inf if answer.x is None else answer.fun


def audit(problem, solution):
    """Check every rule of the problem on the solution, and recompute its cost."""
    existing = 0 if problem.existing is None else len(problem.existing.points)
    points, origins = solution.facilities[existing:], solution.origins[existing:]
    assert problem.min_count <= len(points) <= (np.inf if problem.max_count is None else problem.max_count)
    source = problem.candidates or problem.zones
    fixed, capacities = 0.0, np.full(len(points), problem.capacity or np.inf)
    if source is not None:
        fixed = source.costs[origins].sum()
        capacities = capacities if source.capacities is None else source.capacities[origins]
    if problem.candidates is not None:
        assert len(set(origins)) == len(origins)
        assert (source.points[origins] == points).all()
    elif problem.zones is not None:
        assert (shapely.distance(source.polygons[origins], shapely.points(points)) < 1e-8).all()
    if existing:
        assert (solution.facilities[:existing] == problem.existing.points).all()
        limits = problem.existing.capacities
        capacities = np.append(np.full(existing, np.inf) if limits is None else limits, capacities)

    served = solution.facility >= 0
    customer, facility, share = (
        column[served] for column in (solution.customer, solution.facility, solution.share)
    )
    assert np.bincount(solution.customer, solution.share) == pytest.approx(np.ones(len(problem.customers)))
    lengths = distances(problem, solution.facilities)[customer, facility]
    if problem.reach is not None:
        assert (lengths <= problem.reach[customer] * (1 + 1e-12)).all()
    if problem.demands is not None:
        loads = np.bincount(facility, share * problem.demands[customer], len(capacities))
        assert (loads <= capacities * (1 + 1e-6)).all()
    if problem.single_source:
        assert (solution.share == 1).all()
    total = fixed + (share * problem.weights[customer] * lengths).sum()
    if not served.all():
        total += (solution.share * problem.penalties[solution.customer])[~served].sum()
    assert solution.total_cost == pytest.approx(total, rel=1e-9, abs=1e-12)
    if solution.lower_bound is not None:
        assert solution.lower_bound <= total * (1 + 1e-12)
