"""Each answer of the space alone, on networks large enough for its searches to be cut short and cut out."""

from dataclasses import replace

import numpy as np
import pytest

from tests.solver.instances import bound_at, model_of
from tests.solver.spaces.network.towns import DIRECTIONS, all_sites, random_points, random_town, trip_costs
from zfl_geo.solver import Problem, Zones
from zfl_geo.solver.model import Facilities, Groups, Pricing, Sites
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.spaces.network.paths.roads import Positions

CUSTOMERS = 40
pytestmark = [pytest.mark.parametrize("seed", range(18)), pytest.mark.usefixtures("as_if_large")]


def larger_problem(seed):
    """All three directions; whole or broken; with no radius, a radius, or a radius and capacities."""
    random = np.random.default_rng(seed)
    town = random_town(random, DIRECTIONS[seed % 3], size=70, zones=6, broken=seed % 2 == 1)
    zones = Zones(np.empty(0, object), random.uniform(0, 8, 6))
    weights = random.uniform(0.2, 2, CUSTOMERS) * (random.random(CUSTOMERS) < 0.8)
    problem = Problem(random_points(random, town, CUSTOMERS), weights, 1, 1, town.network, zones)
    if seed >= 6:
        problem = replace(problem, reach=random.integers(6, 16, CUSTOMERS) * (2.0 if seed % 3 == 2 else 1.0))
    if seed >= 12:
        zones = replace(zones, capacities=random.uniform(2, 12, 6))
        problem = replace(problem, zones=zones, demands=random.uniform(1, 4, CUSTOMERS))
    return town, problem, random


def test_distances_match_a_table_of_all_pairs(seed):
    town, problem, random = larger_problem(seed)
    space, points = model_of(problem).space, random.permutation(town.cuts()[0])[:50]
    table = town.lengths(points, problem.customers)
    assert table[np.isfinite(table)].max() <= space.span
    assert not space.connected or np.isfinite(table).all()

    for count in (1, 2, 60):
        lengths, nearest = space.nearest(points, count)
        assert lengths[:, :50] == pytest.approx(np.sort(table, axis=1)[:, :count])
        assert np.where(lengths < np.inf, np.take_along_axis(table, nearest, 1), np.inf) == pytest.approx(
            lengths
        )

    site, customer = random.integers(50, size=200), random.integers(CUSTOMERS, size=200)
    assert space.lengths(points, site, customer) == pytest.approx(table[customer, site])

    caps, costs = random.uniform(0, 20, CUSTOMERS), trip_costs(town, problem, points)
    lists, listed = space.pairs(
        Facilities(points, *np.zeros((len(Facilities._fields) - 1, len(points)))), caps
    )
    found = np.full(costs.shape, np.inf)
    found[lists.members, lists.owners()] = listed
    assert found == pytest.approx(np.where(costs <= caps[:, None], costs, np.inf))


def test_the_nearest_land_that_can_carry_a_load(seed):
    town, problem, random = larger_problem(seed)
    points, _, capacities = all_sites(town, problem)
    loads = random.uniform(0, 12, CUSTOMERS)
    table = np.where(capacities >= loads[:, None], town.lengths(points, problem.customers), np.inf)
    sites, lengths = model_of(problem).space.nearest_land(np.arange(CUSTOMERS), loads)
    assert lengths == pytest.approx(table.min(axis=1))
    own = town.lengths(sites.points, problem.customers).diagonal()
    assert np.where(sites.plots >= 0, own, np.inf) == pytest.approx(lengths)


def test_the_cells_bound_is_under_every_site_and_close_to_the_least(seed):
    """Arbitrary multipliers give weak bounds, which would hide an error in pricing. So it is tested alone."""
    town, problem, random = larger_problem(seed)
    points, costs, capacities = all_sites(town, problem)
    demands = np.ones(CUSTOMERS) if problem.demands is None else problem.demands
    trips, model = trip_costs(town, problem, points), model_of(problem)
    for _ in range(3):
        multipliers = random.uniform(0, 25, CUSTOMERS)
        ratios = np.maximum(multipliers[:, None] - trips, 0) / demands[:, None]
        order = np.argsort(-ratios, axis=0)
        taken = np.diff(np.minimum(np.cumsum(demands[order], axis=0), capacities), axis=0, prepend=0)
        least = (costs - (taken * np.take_along_axis(ratios, order, 0)).sum(axis=0)).min()

        bound = bound_at(model, multipliers, least + 1e-3, tolerance=1e-4)
        assert least - 1e-3 < bound - multipliers.sum() <= least + 1e-9
        assert bound_at(model, multipliers, least + 20, tolerance=5) - multipliers.sum() <= least + 1e-9


