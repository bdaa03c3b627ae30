"""What supply costs on a surface: at a point, and at least and at most throughout a box."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.model.supply import Supply, mixed
from zfl_geo.solver.spaces.surface.metric import Metric

MostLengths = Callable[[Metric, Ints, Ints, Floats], list[Floats]]  # as `Surface.most_lengths`


@dataclass(frozen=True)
class Inbound:
    supply: Supply
    metric: Metric  # to the sources

    def at(self, points: Floats) -> Floats:
        """By the metric, as the bounds are."""
        lengths = self.metric.lengths(*self._every_source(len(points)), self.metric.at(points))
        return self.supply.chosen(self.supply.offers(lengths.reshape(len(points), len(self.supply))))

    def least(self, boxes: Floats) -> Floats:
        """(4, k) corner values of a concave function under the cost: the least of a plane for each source."""
        (members, counts), sources = self._every_source(len(boxes)), self.supply.sources
        rates, rows = np.full(len(members), sources.rate), self.metric.over(boxes)
        margins = self.metric.corner_margins(members, counts, rows, rates, -sources.prices[members])
        return self.supply.chosen(-np.reshape(margins, (4, len(boxes), len(self.supply))))

    def most(self, boxes: Floats, most_lengths: MostLengths) -> Floats:
        """(4, k) corner values of a convex function over the cost: that of keeping to the same sources."""
        lengths = most_lengths(self.metric, *self._every_source(len(boxes)), boxes)
        offers = self.supply.offers(np.reshape(lengths, (4, len(boxes), len(self.supply))))
        cheapest = np.eye(len(self.supply))[offers.sum(axis=0).argmin(axis=1)]
        return mixed(offers, cheapest if self.supply.mix is None else self.supply.mix)

    def _every_source(self, rows: int) -> tuple[Ints, Ints]:
        return np.tile(np.arange(len(self.supply)), rows), np.full(rows, len(self.supply))
