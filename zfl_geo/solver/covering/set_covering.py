"""Everyone within reach of few facilities that have no capacity.

Only a few customers decide where the facilities can stand. The search covers the *critical* ones, adds some
of those whom that plan leaves out, and goes again. What is impossible for a few is impossible for all.
"""

import math

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.solver.covering.centring import Centring
from zfl_geo.solver.covering.coverer import Fit, Watch, too_many
from zfl_geo.solver.covering.listing import list_sets
from zfl_geo.solver.covering.relaxations import fewest_needed
from zfl_geo.solver.covering.sets import Reach, Sets
from zfl_geo.solver.covering.weighting import Weighting
from zfl_geo.solver.milp.covering import choose_all
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.bisection import next_interval
from zfl_geo.solver.numerics.ragged import least_of_each

GROWTH = 0.2  # of the critical customers, at least, where so many are left out
FEW_PER_FACILITY = 20  # customers; most of so few would turn out to be critical
BRIEF, PATIENT = 60, 1_500  # swaps in vain, before a proof is tried and after it has failed
SWAPS_PER_FACILITY = 10  # more
POOL_PER_FACILITY, SPARE_POOL, MOST_POOLED = 60, 500, 30_000
# The work of one fit is counted in critical customers, at each turn. A listing by cells counts for more.
MOST_WORK, WORK_PER_FACILITY, CELLS_WORK = 12_000, 100, 6


