"""The maximal covering location problem (Church and ReVelle, 1974), by Lagrangian relaxation (Galvão and
ReVelle, 1996). For any multipliers 0 ≤ λ_j ≤ w_j, where w_j is a customer's worth, m facilities cover at most

    Σ_j (w_j − λ_j) + m · max_x Σ over the customers in reach of x of λ_j

That inner sum is the site's gain. The multipliers also pick a shortlist of sites for simulated annealing.
"""

from collections import deque

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.covering.annealing import Annealer, greedy
from zfl_geo.solver.covering.dominating_set import dominating_set
from zfl_geo.solver.covering.parameters import Annealing, Maximal
from zfl_geo.solver.covering.sets import Callback, Sets
from zfl_geo.solver.heuristics.construction import drawn_sites
from zfl_geo.solver.lagrangian.bound import lower_bound
from zfl_geo.solver.lagrangian.duals import Duals
from zfl_geo.solver.lagrangian.opening import NEGLIGIBLE
from zfl_geo.solver.lagrangian.pool import thin_pool
from zfl_geo.solver.lagrangian.restricted_dual import Effort
from zfl_geo.solver.milp.covering import choose_most
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.lbfgs import lbfgs

ROUNDING = 1e-11  # of a bound
NO_GAP = 1e-6  # a gap this small is only HiGHS's tolerance


