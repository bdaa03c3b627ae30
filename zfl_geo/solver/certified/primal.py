"""Turns what the prices say into plans, and keeps the best."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import cycle, islice

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.allocation.plan import Plan, allocate
from zfl_geo.solver.heuristics.alternation import polish
from zfl_geo.solver.heuristics.capacitated_interchange import improve_by_tolled_swaps
from zfl_geo.solver.heuristics.construction import filled, grow
from zfl_geo.solver.heuristics.diving import dive
from zfl_geo.solver.heuristics.interchange import Ranking, improve_by_swaps
from zfl_geo.solver.heuristics.regions import REGIONS, improve_by_regions, suits_regions
from zfl_geo.solver.heuristics.rounding import Rounding
from zfl_geo.solver.heuristics.sizing import with_room
from zfl_geo.solver.knapsack.continuous import Loading
from zfl_geo.solver.lagrangian.bound import possible_candidates
from zfl_geo.solver.lagrangian.fixing import possible_sites
from zfl_geo.solver.milp.benders import choose_by_groups
from zfl_geo.solver.milp.location import choose_exactly, is_affordable
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites

LUCKY_ATTEMPTS = 4  # random roundings, once the prices have no more to give
TINY = 100  # customers × plots; up to this, the integer programme is offered a site for each pair
MANY = 3_000  # customers; under a radius, more than these are planned only by `try_harder`
GROUPED_PER_FACILITY = 12  # sites
DIVING_HEAT = 0.004  # a dive moves prices far in few steps, which needs a soft bound
WORTH_SWAPS = 0.05  # of the cost per facility: how far above the best a capacitated plan may be
SKETCHY, ROUGH, FINE = 1e-3, 1e-4, 1e-6  # precisions of the polish


class Planner:
    def __init__(
        self,
        model: Model,
        best: Plan,
        random: np.random.Generator,
        on_better: Callable[[Plan], object] = lambda plan: None,
    ) -> None:
        self.model, self.best, self.random, self._on_better = model, best, random, on_better
        self._rounding: Rounding | None = None
        self._roundings = 0
        self._lately_tried: deque[Sites] = deque(maxlen=LUCKY_ATTEMPTS)
        self._swapped: list[float] = []  # costs of the capacitated plans that swaps have started or ended at
        self._made_whole: list[float] = []  # costs of the split plans already given single sources

    @property
    def unit(self) -> float:
        """The cost per facility."""
        return self.best.cost / max(self.best.sites.size + len(self.model.existing), 1)

    def offer(self, plan: Plan) -> None:
        self._lately_tried.append(plan.sites)
        if plan.beats(self.best):
            self.best = plan
            self._on_better(plan)

    def sketch(self, rounding: Rounding) -> None:
        count = self._allowed(round(rounding.count))
        self.offer(polish(self.model, filled(self.model, rounding.choose(count), count), SKETCHY))

    def round_off(self, rounding: Rounding) -> None:
        self._rounding = rounding
        count = self._allowed(round(rounding.count))
        self._roundings += 1
        if self._is_crowded:
            return
        # With capacities no swaps mend a poor rounding. Dives are slow, so they come ever more rarely.
        if self.model.capacitated and self._roundings.bit_count() == 1:
            self._dive(rounding, count)
        else:
            self._finish(rounding.choose(count), rounding, count)

    def swap_best(self) -> None:
        """Under capacities, rounds that a loose gap ended early have tried no swaps."""
        if self.model.capacitated and not self._swapped and self._rounding is not None:
            split = self.model.with_split_demand
            plan = allocate(split, self.best.sites, self.best)
            self.offer(allocate(self.model, self._after_swaps(plan, self._rounding).sites, plan))

    def try_harder(self, prices: Floats, loading: Loading | None, target: float, enough: float) -> float:
        """Ever slower means, until a plan costs no more than `enough`. Returns any bound that they prove."""
        rounding = self._rounding
        if rounding is None:
            return 0.0
        for _ in self._attempts(rounding, prices):
            if self.best.cost <= enough:
                return 0.0
        if self._is_crowded:
            return 0.0
        if bound := self._choose_among_possible(self.model.loaded(loading), prices, rounding, target):
            return bound
        if not suits_regions(self.model, self.best) or len(prices) <= REGIONS[0]:
            self._choose_among_likely(prices, rounding, target)
        return 0.0

    def _attempts(self, rounding: Rounding, prices: Floats) -> Iterator[None]:
        """Pauses after each, so that the caller may stop."""
        if self.is_hemmed_in:
            self._choose_by_groups(rounding)
            yield
        if self._is_crowded:
            return
        counts = sorted({self._allowed(int(rounding.count + 1e-6) + extra) for extra in (0, 1)})
        for count in counts:
            self._dive(rounding, count)
            yield
        for count in islice(cycle(counts), LUCKY_ATTEMPTS):
            luck = np.exp(self.random.normal(size=rounding.shortlist.size))
            self._finish(rounding.choose(count, luck), rounding, count)
            yield
        if suits_regions(self.model, self.best):
            self.offer(improve_by_regions(self.model, self.best, rounding.shortlist, prices))
            yield

    def _choose_among_possible(
        self, model: Model, prices: Floats, rounding: Rounding, target: float
    ) -> float:
        """Among all the sites that a cheaper plan could use, if they are few. That proves a bound."""
        assert not (model.loading and model.loading.quotas)  # the lists leave out their premiums
        listed: Sites | None
        if model.land.discrete:
            most, listed = np.inf, possible_candidates(model, prices, self.best.cost)
        else:
            most = self.best.cost * (1 - target / 2)
            if (listed := possible_sites(model, prices, most, rounding.shortlist)) is None:
                return 0.0
        sites = Sites.join(self.best.sites, listed).distinct()
        if not is_affordable(model, sites, model.ceilings):
            return 0.0
        return min(self._choose_among(sites, model.ceilings, target), most)

    def _choose_among_likely(self, prices: Floats, rounding: Rounding, target: float) -> None:
        model, caps = self.model, self.model.ceilings
        if self.best.sites.size and not model.capacitated:
            caps = np.maximum(Ranking.of(model, self.best.sites.points).second_cost, prices)
            caps = np.where(model.customers.weights > 0, caps, model.ceilings)  # a cap of 0 lists nobody
        # The pool lacks roomy but dear zones where half a facility elsewhere looks cheaper.
        tiny = len(model.customers) * len(model.land) <= TINY and not model.land.discrete
        everywhere = model.space.sites_on_every_plot() if tiny else model.land.no_sites()
        sites = Sites.join(self.best.sites, *self._lately_tried, rounding.ranked).distinct()
        self._choose_among(Sites.join(everywhere, sites), caps, target)

    @property
    def _is_crowded(self) -> bool:
        return self.is_hemmed_in and len(self.model.customers) > MANY

    @property
    def is_hemmed_in(self) -> bool:
        """Whether a radius decides the plan. Rounding then strands customers, and swaps seldom mend that."""
        model, customers = self.model, self.model.customers
        bounded = np.isfinite(customers.reach) & np.isinf(customers.fallbacks)
        usable = self.best.feasible and self.best.sites.size > 0 and not model.capacitated
        return usable and bool(bounded.any() and customers.weights.any())

    def _choose_by_groups(self, rounding: Rounding) -> None:
        likely = rounding.ranked.take(slice(GROUPED_PER_FACILITY * self.best.sites.size))
        sites = Sites.join(self.best.sites, *self._lately_tried, likely).distinct()
        if (chosen := choose_by_groups(self.model, sites, rounding.prices, self.best)) is not None:
            self.offer(polish(self.model, chosen, ROUGH))

    def _allowed(self, count: int) -> int:
        return min(max(count, self.model.fewest_feasible), self.model.max_count)

    def _dive(self, rounding: Rounding, count: int) -> None:
        pool = Sites.join(
            self.best.sites, rounding.shortlist if self.model.capacitated else rounding.ranked
        ).distinct()
        temperature = max(rounding.temperature, DIVING_HEAT * self.unit)
        self._finish(
            dive(rounding.model, pool, rounding.prices, temperature, self.unit, count), rounding, count
        )

    def _finish(self, sites: Sites, rounding: Rounding, count: int) -> None:
        model, split = self.model, self.model.with_split_demand
        plan = polish(split, with_room(model, filled(model, sites, count)), ROUGH, like=self.best)
        if not model.capacitated:
            self.offer(plan)
            pool = Sites.join(rounding.shortlist, self.best.sites)
            self.offer(polish(model, improve_by_swaps(model, plan.sites, pool), FINE))
            return
        if not plan.feasible and model.land.size_count > 1:
            plan = polish(split, model.land.largest(plan.sites), ROUGH)
        if not plan.feasible and count < model.max_count:
            plan = polish(split, grow(split, plan, self.random, until_feasible=True).sites, ROUGH)
        settled = rounding.temperature < DIVING_HEAT * self.unit
        promising = plan.cost < self.best.cost + WORTH_SWAPS * self.unit
        if settled and promising and not np.isclose(plan.cost, self._swapped, rtol=ROUGH).any():
            plan = self._after_swaps(plan, rounding)
        if model.single_source:
            if not plan.beats(self.best) or np.isclose(plan.cost, self._made_whole, rtol=FINE).any():
                return
            self._made_whole.append(plan.cost)
            plan = polish(model, plan.sites, SKETCHY, like=plan)
        self.offer(plan)

    def _after_swaps(self, plan: Plan, rounding: Rounding) -> Plan:
        better = improve_by_tolled_swaps(self.model.with_split_demand, plan, rounding.shortlist)
        self._swapped += [plan.cost, better.cost]
        return better

    def _choose_among(self, sites: Sites, caps: Floats, target: float) -> float:
        choice = choose_exactly(self.model, sites, caps, self.best.cost, target / 4)
        if choice.sites is None:
            return 0.0
        self.offer(polish(self.model, choice.sites, FINE))
        return choice.bound
