"""Seeded random road networks, and the truth about them from roads cut into short steps.

Every length is a whole number of steps, so with a radius that is one too, some best plan uses only the cuts.
"""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_matrix, eye, hstack, kron

from zfl_geo.solver import Places, Problem, Zones
from zfl_geo.solver.spaces.network.network import Network
from zfl_geo.solver.spaces.network.paths.roads import Entrances, Positions, Stretches, points_at

DIRECTIONS = ["outbound", "inbound", "round-trip"]


@dataclass
class Town:
    network: Network
    roads: list  # (tail, head, forward, backward), buildable or not
    road_of: np.ndarray  # each stretch's

    def lengths(self, sites, customers):
        """(customers, sites) by Floyd and Warshall, with a node of its own for each site inside a stretch."""
        at, to = Positions.of(sites), Positions.of(customers)
        size = len(self.network.xy)
        table = np.full((size, size), np.inf)
        for tail, head, forward, backward in self.roads:
            table[tail, head] = min(table[tail, head], forward)
            table[head, tail] = min(table[head, tail], backward)
        np.fill_diagonal(table, 0)
        for via in range(size):
            table = np.minimum(table, table[:, [via]] + table[[via]])
        out, back = table[at.nodes][:, to.nodes].T, table[to.nodes][:, at.nodes]
        for site in np.flatnonzero(at.stretches >= 0):
            tail, head, forward, backward = self.roads[self.road_of[at.stretches[site]]]
            share = at.shares[site]
            if share in (0, 1):
                assert at.nodes[site] == (head if share else tail)
                continue
            out[:, site] = np.minimum(share * backward + table[tail], (1 - share) * forward + table[head])[
                to.nodes
            ]
            back[:, site] = np.minimum(
                share * forward + table[:, tail], (1 - share) * backward + table[:, head]
            )[to.nodes]
        legs = to.legs[:, None] + at.legs
        return {"outbound": out + legs, "inbound": back + legs, "round-trip": out + back + 2 * legs}[
            self.network.direction
        ]

    def cuts(self):
        """Every site that is a whole number of steps from a stretch's end, by any way, and its zone."""
        stretches, entrances = self.network.stretches, self.network.entrances
        rows, zones = [], []
        for stretch, (tail, head, forward, backward, zone) in enumerate(zip(*stretches, strict=True)):
            steps = [int(n) for n in (forward, backward, forward + backward) if np.isfinite(n)]
            for share in np.unique(np.concatenate([np.arange(n + 1) / n for n in steps])):
                rows.append((head if share > 0.5 else tail, 0, -1, stretch, share))
                zones.append(zone)
        rows += [(node, leg, -1, -1, 0) for node, leg in zip(entrances.nodes, entrances.legs, strict=True)]
        return np.array(rows, float), np.append(zones, entrances.zones)


