"""The choice among sets, as integer programmes for HiGHS."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import bmat, csr_matrix, identity

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.covering.sets import merged
from zfl_geo.solver.milp.location import INFEASIBLE
from zfl_geo.solver.runtime.highs import run_highs
from zfl_geo.solver.runtime.monitor import Monitor

# Past these, HiGHS's first node alone takes longer than the rest of the search.
MOST_CUSTOMERS, MOST_ENTRIES = 700, 60_000
MOST_SPARSE_CUSTOMERS, MOST_SPARSE_ENTRIES = 3_000, 12_000
NODE_ENTRIES = 2_000_000  # nodes × entries allowed; a limit on nodes, unlike one on time, is repeatable
TOLERANCE = 1e-7  # of the worth, added to HiGHS's bound to cover its own tolerances


class Selection(NamedTuple):
    rows: Ints | None
    bound: float


def choose_most(
    sets: csr_matrix, worth: Floats, count: int, gap: float, monitor: Monitor, nodes: int | None = None
) -> Selection:
    """At most `count` sets that cover the most worth. The bound is inf where the programme is too large."""
    sets, worth = merged(sets, worth)
    size, width = sets.shape
    if width == 0 or not _is_small(sets):
        return Selection(None, np.inf if width else 0.0)
    matrix = bmat([[-sets.T, identity(width)], [csr_matrix(np.ones((1, size))), None]])
    unit = float(worth.mean())
    answer = run_highs(
        milp,
        monitor,
        {"node_limit": nodes or NODE_ENTRIES // sets.nnz, "mip_rel_gap": gap},
        c=np.append(np.zeros(size), -worth / unit),
        constraints=LinearConstraint(_for_highs(matrix), -np.inf, np.append(np.zeros(width), count)),
        integrality=np.arange(size + width) < size,
        bounds=Bounds(0, 1),
    )
    if answer.x is None:
        return Selection(None, np.inf)
    bound = -answer.mip_dual_bound * unit + TOLERANCE * float(worth.sum())
    return Selection(np.flatnonzero(answer.x[:size] > 0.5), bound)


def choose_all(sets: csr_matrix, count: int, monitor: Monitor) -> Selection:
    """At most `count` sets that cover everyone. The bound is over `count` where that is proven impossible."""
    if (np.bincount(sets.indices, minlength=sets.shape[1]) == 0).any():
        return Selection(None, count + 1)
    if not _is_small(sets):
        return Selection(None, 0)
    ones = np.ones(sets.shape[0])
    answer = run_highs(
        milp,
        monitor,
        {"node_limit": NODE_ENTRIES // sets.nnz, "mip_rel_gap": 1.0},
        c=ones,
        constraints=[LinearConstraint(_for_highs(sets.T), 1, np.inf), LinearConstraint(ones[None], 0, count)],
        integrality=ones,
        bounds=Bounds(0, 1),
    )
    if answer.x is None:
        return Selection(None, count + 1 if answer.status == INFEASIBLE else 0)
    return Selection(np.flatnonzero(answer.x > 0.5), 0)


def _is_small(sets: csr_matrix) -> bool:
    customers, entries = sets.shape[1], sets.nnz
    is_sparse = customers <= MOST_SPARSE_CUSTOMERS and entries <= MOST_SPARSE_ENTRIES
    return is_sparse or (customers <= MOST_CUSTOMERS and entries <= MOST_ENTRIES)


def _for_highs(matrix: csr_matrix) -> csr_matrix:
    """Some releases of SciPy hand HiGHS only 32-bit indices."""
    matrix = matrix.tocsc()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return matrix
