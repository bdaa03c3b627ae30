"""The incumbent of the search for market share, and which heuristics improve it."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.lagrangian.bound import ROUNDING
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.share.interchange import LEAST_GAIN, fitting, interchange, rounded
from zfl_geo.solver.share.market import Market
from zfl_geo.solver.share.parameters import Loop, Moves
from zfl_geo.solver.share.pricing import price

FIRST, LAST = 1e6, 1e-9  # openings that put a site before all others in a rounding, and after them


class Primal:
    def __init__(self, market: Market, model: Model, on_better: Callable[[Sites], object]) -> None:
        self._market, self._model, self._on_better = market, model, on_better
        self.plan, self.value = model.land.no_sites(), -np.inf
        self.is_tabled = model.land.discrete and len(model.land) * len(market.weights) <= Loop.TABLE
        self._tried: set[bytes] = set()  # the roundings that swaps have started from

    @property
    def scale(self) -> float:
        """What the plan wins for each facility."""
        return max(self.value - self._market.won, ROUNDING * self._market.total) / max(self.plan.size, 1)

    def odds(self, sites: Sites) -> Floats:
        return self._table[sites.plots] if self.is_tabled else self._market.odds(self._model, sites)

    def offer(self, sites: Sites) -> None:
        model, value = self._model, float(self._market.wins(self.odds(sites).sum(axis=0)))
        is_allowed = model.min_count <= sites.size <= model.max_count and model.rows.allow(sites.plots)
        if is_allowed and value > self.value * (1 + LEAST_GAIN):
            self.plan, self.value = sites, value
            self._on_better(sites)

    def round_off(self, opened: Sites, pool: Sites, opening: Floats) -> None:
        """From a relaxed solution, to a plan of each count that is next to its own."""
        model, land = self._model, self._model.land
        fillers = [land.fillers(model.max_count, are_new) for are_new in (True, False) if len(model.rows)]
        sites = land.one_each(Sites.join(opened, pool, *fillers))
        scores = np.concatenate([np.full(opened.size, FIRST), opening, np.zeros(sites.size)])[: sites.size]
        total, odds = opened.size + opening.sum(), self.odds(sites)
        for count in np.unique(np.floor([total + 0.01, total + 0.99]).clip(model.min_count, model.max_count)):
            plan = sites.take(rounded(self._market, model, sites, odds, scores + LAST, int(count)))
            key = np.sort(np.column_stack(plan), axis=0).tobytes()
            if plan.size == count and key not in self._tried:
                self._tried.add(key)
                self.swap(plan, pool)

    def swap(self, plan: Sites, pool: Sites) -> None:
        land = self._model.land
        sites = land.one_each(Sites.join(plan, land.on_every_plot() if self.is_tabled else pool))
        chosen = interchange(self._market, self._model, sites.plots, self.odds(sites), np.arange(plan.size))
        self.offer(sites.take(chosen))

    def move(self, enough: float) -> None:
        """Each facility in turn goes to about its best site on open land, until the plan wins `enough`."""
        precision = Moves.PRECISION * self.scale
        for _ in range(Moves.PASSES):
            before = self.value
            for facility in range(self.plan.size):
                if self.value < enough:
                    self._move(facility, precision)
            if self.value - before <= precision * self.plan.size:
                return

    def _move(self, facility: int, precision: float) -> None:
        """Beside the others, and at shares of 0, a site's gain is just what it adds."""
        before, after = self.plan.take(slice(facility)), self.plan.take(slice(facility + 1, None))
        others, model = Sites.join(before, after), self._model
        market = self._market.beside(self.odds(others).sum(axis=0))
        barred = ~fitting(model, others.plots, np.arange(len(model.land)))
        alone, shares = model.with_count(1).at_costs(market.total * barred), np.zeros(len(market.weights))
        search, _ = price(market, alone, shares, market.won - self.value - precision, precision)
        sites, values = Sites.join(*search.sites), np.concatenate(search.reduced_costs)
        if sites.size and not barred[(best := sites.take(values.argmin(0, keepdims=True))).plots].any():
            self.offer(Sites.join(before, best, after))

    @cached_property
    def _table(self) -> Floats:
        land = self._model.land
        return self._market.odds(self._model, land.sites_on(np.arange(len(land))))
