"""Turns what the prices say into plans, and keeps the best."""

from collections.abc import Callable

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.certified.gains import gains_at_points
from zfl_geo.solver.certified.pairs import find_pairs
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
SHORTLIST_PER_FACILITY = 3  # sites offered to the integer programme, besides those of earlier plans


class Planner:
    def __init__(self, model: Model, best: Plan, random: np.random.Generator) -> None:
        self.model, self.best, self.random = model, best, random
        self.on_better: Callable[[Plan], object] = lambda plan: None
        self._rounding: Rounding | None = None
        self._tried: list[Sites] = [best.sites]

    def offer(self, plan: Plan) -> None:
        self._tried = [*self._tried[-LUCKY_ATTEMPTS:], plan.sites]
        if plan.beats(self.best):
            self.best = plan
            self.on_better(plan)

    def round_off(self, rounding: Rounding) -> None:
        self._rounding = rounding
        self._attempt(rounding, round(rounding.count), 1.0)

    def try_harder(self, prices: Floats, bound: float, target: float) -> float:
        """Random roundings, then an integer programme. Returns a bound, which is `bound` if it proves no more."""
        model, rounding = self.model, self._rounding
        if rounding is None:
            return bound
        for attempt in range(LUCKY_ATTEMPTS):
            luck = np.exp(self.random.normal(size=rounding.shortlist.size))
            self._attempt(rounding, int(rounding.count + 1e-6) + attempt % 2, luck)
        if model.land.discrete:
            proven = self._choose_among(self._possible_candidates(prices), self._certain_caps(), target)
            if proven > 0:
                return max(bound, min(proven, self.best.cost))
        size = (
            rounding.shortlist.size
            if model.has_radius
            else SHORTLIST_PER_FACILITY * (self.best.sites.size + 10)
        )
        sites = Sites.join(self.best.sites, *self._tried, rounding.shortlist.take(slice(size))).distinct()
        self._choose_among(sites, self._likely_caps(prices), target)
        return bound

    def _attempt(self, rounding: Rounding, count: int, luck: Floats | float) -> None:
        model = self.model
        count = min(max(count, model.fewest_feasible), model.max_count)
        plan = polish(model.with_split_demand, filled(model, rounding.choose(count, luck), count), ROUGH)
        if not model.capacitated:
            plan = polish(
                model,
                improve_by_swaps(model, plan.sites, Sites.join(rounding.shortlist, self.best.sites)),
                FINE,
            )
        elif model.single_source:
            if not plan.beats(self.best):
                return
            plan = polish(model, plan.sites, 10 * ROUGH)
        self.offer(plan)

    def _choose_among(self, sites: Sites, caps: Floats, target: float) -> float:
        choice = choose_exactly(self.model, sites, caps, self.best.cost, target / 4)
        if choice.sites is not None:
            self.offer(polish(self.model, choice.sites, FINE))
        return choice.bound

    def _possible_candidates(self, prices: Floats) -> Sites:
        """The candidates that some plan no dearer than the best could use."""
        model, land = self.model, self.model.land
        sites = land.cheapest_sites(len(land.plots))
        points = np.vstack([sites.points, model.existing])
        capacities = np.concatenate([land.capacities[sites.plots], model.existing_capacities])
        gains = gains_at_points(model, prices, find_pairs(model, points, prices).lists, points, capacities)
        reduced_costs = land.costs[sites.plots] - gains[: sites.size]
        others = np.append(0.0, np.cumsum(np.sort(reduced_costs)))[
            max(model.min_count - 1, 0) : model.max_count
        ].min()
        floors = prices.sum() - gains[sites.size :].sum() + others + reduced_costs
        return sites.take(floors <= self.best.cost + 1e-9 * (self.best.cost + prices.sum()))

    def _certain_caps(self) -> Floats:
        return self.model.ceilings

    def _likely_caps(self, prices: Floats) -> Floats:
        if self.best.sites.size == 0 or self.model.capacitated:
            return self.model.ceilings
        return np.maximum(Ranking.of(self.model, self.best.sites.points).second_cost, prices)