def test_a_group_s_best_site_is_listed_if_it_is_under_the_cutoff(seed):
    town, problem, random = larger_problem(seed)
    problem = replace(problem, zones=replace(problem.zones, capacities=None))
    points, costs, _ = all_sites(town, problem)
    model, trips, multipliers = (
        model_of(problem),
        trip_costs(town, problem, points),
        random.uniform(0, 25, CUSTOMERS),
    )
    multipliers[random.random(CUSTOMERS) < 0.5] = 0
    reduced_costs = costs - np.maximum(multipliers[:, None] - trips, 0).sum(axis=0)
    pricing = Pricing(multipliers, np.quantile(reduced_costs, 0.3) - 1e-6, 0.0)
    listed = model.space.sites_under(pricing, 10**6)
    own, own_costs = trip_costs(town, problem, listed.points), model.land.costs[listed.plots]
    assert (own_costs - np.maximum(multipliers[:, None] - own, 0).sum(axis=0) < pricing.cutoff + 1e-9).all()
    assert model.space.sites_under(pricing, listed.size - 1) is None
    for _ in range(30):
        group = np.flatnonzero(
            np.isfinite(trips[:, random.choice(len(points))]) & (random.random(CUSTOMERS) < 0.7)
        )
        totals = costs + trips[group].sum(axis=0)
        if (reduced_costs[totals <= totals.min() + 1e-9] < pricing.cutoff).all():
            assert (own_costs + own[group].sum(axis=0)).min() == pytest.approx(totals.min())


def test_each_group_gets_its_best_site(seed):
    town, problem, random = larger_problem(seed)
    points, costs, capacities = all_sites(town, problem)
    model, trips = model_of(problem), trip_costs(town, problem, points)
    spots = model.land.spots
    from_spots = trip_costs(town, problem, spots.points)
    starts = random.choice(np.flatnonzero(np.isfinite(from_spots).any(axis=0)), 8)
    served = [random.permutation(np.flatnonzero(np.isfinite(from_spots[:, start])))[:5] for start in starts]
    members = np.concatenate(served)
    loads = np.minimum(model.land.capacities[spots.plots[starts]], random.uniform(0, 12, 8))
    groups = Groups(
        Lists.packed(members, np.array([len(group) for group in served])),
        problem.weights[members],
        np.zeros(8),
        loads,
    )

    def totals(sites: Sites):
        assert (model.land.capacities[sites.plots] >= loads).all()
        table = trip_costs(town, problem, sites.points)
        return model.land.costs[sites.plots] + [table[group, row].sum() for row, group in enumerate(served)]

    best = [
        (costs + trips[group].sum(axis=0))[capacities >= load].min()
        for group, load in zip(served, loads, strict=True)
    ]
    assert totals(model.space.best_sites(groups, spots.take(starts))) == pytest.approx(best)
    quick = model.space.best_sites(groups, spots.take(starts), steps=1)
    assert (totals(quick) <= totals(spots.take(starts))).all()


def test_a_leeway_holds_only_sites_under_the_cutoff_and_all_that_are_well_under(seed):
    town, problem, random = larger_problem(seed)
    problem = replace(problem, zones=replace(problem.zones, capacities=None))
    model, multipliers = model_of(problem), random.uniform(10, 60, CUSTOMERS)
    stretches = np.arange(len(model.land.end_spots)).repeat(5)
    shares = random.uniform(0.01, 0.99, len(stretches))
    sites = model.land.sites_along(stretches, shares)
    assert np.array_equal(Positions.of(sites.points).stretches, stretches)
    gains = np.maximum(multipliers[:, None] - trip_costs(town, problem, sites.points), 0).sum(axis=0)
    values = model.land.costs[sites.plots] - gains
    for cutoff in np.quantile(values, [0.2, 0.7]):
        pricing = Pricing(multipliers, cutoff, 0.2 * (cutoff - values.min()))
        runs = model.space.leeway(pricing, np.ones(len(model.land), bool)).runs
        within = (runs.starts <= shares[:, None]) & (shares[:, None] <= runs.ends)
        inside = (within & (runs.stretches == stretches[:, None])).any(axis=1)
        assert (values[inside] <= cutoff + 1e-9).all()
        assert inside[values < cutoff - 0.1 * pricing.tolerance - 1e-9].all()
