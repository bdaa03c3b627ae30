"""Completing a set of sites to a count, so that the model's rows are kept.

New facilities differ in the rows only by what they take of a budget, and closable ones not at all. So if any
completion keeps the rows, one made of the cheapest new land and any closable facilities does.
"""

import numpy as np

from zfl_geo.solver.model import Model, Sites


class Completer:
    def __init__(self, model: Model, count: int) -> None:
        self._model, self._count = model, count
        self._new, self._old = (model.land.fillers(count, are_new) for are_new in (True, False))

    def completed(self, sites: Sites) -> Sites | None:
        """With as few more new facilities as will do. None if the rows cannot be kept."""
        land, rows, lacking = self._model.land, self._model.rows, self._count - sites.size
        if lacking < 0:
            return None
        new, old = (
            each.take(land.are_vacant(each, sites)).take(slice(lacking)) for each in (self._new, self._old)
        )
        by_new, by_old = (
            np.pad(rows.coefficients[:, each.plots], [(0, 0), (1, 0)]).cumsum(axis=1) for each in (new, old)
        )
        counts = np.arange(lacking - old.size, new.size + 1)
        excesses = rows.excesses(sites.plots)[:, None] + by_new[:, counts] + by_old[:, lacking - counts]
        if not len(counts := counts[(excesses <= 0).all(axis=0)]):
            return None
        return Sites.join(sites, old.take(slice(lacking - counts[0])), new.take(slice(counts[0])))

    def repaired(self, sites: Sites) -> Sites | None:
        """A completion of as many of these sites as can stay, where the first have the first claim."""
        if (whole := self.completed(sites)) is not None:
            return whole
        kept = sites.take(slice(0))
        for row in range(sites.size):
            trial = Sites.join(kept, sites.take(slice(row, row + 1)))
            kept = kept if self.completed(trial) is None else trial
        return self.completed(kept)
