"""Covering where no facility has a capacity, so that a site is just the set of customers that it reaches."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from zfl_geo.arrays import Bools, Floats
from zfl_geo.solver.covering.coverer import Fit, Watch
from zfl_geo.solver.covering.maximal_covering import MostSearch
from zfl_geo.solver.covering.set_covering import EveryoneSearch
from zfl_geo.solver.model import Model
from zfl_geo.solver.settings import Settings


class UnlimitedCoverer:
    def __init__(self, model: Model, settings: Settings) -> None:
        self._model, self._gap, self._random = model, settings.gap, np.random.default_rng(settings.seed)
        self._everyone = EveryoneSearch(model, self._random)

    def most(self, count: int, watch: Watch) -> None:
        already = float(self._model.customers.penalties[~self._wanting].sum())
        if count == 0 or not self._wanting.any():
            watch(self._model.land.no_sites(), already)
        else:
            self._most.run(count, already, watch)

    def fewest(self, watch: Watch) -> None:
        self._everyone.fewest(watch)

    def fit(self, count: int, reach: Floats) -> Fit:
        return self._everyone.fit(count, reach)

    @cached_property
    def _wanting(self) -> Bools:
        """Those who are worth something, and whom no existing facility reaches."""
        model = self._model
        lengths = model.space.nearest(model.existing.points)[0][:, 0]
        return ~model.customers.are_reached(lengths) & (model.customers.penalties > 0)

    @cached_property
    def _most(self) -> MostSearch:
        model = self._model
        model = model.serving(model.customers.take(model.space.spatial_order(np.flatnonzero(self._wanting))))
        model = replace(model, existing=model.existing.take(slice(0)))
        return MostSearch(model, self._gap, self._random)
