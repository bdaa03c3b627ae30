"""Bypassing nodes changes no distance to a target."""

from itertools import count

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import floyd_warshall

from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.solver.runtime.monitor import Monitor
from zfl_geo.solver.spaces.network.paths import contraction
from zfl_geo.solver.spaces.network.paths.links import Links
from zfl_geo.solver.spaces.network.paths.targets import Targets


@pytest.mark.parametrize("edges", [0, 150, 400, 1200])
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("core", [2, 10, 30])
def test_distances_to_the_targets_are_kept(core, seed, edges, as_if_large, monkeypatch):
    monkeypatch.setattr(contraction.Contraction, "LARGEST_CORE", core)
    random = np.random.default_rng(seed)
    ends = np.unique(random.integers(120, size=(2, edges)), axis=1)
    matrix = csr_matrix((random.integers(0, 9, ends.shape[1]) * 1.0, tuple(ends)), (120, 120))
    targets = random.choice(120, 12, replace=False)
    hierarchy, truth = contraction.contract(matrix, Monitor()), floyd_warshall(matrix)[:, targets]
    assert hierarchy.core < 120
    every_node = Links(Lists.packed(np.arange(120), np.ones(120, np.intp)), np.zeros(120))
    assert np.array_equal(Targets(hierarchy, targets).table(every_node), truth)
    least, nearest = Targets(hierarchy, targets).nearest(every_node.rows(slice(30)))
    assert np.array_equal(least, truth[:30].min(axis=0)) and np.array_equal(least, truth[nearest].diagonal())


@pytest.mark.parametrize("checks", [0, 3, 6, 12])
def test_a_run_with_no_plan_yet_cuts_it_short_and_keeps_the_distances(checks, as_if_large):
    ends = np.unique(np.random.default_rng(0).integers(120, size=(2, 600)), axis=1)
    matrix, asked = csr_matrix((1.0 + ends.sum(axis=0) % 7, tuple(ends)), (120, 120)), count()
    hurried = contraction.contract(matrix, Monitor(cancelled=lambda: next(asked) >= checks))
    every_node = Links(Lists.packed(np.arange(120), np.ones(120, np.intp)), np.zeros(120))
    assert np.array_equal(Targets(hurried, np.arange(12)).table(every_node), floyd_warshall(matrix)[:, :12])
    assert hurried.core > contraction.contract(matrix, Monitor()).core and len(hurried.across) == 0
