"""Bypassing nodes changes no distance to a target."""

from itertools import count

import numpy as np
import pytest
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import floyd_warshall

from zfl_geo.solver.runtime.monitor import Monitor
from zfl_geo.solver.spaces.network.paths import contraction


@pytest.mark.parametrize("edges", [0, 150, 400, 1200])
@pytest.mark.parametrize("seed", range(3))
def test_distances_to_the_targets_are_kept(seed, edges, monkeypatch):
    monkeypatch.setattr(contraction, "DETOURS_AT_ONCE", 500)
    random = np.random.default_rng(seed)
    ends = np.unique(random.integers(120, size=(2, edges)), axis=1)
    matrix = csr_matrix((random.integers(0, 9, ends.shape[1]) * 1.0, tuple(ends)), (120, 120))
    targets = random.choice(120, 12, replace=False)
    contracted = contraction.contract(matrix, targets, Monitor())
    before, after = floyd_warshall(matrix), floyd_warshall(contracted)
    assert np.array_equal(after[:, targets], before[:, targets])
    assert edges != 400 or np.isfinite(after[targets]).sum() < np.isfinite(before[targets]).sum() / 3


@pytest.mark.parametrize("checks", [0, 3, 6, 12])
def test_a_run_with_no_plan_yet_cuts_it_short_and_keeps_the_distances(checks, monkeypatch):
    monkeypatch.setattr(contraction, "DETOURS_AT_ONCE", 500)
    ends = np.unique(np.random.default_rng(0).integers(120, size=(2, 600)), axis=1)
    matrix, targets = csr_matrix((1.0 + ends.sum(axis=0) % 7, tuple(ends)), (120, 120)), np.arange(12)
    asked = count()
    hurried = contraction.contract(matrix, targets, Monitor(cancelled=lambda: next(asked) >= checks))
    whole = contraction.contract(matrix, targets, Monitor())
    assert np.array_equal(floyd_warshall(hurried)[:, targets], floyd_warshall(matrix)[:, targets])
    assert len(set(hurried.indices)) > len(set(whole.indices))  # more nodes can still be entered