def random_town(random, direction, size=8, zones=3, broken=False):
    """A ring with chords, one-way streets, loops, twin roads, closed roads and roads on borders.

    A `broken` ring leaves islands and one-way traps.
    """
    pairs = [(node, (node + 1) % size) for node in range(size) if not broken or random.random() < 0.7]
    ring = len(pairs)
    pairs += [tuple(random.integers(size, size=2)) for _ in range(size // (4 if broken else 2))]
    roads = []
    for index, (tail, head) in enumerate(pairs):
        forward, kind = float(random.integers(1, 7)), random.random()
        backward = np.inf if kind < 0.35 else forward if kind < 0.8 else float(random.integers(1, 7))
        turned = index >= ring and random.random() < 0.5
        roads.append((tail, head, backward, forward) if turned else (tail, head, forward, backward))
    edges = {}
    for tail, head, forward, backward in roads:
        for key, length in (((tail, head), forward), ((head, tail), backward)):
            if tail != head and length < edges.get(key, np.inf):
                edges[key] = length
    matrix = csr_matrix((list(edges.values()), tuple(zip(*edges, strict=True))), (size, size))
    road_of = np.repeat(np.arange(len(roads)), random.choice(3, len(roads), p=[0.2, 0.7, 0.1]))
    road_of = road_of if len(road_of) else np.zeros(1, int)
    columns = (np.array(column)[road_of] for column in zip(*roads, strict=True))
    stretches = Stretches(*columns, random.integers(zones, size=len(road_of)))
    parcels = random.integers(3)
    entrances = Entrances(
        random.integers(size, size=parcels),
        random.integers(0, 3, parcels) * 1.0,
        random.integers(zones, size=parcels),
    )
    angles = 2 * np.pi * np.arange(size) / size
    xy = np.column_stack([np.cos(angles), np.sin(angles)])
    return Town(Network(matrix, xy, direction, stretches, entrances), roads, road_of)


def random_points(random, town, count):
    return points_at(random.integers(len(town.network.xy), size=count), random.integers(0, 3, count))


def random_problem(seed):
    """The options are mixed, and each appears in about a third of the problems."""
    random = np.random.default_rng(seed)
    direction = DIRECTIONS[seed % 3]
    town = random_town(random, direction, broken=random.random() < 0.25)
    count, least = random.integers(3, 9), int(random.integers(1, 4))
    weights = random.uniform(0.2, 2, count) * (random.random(count) < 0.9)
    zones = Zones(np.empty(0, object), random.uniform(0, 8, 3)) if random.random() < 0.75 else None
    most = [least, least + 2, None if zones else least][random.integers(3)]
    problem = Problem(random_points(random, town, count), weights, least, most, town.network, zones)
    if random.random() < 0.2:
        problem = replace(
            problem, zones=None, candidates=Places(random_points(random, town, 5), random.uniform(0, 8, 5))
        )
    if random.random() < 0.55:
        radii = random.integers(3, 9, count if random.random() < 0.3 else 1) * (3.0 if seed % 3 == 2 else 1.0)
        problem = replace(problem, reach=np.zeros(count) + radii)
    if random.random() < 0.45:
        problem = replace(problem, penalties=random.uniform(4, 30, count))
    if random.random() < 0.3:
        problem = replace(
            problem, existing=Places(random_points(random, town, 2), np.zeros(2)), min_count=least - 1
        )
    if random.random() < 0.3:
        demands = random.integers(1, 5, count).astype(float)
        problem = replace(problem, demands=demands, single_source=random.random() < 0.5)
        for name in ("zones", "candidates", "existing"):
            if (places := getattr(problem, name)) is not None:
                capacities = random.integers(3, 12, len(places.costs)).astype(float)
                problem = replace(problem, **{name: replace(places, capacities=capacities)})
        if problem.zones is None and problem.candidates is None:
            problem = replace(problem, capacity=max(4.0, demands.sum() // 2))
    return town, problem


def all_sites(town, problem):
    """The points, costs and capacities of the sites worth trying."""
    priced = problem.candidates or problem.zones
    points, origins = (priced.points, np.arange(len(priced.costs))) if problem.candidates else town.cuts()
    costs = np.zeros(len(points)) if priced is None else priced.costs[origins]
    if priced is None or priced.capacities is None:
        return points, costs, np.full(len(points), problem.capacity or np.inf)
    return points, costs, priced.capacities[origins]


def trip_costs(town, problem, sites):
    """(customers, sites), inf out of reach."""
    lengths = town.lengths(sites, problem.customers)
    reach = np.full(len(lengths), 1e9) if problem.reach is None else problem.reach
    within = lengths <= reach[:, None] + 1e-9
    return np.where(within, problem.weights[:, None] * np.where(within, lengths, 0), np.inf)


def best_by_programme(town, problem):
    """The optimum; inf if there is none."""
    points, costs, capacities = all_sites(town, problem)
    trips = trip_costs(town, problem, points)
    if problem.candidates is None:  # a site that another beats in every way is of no use
        table = np.unique(np.column_stack([trips.T, costs, -capacities]), axis=0)
        table = table[(table[None] <= table[:, None]).all(axis=2).sum(axis=1) == 1]
        trips, costs, capacities = table[:, :-2].T, table[:, -2], -table[:, -1]
    count, new = trips.shape
    if (given := problem.existing) is not None:
        trips, costs = (
            np.hstack([trips, trip_costs(town, problem, given.points)]),
            np.append(costs, given.costs),
        )
        capacities = np.append(
            capacities, np.full(2, np.inf) if given.capacities is None else given.capacities
        )
    places, demands = len(costs), np.zeros(count) if problem.demands is None else problem.demands
    capacities = np.minimum(capacities, demands.sum())
    penalties = np.zeros(count) if problem.penalties is None else problem.penalties
    # Variables: facilities at each site, each customer's share from each site, then its unserved share.
    repeats = 1 if problem.candidates or problem.single_source else 40
    if problem.single_source and not problem.candidates:  # whole customers fit each copy, not their sum
        copies = np.append(
            np.repeat(np.arange(new), min(problem.max_count or count, count + 3)), np.arange(new, places)
        )
        new += len(copies) - places
        trips, costs, capacities, places = trips[:, copies], costs[copies], capacities[copies], len(copies)
    upper = [np.full(new, repeats), np.ones(places - new), np.isfinite(trips).ravel(), penalties > 0]
    lower = np.zeros(places + count * places + count)
    lower[new:places] = 1
    each, nobody = eye(places), csr_matrix((places, count))
    answer = milp(
        np.concatenate([costs, np.where(np.isfinite(trips), trips, 0).ravel(), penalties]),
        constraints=[
            LinearConstraint(hstack([nobody.T, kron(eye(count), np.ones((1, places))), eye(count)]), 1, 1),
            LinearConstraint(hstack([-each.multiply(capacities), kron(demands[None], each), nobody]), ub=0),
            LinearConstraint(
                hstack(
                    [
                        -kron(np.ones((count, 1)), each),
                        eye(count * places),
                        csr_matrix((count * places, count)),
                    ]
                ),
                ub=0,
            ),
            LinearConstraint(
                (np.arange(len(lower)) < new)[None], problem.min_count, problem.max_count or np.inf
            ),
        ],
        integrality=(np.arange(len(lower)) < places) | problem.single_source,
        bounds=Bounds(lower, np.concatenate(upper)),
        options={"mip_rel_gap": 1e-8},
    )
    assert answer.status in (0, 2), answer.message
    return np.inf if answer.x is None else answer.fun


def audit(town, problem, solution):
    """Check every rule of the problem on the solution, and recompute its cost."""
    existing = 0 if problem.existing is None else len(problem.existing.points)
    points, origins = solution.facilities[existing:], solution.origins[existing:]
    assert problem.min_count <= len(points) <= (problem.max_count or np.inf)
    priced, network = problem.candidates or problem.zones, town.network
    if problem.candidates is not None:
        assert len(set(origins)) == len(origins)
        assert (priced.points[origins] == points).all()
    else:
        for (node, leg, entrance, stretch, share), origin in zip(
            zip(*Positions.of(points), strict=True), origins, strict=True
        ):
            if entrance >= 0:
                assert (node, leg, stretch) == (
                    network.entrances.nodes[entrance],
                    network.entrances.legs[entrance],
                    -1,
                )
            else:
                assert stretch >= 0 and 0 <= share <= 1 and leg == 0
            zone = network.entrances.zones[entrance] if entrance >= 0 else network.stretches.zones[stretch]
            assert origin == (-1 if priced is None else zone)

    served = solution.facility >= 0
    customer, facility, share = (
        column[served] for column in (solution.customer, solution.facility, solution.share)
    )
    assert np.bincount(solution.customer, solution.share) == pytest.approx(np.ones(len(problem.customers)))
    if problem.demands is not None:
        capacities = np.full(len(points), problem.capacity) if priced is None else priced.capacities[origins]
        capacities = np.append(problem.existing.capacities if existing else [], capacities)
        assert (
            np.bincount(facility, share * problem.demands[customer], len(capacities)) <= capacities + 1e-6
        ).all()
    assert not problem.single_source or (solution.share == 1).all()
    total = share @ trip_costs(town, problem, solution.facilities)[customer, facility]
    total += 0 if priced is None else priced.costs[origins].sum()
    if not served.all():
        total += (solution.share * problem.penalties[solution.customer])[~served].sum()
    assert solution.total_cost == pytest.approx(total, rel=1e-9, abs=1e-9)
