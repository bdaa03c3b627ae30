"""What a site earns under a capacity and cuts, against a linear programme and enumeration."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

from zfl_geo.solver.knapsack.continuous import Knapsack


def random_loading(random, count):
    demands = random.choice([random.integers(0, 9, count), 10 ** random.uniform(-2, 1, count)]).astype(float)
    knapsack, order = Knapsack.plain(demands), random.permutation(count)
    half, third = count // 2, count // 3
    for part in (order[:third], order[:half], order[half:], order[-third:], order):
        members = np.isin(np.arange(count), part)
        if random.random() < 0.7 and demands[members].any():
            knapsack = knapsack.with_cut(members, demands[members].sum() * random.uniform(0.3, 0.95))
    return replace(
        knapsack,
        cut_multipliers=random.uniform(0, 1.5, len(knapsack.cuts))
        * (random.random(len(knapsack.cuts)) < 0.8),
    )


def rows_of(random, knapsack, rows):
    count = len(knapsack.demands)
    margins = random.uniform(-1, 2, (rows, count)) * (knapsack.demands + 0.1)
    capacities = knapsack.demands.sum() * random.choice([0.05, 0.1, 0.2, 0.4, np.inf], rows)
    return (np.tile(np.arange(count), rows), np.full(rows, count)), margins, capacities


def free_loads(knapsack, capacity):
    return knapsack.cuts.free_loads(np.array([capacity]))[0]


def earned(knapsack, margins, capacity, shares):
    beyond = np.maximum(
        (shares * knapsack.demands) @ knapsack.cuts.sets.T - free_loads(knapsack, capacity), 0
    )
    return shares @ margins - beyond @ knapsack.cut_multipliers


@pytest.mark.parametrize("seed", range(20))
def test_split_demand_earns_what_the_linear_programme_does(seed):
    random = np.random.default_rng(seed)
    knapsack = random_loading(random, 90 if seed % 4 == 0 else 12)
    lists, margins, capacities = rows_of(random, knapsack, 6)
    cuts, filling = knapsack.cuts, knapsack.fill(*lists, margins.ravel(), capacities)
    for row, (capacity, shares) in enumerate(zip(capacities, filling.taken.reshape(6, -1), strict=True)):
        best = linprog(
            np.append(-margins[row], knapsack.cut_multipliers),
            np.block(
                [[cuts.sets * knapsack.demands, -np.eye(len(cuts))], [knapsack.demands, np.zeros(len(cuts))]]
            ),
            np.append(free_loads(knapsack, capacity), min(capacity, 1e9)),
            bounds=[(0, 1)] * len(shares) + [(0, None)] * len(cuts),
        )
        assert (
            filling.gains[row] == pytest.approx(-best.fun) == earned(knapsack, margins[row], capacity, shares)
        )
        assert shares @ knapsack.demands <= capacity * (1 + 1e-9)

    corners = [(margins + random.normal(0, 0.2, margins.shape)).ravel() for _ in range(4)]
    exact = np.column_stack([knapsack.gains(*lists, corner, capacities) for corner in corners])
    assert (knapsack.corner_gains(*lists, corners, capacities) >= exact - 1e-9).all()


@pytest.mark.parametrize("seed", range(20))
def test_whole_customers_earn_no_less_than_their_best_subset(seed):
    random = np.random.default_rng(seed)
    knapsack = replace(random_loading(random, 9), whole=True)
    if plain := seed % 2:
        knapsack = replace(Knapsack.plain(np.round(knapsack.demands)), whole=True)
    lists, margins, capacities = rows_of(random, knapsack, 8)
    subsets = np.array(list(product([0.0, 1.0], repeat=9)))
    for gain, row, capacity in zip(
        knapsack.gains(*lists, margins.ravel(), capacities), margins, capacities, strict=True
    ):
        best = earned(knapsack, row, capacity, subsets[subsets @ knapsack.demands <= capacity]).max()
        assert gain == pytest.approx(best) if plain else gain >= best - 1e-9


@pytest.mark.parametrize("seed", range(10))
def test_no_way_to_share_a_set_among_whole_facilities_breaks_its_cut(seed):
    random = np.random.default_rng(seed)
    total, capacity = random.uniform(1, 5), 1.0
    cuts = Knapsack.plain(np.array([total])).with_cut(np.array([True]), capacity).cuts
    loads = np.diff(
        np.minimum(np.cumsum(random.choice([1, 1, 0.9, 0.5, 0.1], (500, 9)), axis=1), total), prepend=0
    )
    assert np.maximum(loads - cuts.remainders, 0).sum(axis=1).max() == pytest.approx(cuts.allowed[0])

    held = random.choice([0.3, 1, 1.2, 1.9, 2, 3.5, np.inf], (2000, 9))
    taken = np.minimum(held, total) * random.choice([1, 1, 1, 0.7], held.shape)
    loads = np.diff(np.minimum(np.cumsum(taken, axis=1), total), prepend=0)
    beyond = np.maximum(loads - cuts.free_loads(held.ravel()).reshape(held.shape), 0)
    assert beyond.sum(axis=1).max() <= cuts.allowed[0] + 1e-12
    assert total < 2 or beyond[held > capacity].any()