class EveryoneSearch:
    def __init__(self, model: Model, random: np.random.Generator) -> None:
        self._whole, self._random, self._monitor = model.with_free_service(), random, model.engine.monitor
        self._centring = Centring(len(model.customers), random)
        self._critical: Ints = np.empty(0, np.intp)
        self._sites = self._pool = self._listed = model.land.no_sites()

    def fit(self, count: int, reach: Floats) -> Fit:
        self._aim_at(reach)
        sites = raw = self._sites.take(slice(count))
        while True:
            self._sites = sites = self._centring.run(self._model, self._wanting, sites)
            left_out, worst = self._left_out(sites)
            if len(left_out) == 0:
                return Fit(sites)
            if sites.size < count and (
                more := self._extended(sites, left_out[: min(worst, count - sites.size)])
            ):
                sites = more
                continue
            is_new = self._learn(left_out, worst) or self._learn(*self._left_out(raw)) or self._work == 0
            if not is_new or self._work > MOST_WORK + WORK_PER_FACILITY * count:
                return Fit(sites)
            if (covering := self._cover_critical(count)) is None:
                return Fit(sites, self._needed > count)
            sites = raw = covering

    def fewest(self, watch: Watch) -> None:
        reach = self._whole.customers.reach
        self._aim_at(reach)
        if (best := self._completed(self._sites)) is None:
            return
        watch(best, 0)
        if not self._model.space.is_continuous and self._wanting.sum() <= FEW_PER_FACILITY * best.size:
            self._critical = np.flatnonzero(self._wanting)
        self._sites, needed, doubts = best, 0, list[float]()
        while interval := next_interval(needed - 1, doubts, best.size, 1):
            doubts.append(count := int(sum(interval) // 2))
            self.fit(count, reach)
            needed, completed = max(needed, self._needed), self._completed(self._sites)
            best = completed if completed is not None and completed.size < best.size else best
            watch(best, needed)

    def _aim_at(self, reach: Floats) -> None:
        self._model = self._whole.with_reach(reach)
        self._needed = self._work = 0  # the first is proven, for this reach
        self._reach = Reach(self._model.space)
        lengths = self._model.space.nearest(self._model.existing.points)[0][:, 0]
        self._wanting = ~self._model.customers.are_reached(lengths)

    def _left_out(self, sites: Sites) -> tuple[Ints, int]:
        """Those whom these sites do not reach, and how many lead the list: each facility's worst off."""
        customers = self._model.customers
        lengths, nearest = self._model.space.nearest(sites.points)
        lengths, nearest = lengths[:, 0], nearest[:, 0]
        bare = np.flatnonzero(self._wanting & ~customers.are_reached(lengths))
        bare = self._random.permutation(bare)
        excess = lengths[bare] - np.minimum(customers.reach[bare], self._model.space.span)
        worst = least_of_each(nearest[bare], -excess)
        worst = worst[np.argsort(-excess[worst], kind="stable")]
        return np.append(bare[worst], np.delete(bare, worst)), len(worst)

    def _extended(self, sites: Sites, customers: Ints) -> Sites | None:
        """With the land nearest to these customers, where that reaches them."""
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
            # Neighbouring facilities share their worst-off customers, so half at a time waste fewer sites.
            more = self._extended(sites, left_out[: worst // 2 + 1])
            sites = more and self._centring.run(self._model, self._wanting, more)
        return sites

    def _learn(self, left_out: Ints, worst: int) -> bool:
        """Make some of these critical, and say whether any was not."""
        new = left_out[~np.isin(left_out, self._critical)][: max(worst, int(GROWTH * len(self._critical)))]
        self._critical = np.append(self._critical, new)
        return len(new) > 0

    def _cover_critical(self, count: int) -> Sites | None:
        """By quick means if they will do, and then by sure ones, which may prove it impossible."""
        critical = self._critical[self._wanting[self._critical]]
        model = self._model.serving(self._model.customers.take(critical))
        space = model.space
        current = self._reach.of(self._sites, critical)
        self._work += len(critical)
        if space.is_continuous:
            pooled = Sets.join(
                current, Reach(space).of(Sites.join(self._sample(count), self._listed)).greatest()
            )
            if len(rows := self._shrink(pooled, np.arange(current.sites.size), count, BRIEF)) <= count:
                return pooled.sites.take(rows)
            self._work += CELLS_WORK * len(critical)
        listed = list_sets(model)
        assert listed is not None  # no limit was set
        sets, self._listed = Sets.join(current, listed), listed.sites
        rows = self._shrink(sets, np.arange(current.sites.size), count, BRIEF)
        if len(rows) > count:
            rows = self._insist(sets, rows, count)
        return sets.sites.take(rows) if len(rows) <= count else None

    def _insist(self, sets: Sets, rows: Ints, count: int) -> Ints:
        if len(np.unique(sets.possible.indices)) < sets.possible.shape[1]:
            self._needed = count + 1
            return rows
        bound, extras = fewest_needed(sets.possible, count, self._monitor)
        self._needed = max(self._needed, math.ceil(bound))
        if self._needed > count or len(rows := self._shrink(sets, rows, count, PATIENT)) <= count:
            return rows
        hopeful = np.flatnonzero(bound + extras <= count + 1e-6)
        chosen, proven = choose_all(sets.possible[hopeful], count, self._monitor)
        self._needed = max(self._needed, int(proven))
        return rows if chosen is None else self._shrink(sets, hopeful[chosen], count, BRIEF)

    def _shrink(self, sets: Sets, start: Ints, count: int, patience: int) -> Ints:
        """The rows of a cover or, where the sets hold none, more than `count` rows."""
        if len(np.unique(sets.sure.indices)) < sets.sure.shape[1]:
            return np.zeros(count + 1, np.intp)
        weighting = Weighting(sets.sure, start, self._random, self._monitor)
        return weighting.shrink(count, patience + SWAPS_PER_FACILITY * count)

    def _sample(self, count: int) -> Sites:
        """The open land nearest to some customers."""
        customers = len(self._wanting)
        size = min(POOL_PER_FACILITY * count + SPARE_POOL, MOST_POOLED, customers)
        if self._pool.size < size / 2:
            drawn = np.sort(self._random.choice(customers, size, replace=False))
            sites = self._model.nearest_land(drawn, np.zeros(size))[0]
            self._pool = sites.take(sites.plots >= 0)
        return self._pool
