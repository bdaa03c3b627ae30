import numpy as np
import pytest
from scipy.sparse import csr_matrix

from zfl_geo.solver.covering.sets import greatest, holders, merged


@pytest.mark.parametrize("seed", range(6))
def test_against_every_pair(seed):
    random = np.random.default_rng(seed)
    width = (5, 33, 100)[seed % 3]
    starts = random.integers(width, size=(700, 1))
    dense = (np.arange(width) - starts) % width < random.integers(0, 9, (700, 1))
    dense &= random.random(dense.shape) < 0.9
    matrix, within = csr_matrix(dense * 1.0), (dense[:, None] <= dense).all(axis=2)
    assert holders(matrix, matrix[:300]).tolist() == within[:, :300].sum(axis=1).tolist()
    equal = within & within.T
    needed = ~(within & ~equal).any(axis=1) & (equal.argmax(axis=1) == np.arange(700))
    assert greatest(matrix).tolist() == np.flatnonzero(needed).tolist()

    worth = random.random(width)
    few, their_worth = merged(matrix[:4], worth)
    assert few @ their_worth == pytest.approx(dense[:4] @ worth)
    assert their_worth.sum() == pytest.approx(worth[dense[:4].any(axis=0)].sum())
