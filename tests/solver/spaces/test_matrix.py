"""Given distances, asymmetric and with missing pairs, against an integer programme."""

from dataclasses import replace

import numpy as np
import pytest

from tests.solver.instances import model_of
from tests.solver.truth import audit, best_by_programme
from zfl_geo.errors import NoPlanError
from zfl_geo.solver import Places, Problem, Settings, Table, solve


def random_problem(random):
    sites, columns, count = random.integers(3, 12), random.integers(4, 14), random.integers(4, 16)
    lengths = random.integers(0, 20, (sites, columns)).astype(float)
    lengths[random.random(lengths.shape) < random.choice([0, 0.2, 0.6])] = np.inf
    rows = random.integers(0, sites, (random.integers(3, 12), 1)).astype(float)
    demands = random.integers(0, 6, count).astype(float)
    capacities = random.integers(4, 25, len(rows)).astype(float) if random.random() < 0.3 else None
    least = int(random.integers(1, 4))
    problem = Problem(
        random.integers(0, columns, (count, 1)).astype(float),
        demands / 2,
        least,
        [least, least + 2, None][random.integers(3)],
        Table.of_array(lengths),
        candidates=Places(rows, random.integers(0, 30, len(rows)).astype(float), capacities),
    )
    if capacities is not None:
        problem = replace(problem, demands=demands, single_source=bool(random.random() < 0.4))
    if random.random() < 0.3:
        problem = replace(problem, reach=np.full(count, float(random.integers(8, 18))))
    if random.random() < 0.4:
        problem = replace(problem, penalties=demands * random.integers(2, 20))
    if random.random() < 0.3:
        problem = replace(
            problem, existing=Places(random.integers(0, sites, (1, 1)).astype(float), np.zeros(1))
        )
    return problem


@pytest.mark.parametrize("seed", range(40))
def test_plans_and_bounds_agree_with_the_integer_programme(seed):
    problem = random_problem(np.random.default_rng(seed))
    given = problem.candidates
    capacities = np.full(len(given.costs), np.inf) if given.capacities is None else given.capacities
    best = best_by_programme(problem, given.points, given.costs, capacities, 1)
    if best == np.inf:
        with pytest.raises(NoPlanError) as raised:
            solve(problem)
        assert raised.value.proven
        return
    solution = solve(problem, Settings(seed=seed))
    audit(problem, solution)
    assert solution.lower_bound <= best * (1 + 1e-9)
    assert solution.total_cost == pytest.approx(best, rel=1e-3)


@pytest.mark.parametrize("missing", [0.0, 0.97])
@pytest.mark.parametrize("count", [1, 2, 5])
def test_the_nearest_facilities_in_full_and_sparse_tables(missing, count):
    random = np.random.default_rng(0)
    lengths = np.where(random.random((30, 50)) < missing, np.inf, random.random((30, 50)))
    sites = np.arange(30.0)[:, None]
    problem = Problem(np.arange(50.0)[:, None], np.ones(50), 1, 1, Table.of_array(lengths))
    space = model_of(replace(problem, candidates=Places(sites, np.zeros(30)))).space
    found, nearest = space.nearest(sites[:20], count)
    np.testing.assert_array_equal(found, np.sort(lengths[:20].T, axis=1)[:, :count])
    customer, rank = np.nonzero(np.isfinite(found))
    np.testing.assert_array_equal(
        space.lengths(sites, nearest[customer, rank], customer), found[customer, rank]
    )
