"""Turns what the prices say into plans, and keeps the best."""

from collections import deque
from collections.abc import Callable

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.certified.bound import possible_candidates
from zfl_geo.solver.certified.polish import polish
from zfl_geo.solver.certified.programme import choose_exactly
from zfl_geo.solver.certified.rounding import Rounding
from zfl_geo.solver.certified.start import filled
from zfl_geo.solver.certified.swaps import Ranking, improve_by_swaps
from zfl_geo.solver.land import Sites
from zfl_geo.solver.model import Model
from zfl_geo.solver.plan import Plan

LUCKY_ATTEMPTS = 6  # random roundings, once the prices have no more to give
ROUGH, FINE = 1e-4, 1e-6  # precision of the polish before and after swaps


class Planner:
    def __init__(self, model: Model, best: Plan, random: np.random.Generator) -> None:
        self.model, self.best, self.random = model, best, random
        self.on_better: Callable[[Plan], object] = lambda plan: None
        self._rounding: Rounding | None = None
        self._lately_tried: deque[Sites] = deque(maxlen=LUCKY_ATTEMPTS)
        self._made_whole: list[float] = []  # costs of the split plans already given single sources

    def offer(self, plan: Plan) -> None:
        self._lately_tried.append(plan.sites)
        if plan.beats(self.best):
            self.best = plan
            self.on_better(plan)

    def round_off(self, rounding: Rounding) -> None:
        self._rounding = rounding
        self._attempt(rounding, round(rounding.count), 1.0)

    def try_harder(self, prices: Floats, target: float) -> float:
        """Random roundings, then an integer programme. Returns the bound that this proves, if any, or 0."""
        model, rounding = self.model, self._rounding
        if rounding is None:
            return 0.0
        for attempt in range(LUCKY_ATTEMPTS):
            luck = np.exp(self.random.normal(size=rounding.shortlist.size))
            self._attempt(rounding, int(rounding.count + 1e-6) + attempt % 2, luck)
        if self.best.sites.size == 0 or model.capacitated:
            caps = model.ceilings
        else:
            caps = np.maximum(Ranking.of(model, self.best.sites.points).second_cost, prices)
        if model.land.discrete:
            sites = Sites.join(self.best.sites, possible_candidates(model, prices, self.best.cost))
            if bound := self._choose_among(sites, model.ceilings, target):
                return bound
        self._choose_among(Sites.join(self.best.sites, *self._lately_tried, rounding.ranked), caps, target)
        return 0.0

    def _attempt(self, rounding: Rounding, count: int, luck: Floats | float) -> None:
        model = self.model
        count = min(max(count, model.fewest_feasible), model.max_count)
        plan = polish(model.with_split_demand, filled(model, rounding.choose(count, luck), count), ROUGH)
        if not model.capacitated:
            pool = Sites.join(rounding.shortlist, self.best.sites)
            plan = polish(model, improve_by_swaps(model, plan.sites, pool), FINE)
        elif model.single_source:
            if not plan.beats(self.best) or np.isclose(plan.cost, self._made_whole, rtol=FINE).any():
                return
            self._made_whole.append(plan.cost)
            plan = polish(model, plan.sites, 10 * ROUGH)
        self.offer(plan)

    def _choose_among(self, sites: Sites, caps: Floats, target: float) -> float:
        choice = choose_exactly(self.model, sites.distinct(), caps, self.best.cost, target / 4)
        if choice.sites is None:
            return 0.0
        self.offer(polish(self.model, choice.sites, FINE))
        return choice.bound
