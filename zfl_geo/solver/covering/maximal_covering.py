"""The most worth within reach of a number of facilities that have no capacity.

Multipliers give the bound and a shortlist of sites. Annealing chooses from the shortlist, and an integer
programme combines the best of its plans.
"""

from collections import deque

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.covering.annealing import Annealer, greedy
from zfl_geo.solver.covering.coverer import Watch
from zfl_geo.solver.covering.listing import list_sets
from zfl_geo.solver.covering.relaxations import fit_multipliers, most_covered
from zfl_geo.solver.covering.sets import Reach, Sets
from zfl_geo.solver.lagrangian.bound import lower_bound
from zfl_geo.solver.lagrangian.duals import Duals
from zfl_geo.solver.lagrangian.pool import thin_pool
from zfl_geo.solver.milp.covering import choose_most
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.dominance import alike

MOST_LISTED_CUSTOMERS = 250  # up to this many, all that free sites can reach is listed
MOST_LISTED_PAIRS = 10_000_000  # and up to this many, all that candidates reach
POOL_PER_FACILITY, SPARE_POOL, POOL_PAIRS = 60, 300, 6_000_000
SHORTLIST_PER_FACILITY, SPARE_SHORTLIST = 45, 100
# Heat is the multipliers' temperature, as a share of the worth covered per facility.
FIRST_HEAT, LEAST_HEAT, COOLING, SLOW_COOLING = 0.03, 1e-5, 0.35, 0.7
# Colder multipliers would close too little of the gap to be worth a survey, or even their own fitting.
HEAT_PER_GAP, LISTED_HEAT_PER_GAP = 0.08, 0.01
PATIENCE, PROGRESS = 3, 0.1  # the rounds end once this many close less than this share of the gap
TOLERANCE_PER_GAP = 0.15  # of a survey's bounds
SHORTLIST_HEAT = 0.002  # colder multipliers rank sites too sharply
QUICK_SWEEPS, LONG_SWEEPS = 20, 400
NEIGHBOURHOOD = 35  # facilities
MERGED, MERGING_NODES = 4, 10  # plans at a time, and HiGHS's effort on them
MOST_IDLE, MOST_WORK = 5, 3_000_000  # turns of the tournament in vain, and steps of the annealing
SETTLED = 1e-6  # a gap that is only HiGHS's tolerance
MOST_MOVED = 200  # facilities; each takes a search of all land


