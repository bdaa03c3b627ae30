"""The search for the greatest market share: column generation on the relaxation, inside branch and bound.

A split limits a count, or opens a listed site or shuts it. An open site joins the rivals of the rest, so that
what it wins is exact.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Bools, Floats
from zfl_geo.solver.certified.branching import halves_by_count
from zfl_geo.solver.heuristics.construction import drawn_sites, filled
from zfl_geo.solver.lagrangian.bound import ROUNDING, least_sum
from zfl_geo.solver.lagrangian.pool import thin_pool
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.settings import Settings
from zfl_geo.solver.share.market import Market
from zfl_geo.solver.share.parameters import Branching, Loop
from zfl_geo.solver.share.pricing import price
from zfl_geo.solver.share.primal import Primal
from zfl_geo.solver.share.relaxation import Multipliers, Relaxed, relax

Report = Callable[[Sites | None, float], object]  # It takes a better plan or none, and the bound.


@dataclass
class _Part:
    """The plans that have the `opened` sites, and others on the `allowed` plots within the model's rows."""

    model: Model
    opened: Sites
    allowed: Bools
    pool: Sites
    multipliers: Multipliers
    bound: float
    relaxed: tuple[Sites, Floats] | None = None  # the sites of its last relaxed solution, and their opening


class ShareSearch:
    def __init__(self, market: Market, model: Model, settings: Settings, report: Report) -> None:
        self._market, self._model = market, model.at_costs(0.0)
        self._settings, self._report = settings, report
        self._primal = Primal(market, self._model, lambda sites: report(sites, self._bound))
        self._bound = market.total * (1 + ROUNDING)
        self._set_aside = 0.0  # the greatest bound of the plans that are in no part

    def run(self) -> None:
        model, land, primal = self._model, self._model.land, self._primal
        primal.offer(filled(model, land.no_sites(), model.min_count))
        if primal.value < 0:  # Not even the cheapest sites keep the rows.
            return
        random, size = np.random.default_rng(self._settings.seed), self._room(model.max_count)
        pool = (
            land.on_every_plot()
            if primal.is_tabled
            else drawn_sites(model, self._market.weights, size, random)
        )
        primal.swap(primal.plan, pool)
        held = primal.odds(primal.plan).sum(axis=0)
        multipliers = Multipliers(held / (1 + held), np.zeros(len(model.rows)))
        root = _Part(model, land.no_sites(), np.ones(len(land), bool), pool, multipliers, self._bound)
        self._converge(root, Loop.FIRST_SMOOTHING, self._prove)
        if not primal.is_tabled:
            primal.move(self._bound * (1 - self._settings.gap))
        self._branch(root)

    def _is_settled(self, part: _Part) -> bool:
        return part.bound * (1 - self._settings.gap) <= self._primal.value + self._rounding

    @property
    def _rounding(self) -> float:
        return ROUNDING * self._market.total * (1 + self._model.max_count)

    def _prove(self, bound: float) -> None:
        self._bound = min(self._bound, max(bound, self._set_aside))
        self._report(None, self._bound)

    def _room(self, count: int) -> int:
        """The most sites that a pool may hold."""
        affordable = Loop.TABLE // len(self._market.weights)
        return max(
            min(affordable, Loop.PER_FACILITY * count + Loop.SPARE), Loop.FEWEST_PER_FACILITY * count, 1
        )

    def _converge(self, part: _Part, smoothing: float, on_bound: Callable[[float], None]) -> None:
        """Iterate until the part's bound is low enough, or better multipliers could add little."""
        primal, model, held = self._primal, part.model, self._primal.odds(part.opened).sum(axis=0)
        market = self._market.beside(held)
        finest = min(max(self._settings.gap / 10, Loop.LEAST_SMOOTHING), Branching.SMOOTHING)
        for _ in range(Loop.MOST_ITERATIONS):
            part.pool = pool = self._usable(part)
            if model.max_count == 0 or pool.size < (max(model.min_count, 1) if model.land.discrete else 1):
                primal.offer(part.opened)
                part.bound, part.relaxed = min(part.bound, market.won + self._rounding), None
                part.bound *= model.min_count == 0 and model.rows.allow(pool.plots[:0])
                on_bound(part.bound)
                return
            temperature, odds = smoothing * primal.scale, primal.odds(pool) / (1 + held)
            relaxed = relax(market, model, pool.plots, odds, part.multipliers, temperature)
            part.multipliers, part.relaxed = relaxed.multipliers, (pool, relaxed.opening)
            if relaxed.value > primal.value or not primal.is_tabled:
                primal.round_off(part.opened, pool, relaxed.opening)
            bound = relaxed.multipliers.constant(market, model) + self._rounding
            if primal.is_tabled:
                bound += self._tabled_gain(part, relaxed, bound)
            else:
                bound += self._priced_gain(part, market, relaxed, smoothing)
            progress, part.bound = part.bound - bound, min(part.bound, bound)
            on_bound(part.bound)
            blur = abs(part.bound - relaxed.value) + temperature * relaxed.opening.sum() / 2
            left = min(blur, progress) if smoothing == finest else blur
            if self._is_settled(part) or left <= Loop.EXHAUSTED * (part.bound - primal.value):
                return
            smoothing = max(smoothing * Loop.DECAY, finest)

    def _usable(self, part: _Part) -> Sites:
        """The part's pool, with enough sites for a plan."""
        land, pool = part.model.land, part.pool
        if not self._primal.is_tabled:
            outlays = np.where(part.allowed & land.new, land.outlays, np.inf)
            spare = land.first_sites(outlays, max(part.model.min_count, 1))
            pool = land.one_each(Sites.join(pool, self._primal.plan, spare, land.beside()).distinct())
        return pool.take(part.allowed[pool.plots])

    def _tabled_gain(self, part: _Part, relaxed: Relaxed, constant: float) -> float:
        """The most that a plan's sites gain, where the pool has all. It drops those in no better plan."""
        least, most, once = part.model.min_count, part.model.max_count, np.sort(relaxed.reduced_costs)
        barred = abs(once[-1]) + self._market.total
        with_each = constant - relaxed.reduced_costs - least_sum(once, barred, max(least - 1, 0), most - 1)
        is_useless = with_each <= self._primal.value
        self._set_aside = float(with_each.max(initial=self._set_aside, where=is_useless))
        part.pool = part.pool.take(~is_useless)
        return -least_sum(once, barred, least, most)

    def _priced_gain(self, part: _Part, market: Market, relaxed: Relaxed, smoothing: float) -> float:
        """The same by pricing all open land, which also renews the pool."""
        primal, model, pool, (shares, rows) = self._primal, part.model, part.pool, relaxed.multipliers
        free, temperature = relaxed.reduced_costs[~model.land.listed[pool.plots]], smoothing * primal.scale
        cutoff = free.min() if len(free) else relaxed.break_even + Loop.CANDIDATE_MARGIN * temperature
        left = max(min(part.bound, relaxed.value) - primal.value, self._settings.gap * primal.value)
        tolerance = max(Loop.TOLERANCE * left / model.max_count, temperature / 2)
        costs = np.where(part.allowed, model.rows.surcharges(rows), abs(cutoff) + market.total)
        search, neglected = price(market, model.at_costs(costs), shares, cutoff, tolerance)

        sites, count = Sites.join(pool, *search.sites), max(primal.plan.size, 1)
        excess = (np.concatenate([relaxed.reduced_costs, *search.reduced_costs]) - cutoff) / primal.scale
        typical = np.median(model.space.nearest(primal.plan.points)[0]).clip(max=model.space.span)
        found = thin_pool(model, sites, excess, np.full(len(shares), typical), smoothing, count)
        part.pool = Sites.join(
            pool.take(relaxed.opening > Loop.OPENING), found.take(slice(self._room(count)))
        )
        return neglected * model.max_count - search.least_sum()

    def _branch(self, root: _Part) -> None:
        """Split the part with the highest bound, again and again."""
        parts, primal = [root], self._primal
        splits = min(Branching.WORK // (len(root.allowed) * len(self._market.weights)), Branching.SPLITS)
        for split in range(splits * Branching.WIDE_EFFORT if primal.is_tabled else Branching.PRICED_SPLITS):
            weakest = max(parts, key=lambda part: part.bound)
            is_narrow = primal.value >= weakest.bound * (1 - Branching.WIDE)
            is_spent = primal.is_tabled and split >= splits and is_narrow
            if self._is_settled(weakest) or is_spent or not (halves := _halves(weakest)):
                return
            for half in halves:
                self._converge(half, Branching.SMOOTHING, lambda _: None)
            parts = [part for part in parts if part is not weakest] + halves
            self._prove(max(part.bound for part in parts))


def _halves(part: _Part) -> list[_Part]:
    """By a count that is fractional, or else a listed site, or else the count in one of a few zones."""
    if part.relaxed is None:
        return []
    model, (sites, opening), (shares, rows) = part.model, part.relaxed, part.multipliers
    is_listed = model.land.listed[sites.plots]
    models = halves_by_count(model, sites.plots, opening, sites.plots[:0])
    # Even a site that is fully open is worth a split, since the bound then has it exactly.
    doubts = np.where(is_listed & np.isin(sites.plots, part.pool.plots), opening * (1.1 - opening), 0.0)
    if not models and doubts.max() > 0:
        site, allowed = sites.take(doubts.argmax(0, keepdims=True)), part.allowed.copy()
        allowed[site.plots] = False
        shut, rest = replace(part, allowed=allowed), replace(model, rows=model.rows.after(site.plots))
        return [replace(shut, model=rest, opened=Sites.join(part.opened, site)), shut]
    if not models and len(model.land) <= Branching.FEW_PLOTS:
        models = halves_by_count(model, sites.plots, opening, sites.plots[~is_listed])
    padded = (np.pad(rows, (0, len(half.rows) - len(rows))) for half in models)
    return [
        replace(part, model=half, multipliers=Multipliers(shares, each))
        for half, each in zip(models, padded, strict=True)
    ]
