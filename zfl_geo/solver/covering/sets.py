"""Sites as the sets of customers that they reach: a row for each site, with a 1 for each customer."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix, vstack

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.model.space import Space
from zfl_geo.solver.numerics.ragged import Lists, batches, first_least, ranges

DOUBTFUL = 0.98  # of the reach: no space's distances are short by more than the rest
COMPARISONS_AT_ONCE = 2_000_000
MOST_BITS = 1_000_000_000  # sets × customers that may be held as bits


class Sets(NamedTuple):
    """`sure` is what each site reaches. A site may stand for others nearby, which reach only the `possible`:
    plans are made of the first, and proofs of the second."""

    sites: Sites
    sure: csr_matrix
    possible: csr_matrix

    def take(self, chosen: Ints) -> "Sets":
        sure = self.sure[chosen]
        return Sets(self.sites.take(chosen), sure, sure if self.is_tight else self.possible[chosen])

    def among(self, customers: Ints) -> "Sets":
        sure = self.sure[:, customers]
        return Sets(self.sites, sure, sure if self.is_tight else self.possible[:, customers])

    def greatest(self) -> "Sets":
        """Without the sites that another makes needless."""
        rows = greatest(self.sure)
        return self.take(rows if self.is_tight else np.union1d(rows, greatest(self.possible)))

    @property
    def is_tight(self) -> bool:
        return self.sure.nnz == self.possible.nnz

    @staticmethod
    def join(*parts: "Sets") -> "Sets":
        sure = possible = vstack([part.sure for part in parts], "csr")
        if not all(part.is_tight for part in parts):
            possible = vstack([part.possible for part in parts], "csr")
        return Sets(Sites.join(*(part.sites for part in parts)), sure, possible)


class Reach:
    """Tells whom sites truly reach, also where the space's own distances are a little short."""

    def __init__(self, space: Space) -> None:
        self._space = replace(
            space, customers=replace(space.customers, weights=np.ones(len(space.customers)))
        )

    def of(self, sites: Sites, wanted: Ints | None = None) -> Sets:
        """Among the `wanted` customers, or all."""
        space, reach = self._space, self._space.customers.reach
        caps = np.zeros(len(reach))
        caps[slice(None) if wanted is None else wanted] = np.inf
        members = csr_matrix((0, len(reach)))
        if sites.size:
            lists, lengths = space.pairs(sites.points, caps)
            if not space.exact and len(near := np.flatnonzero(lengths > DOUBTFUL * reach[lists.members])):
                lengths[near] = space.true_lengths(sites.points, lists.owners()[near], lists.members[near])
            members = as_matrix(lists, len(reach), (lengths <= reach[lists.members]) & (lengths < np.inf))
        sets = Sets(sites, members, members)
        return sets if wanted is None else sets.among(wanted)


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
    """With customers whom the same sites reach made one, and without those whom none does."""
    by_customer = matrix.T.tocsr()
    firsts, kinds = alike(by_customer)
    reached = np.diff(by_customer.indptr)[firsts] > 0
    return by_customer[firsts[reached]].T.tocsr(), np.bincount(kinds, worth)[reached]


def greatest(matrix: csr_matrix) -> Ints:
    """The rows that lie within no other; of equal ones, the first."""
    rows = alike(matrix)[0]
    if len(rows) * matrix.shape[1] > MOST_BITS:
        return np.sort(rows)
    rows = rows[np.argsort(-np.diff(matrix.indptr)[rows], kind="stable")]
    kept, size = rows[:0], 256
    while len(rows):  # the largest come first, and rule out most of the others
        head, rows, size = rows[:size], rows[size:], 2 * size
        head = head[holders(matrix[head], matrix[head]) == 1]
        kept, rows = np.append(kept, head), rows[holders(matrix[rows], matrix[head]) == 0]
    return np.sort(kept)


def holders(inner: csr_matrix, outer: csr_matrix) -> Ints:
    """How many rows of `outer` hold all of each row of `inner`. Only those with its rarest member can."""
    sizes, by_member = np.diff(inner.indptr), outer.T.tocsr()
    found, filled = np.where(sizes > 0, 0, outer.shape[0]), np.flatnonzero(sizes)
    shared = np.diff(by_member.indptr)
    rarest = inner.indices[first_least(shared[inner.indices].astype(float), sizes[filled])]
    own, lacking = _words(inner), ~_words(outer)
    for part in batches(shared[rarest], COMPARISONS_AT_ONCE):
        counts = shared[rarest[part]]
        small, large = (
            filled[part].repeat(counts),
            by_member.indices[ranges(by_member.indptr[rarest[part]], counts)],
        )
        for mine, missing in zip(own, lacking, strict=True):
            within = np.flatnonzero((mine[small] & missing[large]) == 0)
            small, large = small[within], large[within]
        found += np.bincount(small, minlength=len(found))
    return found


def _words(matrix: csr_matrix) -> np.ndarray:
    """(words, rows) the rows as bits, 32 to a word, so that floats can sum them exactly."""
    rows, words = matrix.shape[0], matrix.shape[1] // 32 + 1
    places = (matrix.indices >> 5).astype(np.intp) * rows + np.repeat(np.arange(rows), np.diff(matrix.indptr))
    bits = (2.0 ** np.arange(32))[matrix.indices & 31]
    return np.bincount(places, bits, words * rows).astype(np.uint32).reshape(words, rows)