class MostSearch:
    """Of a model without existing facilities, in which every customer is worth something."""

    def __init__(self, model: Model, gap: float, random: np.random.Generator) -> None:
        self._model, self._target, self._random = model.with_free_service(), gap, random
        self._worth, self._monitor = model.customers.penalties, model.engine.monitor
        self._reach = Reach(self._model.space)
        self._multipliers: Floats = self._worth / 2
        self._smooth_multipliers: Floats = self._multipliers
        self._listed = self._list()
        self._pool = self._listed or self._reach.of(model.land.cheapest_sites(1))

    def run(self, count: int, already: float, watch: Watch) -> None:
        """`already` is the worth that existing facilities cover, which counts in the bound and the gap."""
        self._count, self._already, self._watch = count, already, watch
        self._best, self._covered, self._bound = (
            self._pool.take(np.empty(0, np.intp)),
            0.0,
            float(self._worth.sum()),
        )
        if self._listed is None:
            self._add(self._sample(self._worth, self._pool_size))
        self._offer(self._pool.take(greedy(self._pool.sure, self._worth, count)))
        self._play_rounds()
        if self._choose_exactly():
            return
        self._anneal_at_length()
        if self._listed is None:
            self._move_each()
        self._choose_exactly()

    @property
    def _unit(self) -> float:
        return (self._covered or float(self._worth.sum())) / self._count

    @property
    def _gap(self) -> float:
        """The target, as a share of what the new facilities cover."""
        return min(self._target * (1 + self._already / (self._unit * self._count)), 0.2)

    @property
    def _shortfall(self) -> float:
        return 1 - self._covered / self._bound if self._bound else 0.0

    @property
    def _pool_size(self) -> int:
        size = POOL_PER_FACILITY * self._count + SPARE_POOL
        return min(size, max(int(POOL_PAIRS / self._typical_size), 4 * self._count))

    def _list(self) -> Sets | None:
        land = self._model.land
        sample = self._sample(np.ones(len(self._worth)), 20)
        self._typical_size = self._reach.of(sample).sure.nnz / max(sample.size, 1) + 1
        if land.discrete and self._typical_size * len(land) <= MOST_LISTED_PAIRS:
            sets = self._reach.of(land.sites_on(np.arange(len(land))))
            return sets.take(np.sort(alike(sets.sure)[0]))
        if land.discrete or len(self._worth) > MOST_LISTED_CUSTOMERS:
            return None
        return list_sets(self._model, MOST_LISTED_PAIRS)

    def _sample(self, odds: Floats, size: int) -> Sites:
        """The open land nearest to some customers."""
        waits = self._random.exponential(size=len(odds)) / np.maximum(odds, 1e-200)
        drawn = np.sort(np.argsort(waits)[:size])
        sites = self._model.nearest_land(drawn, np.zeros(len(drawn)))[0]
        return sites.take(sites.plots >= 0).distinct()

    def _add(self, sites: Sites) -> None:
        pool = Sets.join(self._best, self._pool, self._reach.of(sites))
        self._pool = pool.take(np.sort(alike(pool.sure)[0]))

    def _offer(self, sets: Sets) -> bool:
        covered = float(self._worth[np.unique(sets.sure.indices)].sum())
        if covered <= self._covered and self._best.sites.size:
            return False
        self._best, self._covered = sets, covered
        self._watch(sets.sites, self._already + self._bound)
        return True

    def _prove(self, bound: float) -> None:
        self._bound = min(self._bound, bound)
        self._watch(None, self._already + self._bound)

    def _play_rounds(self) -> None:
        smoothing, gaps = FIRST_HEAT, list[float]()
        while self._shortfall > 0:
            temperature = smoothing * self._unit
            self._multipliers = fit_multipliers(
                self._pool.possible, self._worth, self._count, self._multipliers, temperature, self._monitor
            )
            promise = most_covered(
                self._pool.possible @ self._multipliers, self._worth, self._multipliers, self._count
            )
            if self._listed is not None:
                self._prove(promise)
            if smoothing >= SHORTLIST_HEAT or self._listed is None:
                self._smooth_multipliers = self._multipliers
                self._anneal_briefly()
            proven = promise if self._listed is not None else self._survey(promise, smoothing)
            gaps.append(self._shortfall)
            least_heat = max(
                (LISTED_HEAT_PER_GAP if self._listed else HEAT_PER_GAP) * self._shortfall, LEAST_HEAT
            )
            unsettled = proven - promise > 0.3 * (proven - self._covered)  # the pool lacks good sites
            stalled = len(gaps) > 2 * PATIENCE and gaps[-1] > (1 - PROGRESS) * gaps[-1 - PATIENCE]
            if (stalled and self._listed is None) or (smoothing <= least_heat and not unsettled):
                return
            smoothing *= SLOW_COOLING if unsettled else COOLING

    def _survey(self, promise: float, smoothing: float) -> float:
        """Prove a bound for all open land, and renew the pool with the sites that earn most."""
        model, earnings = self._model.with_count(self._count), self._pool.sure @ self._multipliers
        cutoff = float(earnings.max()) - smoothing * self._unit
        # No site need be found that earns less than would prove the target gap.
        aim = (self._covered * (1 + 0.9 * self._gap) - (self._worth - self._multipliers).sum()) / self._count
        tolerance = (
            max(TOLERANCE_PER_GAP * min(self._shortfall, 0.1), 0.3 * self._gap, LEAST_HEAT) * self._unit
        )
        found = lower_bound(model, Duals.of(model, self._multipliers), -max(cutoff, aim), tolerance)
        bound = float(self._worth.sum()) - found.bound
        self._prove(bound)
        excess = (found.reduced_costs + cutoff) / self._unit
        if found.sites.size:
            fresh = thin_pool(model, found.sites, excess, model.customers.reach, smoothing, self._count)
            self._pool = self._pool.take(np.sort(np.argsort(-earnings, kind="stable")[: 2 * self._pool_size]))
            self._add(fresh.take(slice(self._pool_size)))
        return max(bound, promise)

    def _shortlist(self) -> tuple[Sets, Annealer]:
        """The best plan's sites and then the likeliest, and an annealer over them."""
        earnings = self._pool.sure @ self._smooth_multipliers
        size = SHORTLIST_PER_FACILITY * self._count + SPARE_SHORTLIST
        sets = Sets.join(self._best, self._pool.take(np.argsort(-earnings, kind="stable")[:size]))
        # Between what a facility covers and what one more would add.
        scale = self._unit * np.sqrt(max(float(earnings.max()) / self._unit, 0.01))
        return sets, Annealer(sets.sure, self._worth, scale, self._random, self._monitor)

    def _anneal_briefly(self) -> None:
        sets, annealer = self._shortlist()
        self._offer(sets.take(annealer.run(np.arange(self._count) % sets.sites.size, QUICK_SWEEPS)))

    def _anneal_at_length(self) -> None:
        """A tournament: the best parts of a few fresh plans make a champion, and those of the last few
        champions a new best. Then a neighbourhood of that is annealed again."""
        sets, annealer = self._shortlist()
        best: Ints = np.arange(self._count) % sets.sites.size
        champions: deque[Ints] = deque(maxlen=MERGED - 1)
        idle, neighbourhoods = 0, self._count // NEIGHBOURHOOD
        while idle < min(MOST_IDLE, 2 + self._count // 10) and annealer.work < MOST_WORK:
            before = self._covered
            fresh = [annealer.run(best, LONG_SWEEPS, afresh=True) for _ in range(MERGED)]
            champions.append(self._merge(sets, fresh))
            trial = self._merge(sets, [best, *champions])
            best = trial if self._offer(sets.take(trial)) else best
            for _ in range(neighbourhoods):
                trial = annealer.run(best, LONG_SWEEPS, moving=NEIGHBOURHOOD)
                best = trial if self._offer(sets.take(trial)) else best
            idle = 0 if self._covered > before * (1 + self._gap / 10) else idle + 1

    def _merge(self, sets: Sets, plans: list[Ints]) -> Ints:
        """The best plan found on the sites of these, or of as many of the best as HiGHS can take."""

        def left_out(rows: Ints) -> float:
            return float(np.delete(self._worth, sets.sure[rows].indices).sum())

        plans = sorted(plans, key=left_out)
        for size in range(len(plans), 1, -1):
            sites = np.unique(np.concatenate(plans[:size]))
            rows = choose_most(
                sets.sure[sites], self._worth, self._count, self._gap / 10, self._monitor, MERGING_NODES
            ).rows
            if rows is not None and len(rows):
                return min(plans[0], np.resize(sites[rows], self._count), key=left_out)
        return plans[0]

    def _move_each(self) -> None:
        """Each facility in turn goes to the best site in all open land, given the others."""
        for _ in range(min(self._best.sites.size, MOST_MOVED)):
            # Whichever way it ends, the first facility becomes the last.
            rest, own = self._best.take(np.arange(1, self._best.sites.size)), self._best.take(np.arange(1))
            multipliers = self._worth.copy()
            multipliers[rest.sure.indices] = 0
            tolerance = max(self._gap / 2, LEAST_HEAT) * self._unit
            cutoff = float((own.sure @ multipliers)[0]) + tolerance
            found = lower_bound(
                self._model.with_count(1), Duals.of(self._model, multipliers), -cutoff, tolerance
            )
            self._best = Sets.join(rest, own)
            if found.sites.size:
                moved = found.sites.take(found.reduced_costs.argmin(0, keepdims=True))
                self._offer(Sets.join(rest, self._reach.of(moved)))

    def _choose_exactly(self) -> bool:
        """Among the listed sites that reduced-cost fixing leaves. Says whether that settled it."""
        if self._listed is None:
            return False
        earnings = self._listed.possible @ self._multipliers
        others = most_covered(earnings, self._worth, self._multipliers, self._count - 1)
        hopeful = self._listed.take(np.flatnonzero(others + earnings >= self._covered)).greatest()
        rows, bound = choose_most(hopeful.possible, self._worth, self._count, self._gap / 2, self._monitor)
        if rows is not None:
            self._offer(hopeful.take(rows))
        self._prove(max(bound, self._covered))
        return self._shortfall < SETTLED