class MaximalCovering:
    """The model must have no capacities or existing facilities, and each customer must have some worth."""

    def __init__(self, model: Model, gap: float, random: np.random.Generator) -> None:
        self._model, self._whole_target, self._random = model.with_free_service(), gap, random
        self._space, self._worth = self._model.space, model.customers.penalties
        self._monitor = model.engine.monitor
        self._multipliers: Floats = self._worth / 2
        self._smooth_multipliers: Floats = self._multipliers
        sample = drawn_sites(self._model, np.ones(len(self._worth)), 20, random).distinct()
        self._set_size = Sets.at(self._space, sample).sure.nnz / max(sample.size, 1) + 1
        self._listed = self._dominating_set()
        self._pool = self._listed or Sets.at(self._space, model.land.cheapest_sites(1))

    def solve(self, count: int, already: float, report: Callback) -> None:
        """`already` is the worth that existing facilities cover, which counts in the bound and the gap."""
        self._count, self._already, self._report = count, already, report
        self._best = self._pool.take(np.empty(0, np.intp))
        self._covered, self._bound = 0.0, float(self._worth.sum())
        if self._listed is None:
            self._add_to_pool(drawn_sites(self._model, self._worth, self._pool_size, self._random))
        self._offer(self._pool.take(greedy(self._pool.sure, self._worth, count)))
        self._converge()
        if self._solve_exactly():
            return
        self._evolve()
        self._solve_exactly()

    @property
    def _scale(self) -> float:
        return (self._covered or float(self._worth.sum())) / self._count

    @property
    def _target(self) -> float:
        """The gap to prove, as a share of what the new facilities cover."""
        return min(self._whole_target * (1 + self._already / (self._scale * self._count)), 0.2)

    @property
    def _gap(self) -> float:
        return 1 - self._covered / self._bound if self._bound else 0.0

    @property
    def _constant(self) -> float:
        return float((self._worth - self._multipliers).sum())

    @property
    def _pool_size(self) -> int:
        size = Maximal.POOL_PER_FACILITY * self._count + Maximal.SPARE_POOL
        return min(size, max(int(Maximal.POOL_PAIRS / self._set_size), 4 * self._count))

    def _dominating_set(self) -> Sets | None:
        land = self._model.land
        if land.discrete and self._set_size * len(land) <= Maximal.LISTED_PAIRS:
            return Sets.at(self._space, land.sites_on(np.arange(len(land)))).distinct()
        if land.discrete or len(self._worth) > Maximal.LISTED_CUSTOMERS:
            return None
        return dominating_set(self._model, Maximal.LISTED_PAIRS)

    def _add_to_pool(self, sites: Sites) -> None:
        self._pool = Sets.join(self._best, self._pool, Sets.at(self._space, sites)).distinct()

    def _offer(self, sets: Sets) -> bool:
        covered = float(self._worth[np.unique(sets.sure.indices)].sum())
        if covered <= self._covered and self._best.sites.size:
            return False
        self._best, self._covered = sets, covered
        self._report(sets.sites, self._already + self._bound)
        return True

    def _prove(self, bound: float) -> None:
        self._bound = min(self._bound, bound)
        self._report(None, self._already + self._bound)

    def _bound_over(self, gains: Floats, count: int) -> float:
        """No `count` of the sites with these gains cover more."""
        return (self._constant + float(np.sort(gains)[::-1][:count].sum())) * (1 + ROUNDING)

    def _converge(self) -> None:
        """The Lagrangian loop. Where the pool is a dominating set, its own bound needs no pricing."""
        smoothing, gaps, is_listed = Maximal.FIRST_SMOOTHING, list[float](), self._listed is not None
        while self._gap > 0:
            self._solve_dual(smoothing * self._scale)
            restricted = self._bound_over(self._pool.possible @ self._multipliers, self._count)
            if is_listed:
                self._prove(restricted)
            if smoothing >= Annealing.SHORTLIST_SMOOTHING or not is_listed:
                self._smooth_multipliers = self._multipliers
                sets, annealer, start = self._shortlist()
                self._offer(sets.take(annealer.run(start, Annealing.QUICK_SWEEPS)))
            proven = restricted if is_listed else max(self._price(smoothing), restricted)
            gaps.append(self._gap)
            last = (Maximal.LAST_LISTED_SMOOTHING if is_listed else Maximal.LAST_SMOOTHING) * self._gap
            unsettled = proven - restricted > Maximal.UNSETTLED * (proven - self._covered)
            earlier = gaps[-1 - Maximal.PATIENCE] if len(gaps) > 2 * Maximal.PATIENCE else np.inf
            stalled = not is_listed and self._gap > (1 - Maximal.PROGRESS) * earlier
            if stalled or (smoothing <= max(last, Maximal.LEAST_SMOOTHING) and not unsettled):
                return
            smoothing *= Maximal.SLOW_DECAY if unsettled else Maximal.DECAY

    def _solve_dual(self, temperature: float) -> None:
        """As `RestrictedDual` does, but where a site's gain is one row of a sparse product."""
        sets, by_customer, count = self._pool.possible, self._pool.possible.T, self._count

        def dual(multipliers: Floats) -> tuple[float, Floats]:
            self._monitor.check()
            gains = sets @ multipliers
            shares = np.exp(np.maximum((gains - gains.max()) / temperature, -NEGLIGIBLE))
            most, opening = gains.max() + temperature * np.log(shares.sum()), shares * (count / shares.sum())
            return float(multipliers.sum() - count * most), 1 - by_customer @ opening

        worth, (steps, rise) = self._worth, Effort.USUAL.value
        strides = worth * (temperature * count / worth.sum())
        self._multipliers = lbfgs(dual, self._multipliers, worth, strides, steps, rise * temperature * count)

    def _price(self, smoothing: float) -> float:
        """Prove a bound for all open land, and renew the pool with the sites that gain most."""
        model, gains = self._model.with_count(self._count), self._pool.sure @ self._multipliers
        cutoff = float(gains.max()) - smoothing * self._scale
        # No site need be found whose gain is small enough to prove the target gap.
        aim = (self._covered * (1 + 0.9 * self._target) - self._constant) / self._count
        tolerance = max(Maximal.TOLERANCE * min(self._gap, 0.1), 0.3 * self._target, Maximal.LEAST_SMOOTHING)
        duals = Duals.of(model, self._multipliers)
        found = lower_bound(model, duals, -max(cutoff, aim), tolerance * self._scale)
        self._prove(bound := float(self._worth.sum()) - found.bound)
        if found.sites.size:
            excess = (found.reduced_costs + cutoff) / self._scale
            fresh = thin_pool(model, found.sites, excess, model.customers.reach, smoothing, self._count)
            self._pool = self._pool.take(np.sort(np.argsort(-gains, kind="stable")[: 2 * self._pool_size]))
            self._add_to_pool(fresh.take(slice(self._pool_size)))
        return bound

    def _shortlist(self) -> tuple[Sets, Annealer, Ints]:
        """The incumbent's sites and then the likeliest, an annealer over them, and the incumbent's rows."""
        gains = self._pool.sure @ self._smooth_multipliers
        size = Annealing.SHORTLIST_PER_FACILITY * self._count + Annealing.SPARE_SHORTLIST
        sets = Sets.join(self._best, self._pool.take(np.argsort(-gains, kind="stable")[:size]))
        # This lies between what a facility covers and what one more would add.
        scale = self._scale * np.sqrt(max(float(gains.max()) / self._scale, 0.01))
        annealer = Annealer(sets.sure, self._worth, scale, self._random, self._monitor)
        return sets, annealer, np.arange(self._count) % sets.sites.size

    def _evolve(self) -> None:
        """Each generation anneals a few fresh plans and recombines them into an elite plan. The last few of
        those are recombined with the incumbent, and then neighbourhoods of that are annealed again."""
        sets, annealer, best = self._shortlist()
        elite: deque[Ints] = deque(maxlen=Annealing.PARENTS - 1)
        idle, patience = 0, min(Annealing.PATIENCE, 2 + self._count // 10)
        while idle < patience and annealer.work < Annealing.ALL_STEPS:
            before = self._covered
            fresh = [annealer.run(best, Annealing.LONG_SWEEPS, afresh=True) for _ in range(Annealing.PARENTS)]
            elite.append(self._recombined(sets, fresh))
            trial = self._recombined(sets, [best, *elite])
            best = trial if self._offer(sets.take(trial)) else best
            for _ in range(self._count // Annealing.NEIGHBOURHOOD):
                trial = annealer.run(best, Annealing.LONG_SWEEPS, moving=Annealing.NEIGHBOURHOOD)
                best = trial if self._offer(sets.take(trial)) else best
            idle = 0 if self._covered > before * (1 + self._target / 10) else idle + 1

    def _recombined(self, sets: Sets, plans: list[Ints]) -> Ints:
        """The best plan that HiGHS finds on the sites of these, or of as many of the best as it can take."""

        def left_out(rows: Ints) -> float:
            return float(np.delete(self._worth, sets.sure[rows].indices).sum())

        plans, count, gap = sorted(plans, key=left_out), self._count, self._target / 10
        for size in range(len(plans), 1, -1):
            sites = np.unique(np.concatenate(plans[:size]))
            rows, _ = choose_most(sets.sure[sites], self._worth, count, gap, self._monitor, Annealing.NODES)
            if rows is not None and len(rows):
                return min(plans[0], np.resize(sites[rows], count), key=left_out)
        return plans[0]

    def _solve_exactly(self) -> bool:
        """Solve over the listed sites that reduced-cost fixing leaves, and say whether the gap is closed."""
        if self._listed is None:
            return False
        gains = self._listed.possible @ self._multipliers
        bounds = self._bound_over(gains, self._count - 1) + gains
        left = self._listed.take(np.flatnonzero(bounds >= self._covered)).undominated()
        rows, bound = choose_most(left.possible, self._worth, self._count, self._target / 2, self._monitor)
        if rows is not None:
            self._offer(left.take(rows))
        self._prove(max(bound, self._covered))
        return self._gap < NO_GAP
