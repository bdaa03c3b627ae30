"""The Lagrangian heuristic: which of the `heuristics` turn a relaxed solution into plans, and when."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import cycle, islice

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.allocation import Plan, TwoCheapest
from zfl_geo.solver.certified.parameters import Primal
from zfl_geo.solver.heuristics.alternation import alternate
from zfl_geo.solver.heuristics.capacitated_interchange import capacitated_interchange
from zfl_geo.solver.heuristics.construction import enlarged, filled, grow
from zfl_geo.solver.heuristics.diving import dive
from zfl_geo.solver.heuristics.interchange import interchange
from zfl_geo.solver.heuristics.parameters import Alternation, Diving, Regions
from zfl_geo.solver.heuristics.regions import improve_by_regions, suits_regions
from zfl_geo.solver.heuristics.rounding import Rounder
from zfl_geo.solver.lagrangian.duals import Duals
from zfl_geo.solver.lagrangian.fixing import possible_candidates, possible_sites
from zfl_geo.solver.milp.benders import choose_by_benders
from zfl_geo.solver.milp.location import choose_exactly, is_affordable
from zfl_geo.solver.model import Model, Sites

SKETCHY, ROUGH, FINE = Alternation.SKETCHY, Alternation.ROUGH, Alternation.FINE


class PrimalSearch:
    """It keeps the best plan for one model."""

    def __init__(
        self,
        model: Model,
        best: Plan,
        random: np.random.Generator,
        on_better: Callable[[Plan], object] = lambda plan: None,
    ) -> None:
        self.model, self.best, self.random, self._on_better = model, best, random, on_better
        self._rounder: Rounder | None = None
        self._roundings = 0
        self._lately_tried: deque[Sites] = deque(maxlen=Primal.RANDOM_ROUNDINGS)
        self._swapped: list[float] = []  # costs of the capacitated plans that swaps have started or ended at
        self._made_whole: list[float] = []  # costs of the split plans already given single sources

    @property
    def scale(self) -> float:
        """The cost for each facility."""
        return self.best.cost / max(self.best.sites.size + self.model.existing.size, 1)

    @property
    def is_radius_bound(self) -> bool:
        """Whether a radius decides the plan. Rounding then strands customers, and swaps seldom mend that."""
        customers = self.model.customers
        usable = self.best.feasible and self.best.sites.size > 0 and not self.model.capacitated
        is_limited = np.isfinite(customers.reach) & customers.required
        return usable and bool(is_limited.any() and customers.weights.any())

    def offer(self, plan: Plan) -> None:
        self._lately_tried.append(plan.sites)
        if plan.beats(self.best):
            self.best = plan
            self._on_better(plan)

    def sketch(self, rounder: Rounder) -> None:
        count = self._allowed(round(rounder.count))
        self.offer(alternate(self.model, filled(self.model, rounder.choose(count), count), SKETCHY))

    def round_off(self, rounder: Rounder) -> None:
        self._rounder, count = rounder, self._allowed(round(rounder.count))
        self._roundings += 1
        if self._is_crowded:
            return
        # With capacities no swaps mend a poor rounding. Dives are slow, so they come ever more rarely.
        if self.model.capacitated and self._roundings.bit_count() == 1:
            self._dive(rounder, count)
        else:
            self._finish(rounder.choose(count), rounder, count)

    def try_harder(self, duals: Duals, target: float, enough: float) -> float:
        """Ever slower means, until a plan costs no more than `enough`. Returns any bound that they prove."""
        if (rounder := self._rounder) is None:
            return 0.0
        sufficed = any(self.best.cost <= enough for _ in self._attempts(rounder, duals.multipliers))
        if sufficed or self._is_crowded:
            return 0.0
        if bound := self._choose_among_possible(duals, rounder, target):
            return bound
        if not suits_regions(self.model, self.best) or len(self.model.customers) <= Regions.SIZES[0]:
            self._choose_among_likely(duals.multipliers, rounder, target)
        return 0.0

    def _attempts(self, rounder: Rounder, multipliers: Floats) -> Iterator[None]:
        """It pauses after each, so that the caller may stop."""
        if self.is_radius_bound:
            likely = rounder.ranked.take(slice(Primal.BENDERS_PER_FACILITY * self.best.sites.size))
            sites = Sites.join(self.best.sites, *self._lately_tried, likely).distinct()
            chosen = choose_by_benders(self.model, sites, rounder.duals.multipliers, self.best)
            if chosen is not None:
                self.offer(alternate(self.model, chosen, ROUGH))
            yield
        if self._is_crowded:
            return
        counts = sorted({self._allowed(int(rounder.count + 1e-6) + extra) for extra in (0, 1)})
        for count in counts:
            self._dive(rounder, count)
            yield
        for count in islice(cycle(counts), Primal.RANDOM_ROUNDINGS):
            noise = np.exp(self.random.normal(size=rounder.shortlist.size))
            self._finish(rounder.choose(count, noise), rounder, count)
            yield
        if suits_regions(self.model, self.best):
            self.offer(improve_by_regions(self.model, self.best, rounder.shortlist, multipliers))
            yield

    def _choose_among_possible(self, duals: Duals, rounder: Rounder, target: float) -> float:
        """Among all the sites that a cheaper plan could use, if they are few. That proves a bound."""
        model = self.model
        listed: Sites | None
        if model.land.discrete:
            most, listed = np.inf, possible_candidates(model, duals, self.best.cost)
        else:
            most = self.best.cost * (1 - target / 2)
            listed = possible_sites(model, duals, most, rounder.shortlist)
        sites = None if listed is None else Sites.join(self.best.sites, listed).distinct()
        if sites is None or not is_affordable(model, sites):
            return 0.0
        return min(self._choose_among(sites, model.max_costs, target), most)

    def _choose_among_likely(self, multipliers: Floats, rounder: Rounder, target: float) -> None:
        model, caps = self.model, self.model.max_costs
        if self.best.sites.size and not model.capacitated:
            ranking = TwoCheapest.of(model, model.facilities(self.best.sites))
            caps = np.maximum(ranking.second_cost, multipliers)
            caps = np.where(model.customers.weights > 0, caps, model.max_costs)  # a cap of 0 lists nobody
        # The pool lacks roomy but dear zones where half a facility elsewhere looks cheaper.
        tiny = len(model.customers) * len(model.land) <= Primal.TINY and not model.land.discrete
        everywhere = model.space.sites_on_every_plot() if tiny else model.land.no_sites()
        sites = Sites.join(self.best.sites, *self._lately_tried, rounder.ranked).distinct()
        self._choose_among(Sites.join(everywhere, sites), caps, target)

    def _choose_among(self, sites: Sites, caps: Floats, target: float) -> float:
        choice = choose_exactly(self.model, sites, caps, self.best.cost, target / 4)
        if choice.sites is None:
            return 0.0 if self.best.feasible else min(choice.bound, self.best.cost)
        self.offer(alternate(self.model, choice.sites, FINE))
        return choice.bound

    @property
    def _is_crowded(self) -> bool:
        return self.is_radius_bound and len(self.model.customers) > Primal.CROWD

    def _allowed(self, count: int) -> int:
        return min(max(count, self.model.fewest_feasible), self.model.max_count)

    def _dive(self, rounder: Rounder, count: int) -> None:
        pool = Sites.join(self.best.sites, rounder.shortlist if self.model.capacitated else rounder.ranked)
        temperature = max(rounder.temperature, Diving.SMOOTHING * self.scale)
        sites = dive(rounder.model, pool.distinct(), rounder.duals, temperature, self.scale, count)
        self._finish(sites, rounder, count)

    def _finish(self, sites: Sites, rounder: Rounder, count: int) -> None:
        model, split = self.model, self.model.with_split_demand
        plan = alternate(split, enlarged(model, filled(model, sites, count)), ROUGH, like=self.best)
        if not model.capacitated:
            self.offer(plan)
            pool = Sites.join(rounder.shortlist, self.best.sites)
            self.offer(alternate(model, interchange(model, plan.sites, pool), FINE))
            return
        if not plan.feasible and model.land.size_count > 1:
            plan = alternate(split, model.land.largest(plan.sites), ROUGH)
        if not plan.feasible and count < model.max_count:
            plan = alternate(split, grow(split, plan, self.random, until_feasible=True).sites, ROUGH)
        is_sharp = rounder.temperature < Diving.SMOOTHING * self.scale
        promising = plan.cost < self.best.cost + Primal.WORTH_SWAPS * self.scale
        if is_sharp and promising and not np.isclose(plan.cost, self._swapped, rtol=ROUGH).any():
            start, plan = plan, capacitated_interchange(split, plan, rounder.shortlist)
            self._swapped += [start.cost, plan.cost]
        if model.single_source:
            if not plan.beats(self.best) or np.isclose(plan.cost, self._made_whole, rtol=FINE).any():
                return
            self._made_whole.append(plan.cost)
            plan = alternate(model, plan.sites, SKETCHY, like=plan)
        self.offer(plan)
