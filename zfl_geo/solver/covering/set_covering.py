"""The location set covering problem (Toregas and others, 1971), solved by row generation:

    minimise Σ_x y_x  such that  Σ over the sites x in reach of j of y_x ≥ 1  for each customer j

Only a few critical customers decide where the facilities can stand. The search covers those, adds some whom
that plan leaves out, and repeats. A bound for some of the customers is a bound for all.
"""

import math

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import expit

from zfl_geo.arrays import Floats, Ints
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.solver.covering.centring import Centrer
from zfl_geo.solver.covering.dominating_set import dominating_set
from zfl_geo.solver.covering.parameters import Rows
from zfl_geo.solver.covering.row_weighting import RowWeighting
from zfl_geo.solver.covering.sets import Callback, Sets
from zfl_geo.solver.heuristics.construction import drawn_sites, too_many
from zfl_geo.solver.lagrangian.restricted_dual import Effort
from zfl_geo.solver.milp.covering import choose_all
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.bisection import next_interval
from zfl_geo.solver.numerics.lbfgs import lbfgs
from zfl_geo.solver.numerics.ragged import least_of_each
from zfl_geo.solver.runtime.monitor import Monitor

ROUNDING = 1e-11  # of a bound


class SetCovering:
    def __init__(self, model: Model, random: np.random.Generator) -> None:
        self._whole, self._random, self._monitor = model.with_free_service(), random, model.engine.monitor
        self._centrer = Centrer(len(model.customers), random)
        self._critical: Ints = np.empty(0, np.intp)
        self._sites = self._pool = self._listed = model.land.no_sites()

    def decide(self, count: int, reach: Floats) -> tuple[Sites, bool]:
        """The best attempt at a cover by `count` sites, and whether it is proven that there is none."""
        self._aim_at(reach)
        sites = uncentred = self._sites.take(slice(count))
        while True:
            self._sites = sites = self._centrer.run(self._model, self._required, sites)
            left_out, worst = self._left_out(sites)
            if len(left_out) == 0:
                return sites, False
            spare = count - sites.size
            if spare > 0 and (more := self._extended(sites, left_out[: min(worst, spare)])):
                sites = more
                continue
            has_grown = self._add_rows(left_out, worst) or self._add_rows(*self._left_out(uncentred))
            if (self._work and not has_grown) or self._work > Rows.WORK + Rows.WORK_PER_FACILITY * count:
                return sites, False
            if (covering := self._cover_critical(count)) is None:
                return sites, self._needed > count
            sites = uncentred = covering

    def minimise(self, report: Callback) -> None:
        """Bisect on the count."""
        reach = self._whole.customers.reach
        self._aim_at(reach)
        if (best := self._completed(self._sites)) is None:
            return
        report(best, 0)
        self._sites, needed, doubts = best, 0, list[float]()
        while interval := next_interval(needed - 1, doubts, best.size, 1):
            doubts.append(count := int(sum(interval) // 2))
            self.decide(count, reach)
            needed, completed = max(needed, self._needed), self._completed(self._sites)
            best = completed if completed is not None and completed.size < best.size else best
            report(best, needed)

    def _aim_at(self, reach: Floats) -> None:
        self._model = self._whole.with_reach(reach)
        self._needed = self._work = 0  # so many facilities are proven to be needed at this reach
        lengths = self._model.space.nearest(self._model.existing.points)[0][:, 0]
        self._required = ~self._model.customers.are_reached(lengths)

    def _left_out(self, sites: Sites) -> tuple[Ints, int]:
        """Those whom these sites do not reach. Each facility's worst off come first, and are counted."""
        customers = self._model.customers
        lengths, nearest = self._model.space.nearest(sites.points)
        lengths, nearest = lengths[:, 0], nearest[:, 0]
        missed = self._random.permutation(np.flatnonzero(self._required & ~customers.are_reached(lengths)))
        excess = lengths[missed] - np.minimum(customers.reach[missed], self._model.space.span)
        worst = least_of_each(nearest[missed], -excess)
        worst = worst[np.argsort(-excess[worst], kind="stable")]
        return np.append(missed[worst], np.delete(missed, worst)), len(worst)

    def _extended(self, sites: Sites, customers: Ints) -> Sites | None:
        """Add the land nearest to these customers where it reaches them. Returns None if none is new."""
        more, lengths = self._model.nearest_land(customers, np.zeros(len(customers)))
        more = more.take((more.plots >= 0) & (lengths <= self._model.customers.reach[customers]))
        extended = Sites.join(sites, more).distinct()
        return extended if extended.size > sites.size else None

    def _completed(self, sites: Sites | None) -> Sites | None:
        while sites is not None:
            left_out, worst = self._left_out(sites)
            if len(left_out) == 0:
                break
            if sites.size > MAX_FACILITIES:
                raise too_many()
            more = self._extended(sites, left_out[:worst])
            sites = more and self._centrer.run(self._model, self._required, more)
        return sites

    def _add_rows(self, left_out: Ints, worst: int) -> bool:
        """Make some of these customers critical, and say whether any was not so already."""
        most = max(worst, int(Rows.GROWTH * len(self._critical)))
        new = left_out[~np.isin(left_out, self._critical)][:most]
        self._critical = np.append(self._critical, new)
        return len(new) > 0

    def _cover_critical(self, count: int) -> Sites | None:
        """Try a pool of sites first, and then a dominating set, which may prove that there is no cover."""
        critical = self._critical[self._required[self._critical]]
        model = self._model.serving(self._model.customers.take(critical))
        current, start = Sets.at(model.space, self._sites), np.arange(self._sites.size)
        self._work += len(critical)
        if model.space.is_continuous:
            pool = Sites.join(self._sample(count), self._listed)
            pooled = Sets.join(current, Sets.at(model.space, pool).undominated())
            if len(rows := self._shrink(pooled, start, count, Rows.BRIEF)) <= count:
                return pooled.sites.take(rows)
            self._work += Rows.CELLS_WORK * len(critical)
        listed = dominating_set(model)
        assert listed is not None  # no limit was set
        sets, self._listed = Sets.join(current, listed), listed.sites
        rows = self._shrink(sets, start, count, Rows.BRIEF)
        if len(rows) > count:
            rows = self._try_harder(sets, rows, count)
        return sets.sites.take(rows) if len(rows) <= count else None

    def _try_harder(self, sets: Sets, rows: Ints, count: int) -> Ints:
        """Try the bound, a longer local search, and an integer programme after reduced-cost fixing."""
        if len(np.unique(sets.possible.indices)) < sets.possible.shape[1]:
            self._needed = count + 1
            return rows
        bound, reduced_costs = lagrangian_bound(sets.possible, count, self._monitor)
        self._needed = max(self._needed, math.ceil(bound))
        if self._needed > count or len(rows := self._shrink(sets, rows, count, Rows.PATIENT)) <= count:
            return rows
        hopeful = np.flatnonzero(bound + reduced_costs <= count + 1e-6)
        chosen, proven = choose_all(sets.possible[hopeful], count, self._monitor)
        self._needed = max(self._needed, int(proven))
        return rows if chosen is None else self._shrink(sets, hopeful[chosen], count, Rows.BRIEF)

    def _shrink(self, sets: Sets, start: Ints, count: int, patience: int) -> Ints:
        """The rows of a cover or, where the sets hold none, more than `count` rows."""
        if len(np.unique(sets.sure.indices)) < sets.sure.shape[1]:
            return np.zeros(count + 1, np.intp)
        search = RowWeighting(sets.sure, start, self._random, self._monitor)
        return search.shrink(count, patience + Rows.SWAPS_PER_FACILITY * count)

    def _sample(self, count: int) -> Sites:
        """The open land nearest to some customers."""
        customers = len(self._required)
        size = min(Rows.POOL_PER_FACILITY * count + Rows.SPARE_POOL, Rows.MOST_POOLED, customers)
        if self._pool.size < size / 2:
            self._pool = drawn_sites(self._model, np.ones(customers), size, self._random)
        return self._pool


def lagrangian_bound(sets: csr_matrix, enough: int, monitor: Monitor) -> tuple[float, Floats]:
    """A lower bound on the size of a cover, and each set's reduced cost.

    It is Σ λ_j, scaled so that no set's multipliers sum to more than 1. The work ends once the bound passes
    `enough`, or cannot.
    """
    by_customer, ones, (steps, rise) = sets.T, np.ones(sets.shape[1]), Effort.USUAL.value
    multipliers = ones / max(np.diff(sets.indptr).max(), 1)
    for temperature in Rows.TEMPERATURES:

        def dual(multipliers: Floats, temperature: float = temperature) -> tuple[float, Floats]:
            monitor.check()
            excess = (sets @ multipliers - 1) / temperature
            value = multipliers.sum() - temperature * np.logaddexp(0, excess).sum()
            return float(value), 1 - by_customer @ expit(excess)

        strides = ones * (temperature * multipliers.mean())
        multipliers = lbfgs(dual, multipliers, ones, strides, steps, rise * temperature * enough)
        scaled = multipliers / ((sets @ multipliers).max() or 1.0)
        bound = float(scaled.sum()) * (1 - ROUNDING)
        if bound > enough or bound * (1 + 2 * temperature) < enough - 1:
            break
    return bound, 1 - sets @ scaled
