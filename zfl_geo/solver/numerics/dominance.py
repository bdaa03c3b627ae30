"""Families of sets, each a row of a sparse matrix of ones, and the filter that drops the dominated ones."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.ragged import Lists, batches, first_least, least_of_each, ranges

COMPARISONS_AT_ONCE = 2_000_000
MOST_BITS = 1_000_000_000  # sets × members that may be held as bits


def as_matrix(lists: Lists, width: int, kept: Bools | float = 1.0) -> csr_matrix:
    """Of packed lists."""
    ones = np.zeros(len(lists.members)) + kept
    pointers = np.append(0, np.cumsum(lists.counts))
    matrix = csr_matrix((ones, lists.members.astype(np.int32), pointers), (len(lists.counts), width))
    matrix.eliminate_zeros()
    return matrix


def row(matrix: csr_matrix, number: int) -> Ints:
    return matrix.indices[matrix.indptr[number] : matrix.indptr[number + 1]]


def alike(matrix: csr_matrix) -> tuple[Ints, Ints]:
    """The first row of each kind, and each row's kind. Rows are told apart by a 64-bit hash."""
    keys = np.random.default_rng(0).integers(2**64, size=matrix.shape[1], dtype=np.uint64)
    sums = np.zeros(matrix.nnz + 1, np.uint64)
    np.cumsum(keys[matrix.indices], out=sums[1:])
    return np.unique(np.diff(sums[matrix.indptr]), return_index=True, return_inverse=True)[1:]


def merged(matrix: csr_matrix, worth: Floats) -> tuple[csr_matrix, Floats]:
    """With members of the very same sets made one, their worth summed, and without the members of none."""
    by_customer = matrix.T.tocsr()
    firsts, kinds = alike(by_customer)
    reached = np.diff(by_customer.indptr)[firsts] > 0
    return by_customer[firsts[reached]].T.tocsr(), np.bincount(kinds, worth)[reached]


def undominated(sets: csr_matrix, costs: Floats | None = None, minimal: bool = False) -> Ints:
    """The rows that lie within no other that is as cheap; of equal ones, the first.

    If `minimal`, they are instead the rows that hold no other.
    """
    charges = np.zeros(sets.shape[0]) if costs is None else costs
    rows = least_of_each(alike(sets)[1], charges)
    if len(rows) * sets.shape[1] > MOST_BITS:
        return np.sort(rows)

    def dominators(rows: Ints, rivals: Ints) -> Ints:
        counts, (inner, outer) = np.zeros(len(rows), np.intp), (rivals, rows) if minimal else (rows, rivals)
        for pair in inclusions(sets[inner], sets[outer]):
            own, rival = pair[::-1] if minimal else pair
            counts += np.bincount(own[charges[rivals[rival]] <= charges[rows[own]]], minlength=len(rows))
        return counts

    rows = rows[np.argsort(np.diff(sets.indptr)[rows] * (1 if minimal else -1), kind="stable")]
    kept, size = rows[:0], 256
    while len(rows):  # the likeliest to stay come first, and rule out most of the others
        head, rows, size = rows[:size], rows[size:], 2 * size
        head = head[dominators(head, head) == 1]
        kept, rows = np.append(kept, head), rows[dominators(rows, head) == 0]
    return np.sort(kept)


def inclusions(inner: csr_matrix, outer: csr_matrix) -> Iterator[tuple[Ints, Ints]]:
    """Batches of a row of `inner` and a row of `outer` that holds it. Only one with its rarest member can."""
    sizes, by_member = np.diff(inner.indptr), outer.T.tocsr()
    for empty in np.flatnonzero(sizes == 0):
        yield np.full(outer.shape[0], empty), np.arange(outer.shape[0])
    filled, shared = np.flatnonzero(sizes), np.diff(by_member.indptr)
    rarest = inner.indices[first_least(shared[inner.indices].astype(float), sizes[filled])]
    own, lacking = _words(inner), ~_words(outer)
    for part in batches(shared[rarest], COMPARISONS_AT_ONCE):
        counts = shared[rarest[part]]
        small = filled[part].repeat(counts)
        large = by_member.indices[ranges(by_member.indptr[rarest[part]], counts)]
        for mine, missing in zip(own, lacking, strict=True):
            within = np.flatnonzero((mine[small] & missing[large]) == 0)
            small, large = small[within], large[within]
        yield small, large


def are_within(inner: csr_matrix, outer: csr_matrix) -> Bools:
    """Whether each row of `inner` lies within some row of `outer`."""
    firsts, kinds = alike(inner)
    within = np.zeros(len(firsts), bool)
    for part in np.array_split(np.arange(len(firsts)), len(firsts) * inner.shape[1] // MOST_BITS + 1):
        for small, _ in inclusions(inner[firsts[part]], outer):
            within[part[small]] = True
    return within[kinds]


def _words(matrix: csr_matrix) -> np.ndarray:
    """(words, rows) the rows as bits, 32 to a word, so that floats can sum them exactly."""
    rows, words = matrix.shape[0], matrix.shape[1] // 32 + 1
    places = (matrix.indices >> 5).astype(np.intp) * rows + np.repeat(np.arange(rows), np.diff(matrix.indptr))
    bits = (2.0 ** np.arange(32))[matrix.indices & 31]
    return np.bincount(places, bits, words * rows).astype(np.uint32).reshape(words, rows)
