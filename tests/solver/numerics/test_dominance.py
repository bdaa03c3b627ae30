import numpy as np
import pytest
from scipy.sparse import csr_matrix

from zfl_geo.solver.numerics.dominance import are_within, merged, undominated


@pytest.mark.parametrize("seed", range(6))
def test_against_every_pair(seed):
    random = np.random.default_rng(seed)
    width = (5, 33, 100)[seed % 3]
    starts = random.integers(width, size=(700, 1))
    dense = (np.arange(width) - starts) % width < random.integers(seed // 3 * 3, 9, (700, 1))
    dense &= random.random(dense.shape) < 0.9
    matrix, within = csr_matrix(dense * 1.0), (dense[:, None] <= dense).all(axis=2)
    assert are_within(matrix, matrix[:30]).tolist() == within[:, :30].any(axis=1).tolist()

    def unbeaten(no_better):
        equal = no_better & no_better.T
        return np.flatnonzero(~(no_better & ~equal).any(axis=1) & (equal.argmax(axis=1) == np.arange(700)))

    costs = random.integers(0, 4, 700) * 1.0
    assert undominated(matrix).tolist() == unbeaten(within).tolist()
    assert undominated(matrix, minimal=True).tolist() == unbeaten(within.T).tolist()
    assert undominated(matrix, costs).tolist() == unbeaten(within & (costs[:, None] >= costs)).tolist()

    worth = random.random(width)
    few, their_worth = merged(matrix[:4], worth)
    assert few @ their_worth == pytest.approx(dense[:4] @ worth)
    assert their_worth.sum() == pytest.approx(worth[dense[:4].any(axis=0)].sum())
