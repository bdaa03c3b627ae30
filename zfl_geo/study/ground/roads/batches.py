"""Searches of the edges in batches that fit in memory, however crowded the lines are."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.study.ground.roads.edge_index import EdgeIndex

COMPARISONS_AT_ONCE = 500_000
SAMPLE = 1000  # questions that tell how crowded the lines are


class Batch(NamedTuple):
    """Each is drawn evenly from all the questions, so the first tells about what the whole will find."""

    chosen: Ints
    done: float  # the share of the questions that this batch and the earlier ones hold
    comparisons: int  # of a question with an edge, that all the batches will make, about

    def least_total(self, so_far: int) -> int:
        """What all the batches will surely find, allowing for the luck of the draw."""
        return max(so_far, int(so_far / self.done / 2))


def even_batches(index: EdgeIndex, shapes: Floats, reach: float) -> Iterator[Batch]:
    """For a search round each of these (k, vertices, 2) points or segments."""
    order = np.random.default_rng(0).permutation(len(shapes))
    sample = shapes[order[:SAMPLE]]
    boxes = np.hstack([sample.min(axis=1) - reach, sample.max(axis=1) + reach])
    comparisons = sum(map(index.count_near, boxes)) * len(shapes) // max(len(sample), 1)
    size = max(len(shapes) * COMPARISONS_AT_ONCE // max(comparisons, 1), 1)
    for start in range(0, len(shapes), size):
        yield Batch(np.sort(order[start : start + size]), min((start + size) / len(shapes), 1), comparisons)
