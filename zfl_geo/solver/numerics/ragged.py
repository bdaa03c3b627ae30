"""Many short lists in one flat array, so that NumPy can work on all of them at once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints


class Lists(NamedTuple):
    """Row r is `members[starts[r] : starts[r] + counts[r]]`. Rows may share members."""

    members: Ints
    starts: Ints
    counts: Ints

    @classmethod
    def packed(cls, members: Ints, counts: Ints) -> "Lists":
        return cls(members, np.cumsum(counts) - counts, counts)

    @classmethod
    def grouped(cls, labels: Ints, rows: int) -> "Lists":
        """Row r lists the positions that hold the label r. Negative labels are left out."""
        # Short integers get NumPy's radix sort, which is several times faster.
        order = np.argsort(labels.astype(np.int16) if rows < 2**15 else labels, kind="stable")
        counts = np.bincount(labels[labels >= 0], minlength=rows)
        return cls.packed(order[len(labels) - counts.sum() :], counts)

    def rows(self, chosen: Ints | Bools | slice) -> "Lists":
        return Lists(self.members, self.starts[chosen], self.counts[chosen])

    def entries(self) -> Ints:
        """The positions in `members` of every row's entries, row after row."""
        return ranges(self.starts, self.counts)

    def flat(self) -> Ints:
        return self.members.take(self.entries())

    def owners(self) -> Ints:
        """The row of each entry of `flat()`."""
        return np.repeat(np.arange(len(self.counts)), self.counts)


def ranges(starts: Ints, counts: Ints) -> Ints:
    """The concatenation of `arange(start, start + count)`."""
    offsets = np.cumsum(counts) - counts
    indices = np.repeat(starts - offsets, counts)
    indices += np.arange(len(indices))
    return indices


def reduce_rows(operation: np.ufunc, values: Floats, counts: Ints, empty: float = 0.0) -> Floats:
    """Reduce consecutive runs of `values`; a run of length 0 gives `empty`."""
    if len(values) and counts.all():
        return operation.reduceat(values, np.cumsum(counts) - counts, dtype=float)
    result = np.full(len(counts), empty)
    filled = counts > 0
    if len(values):
        result[filled] = operation.reduceat(values, (np.cumsum(counts) - counts)[filled])
    return result


def sum_rows(values: Floats, counts: Ints) -> Floats:
    return reduce_rows(np.add, values, counts)


def totals_by(labels: Ints, values: Floats, rows: int = 0) -> Floats:
    """The sum of the values under each label."""
    return np.bincount(labels, values, rows).astype(float, copy=False)


def weighted_means(labels: Ints, weights: Floats, points: Floats) -> Floats:
    """The weighted mean of the points under each label, or their plain mean where they weigh nothing."""
    pulls = np.where(totals_by(labels, weights)[labels] > 0, weights, 1.0)
    sums = np.column_stack([totals_by(labels, pulls * column) for column in points.T])
    return sums / totals_by(labels, pulls)[:, None]


def first_least(values: Floats, counts: Ints) -> Ints:
    """The position of the least value in each run. No run may be empty."""
    ties = np.flatnonzero(values == np.repeat(reduce_rows(np.minimum, values, counts), counts))
    return ties[np.searchsorted(ties, np.cumsum(counts) - counts)]


def least_of_each(labels: Ints, values: Floats) -> Ints:
    """For each distinct label, in rising order, the position of its least value."""
    order = np.lexsort((values, labels))
    first = np.ones(len(order), bool)
    first[1:] = labels[order[1:]] != labels[order[:-1]]
    return order[first]


def first_of_each(keys: np.ndarray) -> Ints:
    """Where each distinct row first stands, in the given order."""
    order, first = np.lexsort(keys.T), np.ones(len(keys), bool)
    first[1:] = (keys[order[1:]] != keys[order[:-1]]).any(axis=1)
    return np.sort(order[first])


def batches(counts: Ints, size: int) -> list[slice]:
    """Cut the rows into runs that hold about `size` entries each."""
    ends = np.cumsum(counts)
    if len(counts) == 0 or ends[-1] <= size:
        return [slice(0, len(counts))]
    cuts = np.unique(np.searchsorted(ends, np.arange(size, ends[-1], size)) + 1).tolist()
    return [slice(a, b) for a, b in zip([0, *cuts], [*cuts, len(counts)], strict=True) if a < b]


@dataclass
class Best:
    """The least value offered so far for each row, with the point and the label that gave it."""

    values: Floats
    points: Floats
    labels: Ints

    def offer(self, rows: Ints, values: Floats, points: Floats, labels: Ints) -> None:
        better = np.flatnonzero(values < self.values[rows])
        better = better[least_of_each(rows[better], values[better])]
        rows = rows[better]
        self.values[rows] = values[better]
        self.points[rows], self.labels[rows] = points[better], labels[better]
