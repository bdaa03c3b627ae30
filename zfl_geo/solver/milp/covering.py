"""Maximal covering (Church and ReVelle, 1974) and set covering (Toregas and others, 1971), over given sets.

    maximise Σ w_j z_j  such that  z_j ≤ Σ over the sets that hold j of y_i,  and  Σ y_i ≤ m

Set covering asks for every z_j to be 1.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import bmat, csr_matrix, identity

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.milp.location import INFEASIBLE
from zfl_geo.solver.milp.parameters import Covering
from zfl_geo.solver.numerics.dominance import merged
from zfl_geo.solver.runtime.highs import run_highs
from zfl_geo.solver.runtime.monitor import Monitor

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
        {"node_limit": nodes or Covering.NODE_ENTRIES // sets.nnz, "mip_rel_gap": gap},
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
        {"node_limit": Covering.NODE_ENTRIES // sets.nnz, "mip_rel_gap": 1.0},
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
    is_sparse = customers <= Covering.SPARSE_CUSTOMERS and entries <= Covering.SPARSE_ENTRIES
    return is_sparse or (customers <= Covering.CUSTOMERS and entries <= Covering.ENTRIES)


def _for_highs(matrix: csr_matrix) -> csr_matrix:
    """Some releases of SciPy hand HiGHS only 32-bit indices."""
    matrix = matrix.tocsc()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    return matrix
