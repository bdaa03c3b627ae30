"""Separation of the capacity cuts of `knapsack/cuts.py`: finding sets of customers that the relaxed solution
serves with too few facilities. Sites that share customers are clustered, and each cluster's own are tried."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.sparse import csr_matrix
from scipy.spatial.distance import squareform

from zfl_geo.arrays import Bools, Ints
from zfl_geo.solver.knapsack.continuous import Knapsack
from zfl_geo.solver.knapsack.cuts import Cuts, free_load, remainder
from zfl_geo.solver.lagrangian.parameters import Separation
from zfl_geo.solver.lagrangian.restricted_dual import Relaxed, RestrictedDual

MOST_CELLS = 4_000_000  # sites × customers


class Found(NamedTuple):
    score: float
    members: Bools
    capacity: float


class Separator:
    def __init__(self, dual: RestrictedDual, relaxed: Relaxed) -> None:
        self._model = model = dual.model
        rows = np.argsort(-relaxed.opening, kind="stable")[: MOST_CELLS // len(model.customers)]
        rows = rows[relaxed.opening[rows] > Separation.LEAST_OPENING]
        existing = np.arange(model.existing.size)
        self._opening = opening = np.append(relaxed.opening[rows], np.ones(len(existing)))
        rows = np.append(rows, relaxed.pool.size + existing)
        self._capacities, self._demands = dual.facilities.capacities[rows], model.customers.demands
        dense = dual.perturbed_shares(relaxed, rows)
        # The dual is solved only roughly, so all but those who pay their penalty are scaled to 1.
        served = (opening[:, None] * dense).sum(axis=0)
        self._known = (served > 0) & (self._demands > 0)
        required = relaxed.duals.multipliers < (1 - 10 * Separation.NOISE) * model.customers.penalties
        self._shares = dense / np.where(required & self._known, served, np.maximum(served, 1.0))
        self._flows = opening[:, None] * self._shares

    def added_to(self, knapsack: Knapsack) -> Knapsack:
        """With the most violated new cuts that can be made to nest with its own."""
        trials = ((group, capacity) for group in self._groups() for capacity in self._capacities_of(group))
        found = [best for trial in trials if (best := self._best_from(*trial))]
        used = np.zeros(len(self._demands), bool)
        for candidate in sorted(found, key=lambda each: -each.score):
            self._model.engine.monitor.check()
            if (candidate.members & used).sum() > candidate.members.sum() / 2:
                continue
            nested = self._nested(candidate, knapsack.cuts)
            if nested and not (knapsack.cuts.sets == nested.members).all(axis=1).any():
                knapsack, used = knapsack.with_cut(nested.members, nested.capacity), used | nested.members
        return knapsack

    def _groups(self) -> Iterator[Ints]:
        """Sites that share customers, from pairs of near copies up to all of them."""
        if len(self._opening) < 2:
            yield np.arange(len(self._opening))
            return
        rooted = csr_matrix(np.sqrt(self._shares * self._demands))
        shared = (rooted @ rooted.T).toarray()
        sizes = np.sqrt(np.maximum(np.diag(shared), 1e-300))
        unlike = squareform(np.maximum(1 - shared / sizes / sizes[:, None], 0), checks=False)
        seen = set()
        for method in ("average", "single"):
            groups = [[site] for site in range(len(sizes))]
            for first, second, *_ in linkage(unlike, method).astype(int):
                groups.append(sorted(groups[first] + groups[second]))
                if self._opening[groups[-1]].sum() > 0.8 and tuple(groups[-1]) not in seen:
                    seen.add(tuple(groups[-1]))
                    yield np.array(groups[-1])

    def _capacities_of(self, group: Ints) -> list[float]:
        """The largest, and where there are sizes the next largest too."""
        capacities = np.unique(self._capacities[group])[::-1]
        capacities = capacities[np.isfinite(capacities) & (capacities > 0)]
        return capacities[: min(self._model.land.size_count, Separation.CAPACITIES)].tolist()

    def _best_from(self, group: Ints, capacity: float) -> Found | None:
        self._model.engine.monitor.check()
        best = None
        for _ in range(Separation.REFINEMENTS):
            foreign = 1 - self._flows[group].sum(axis=0)
            order = np.flatnonzero((foreign < Separation.FOREIGN_SHARE) & self._known)
            order = order[np.argsort(foreign[order], kind="stable")]
            found = self._best_prefix(np.empty(0, np.intp), order, capacity)
            if found is None or (best is not None and found.score <= best.score):
                break
            best, load = found, self._demands[found.members]
            free = free_load(self._capacities, load.sum(), capacity)
            group = np.flatnonzero((self._shares[:, found.members] * load).sum(axis=1) > free)
        return best

    def _best_prefix(self, core: Ints, order: Ints, capacity: float) -> Found | None:
        """Of the sets made of the core and the first few of `order`, the shortest of facilities."""
        customers = np.append(core, order)
        if len(customers) == 0:
            return None
        shares = self._shares[:, customers]
        near = np.flatnonzero(shares.any(axis=1))
        totals = np.cumsum(self._demands[customers])
        first = max(int(np.searchsorted(totals, capacity * (1 + Separation.LEAST_REMAINDER))), len(core) - 1)
        loads = np.cumsum(shares[near] * self._demands[customers], axis=1)[:, first:]
        totals = totals[first:]
        rests = remainder(totals, capacity)
        held, kinds = np.unique(np.maximum(self._capacities[near], capacity), return_inverse=True)
        free = free_load(held[:, None], totals, capacity)[kinds]
        beyond = (self._opening[near, None] * np.maximum(loads - free, 0)).sum(axis=0)
        shortages = (beyond - (totals - rests) * (1 - rests / capacity)) / rests
        # A tiny remainder is cheap to serve from afar, so its shortage is worth less.
        matters = (shortages > Separation.LEAST_VIOLATION) & (rests > Separation.LEAST_REMAINDER * capacity)
        scores = np.where(matters, shortages, 0) * np.sqrt(rests / capacity)
        if not scores.any():
            return None
        members = np.zeros(len(self._demands), bool)
        members[customers[: first + scores.argmax() + 1]] = True
        return Found(float(scores.max()), members, capacity)

    def _nested(self, candidate: Found, cuts: Cuts) -> Found | None:
        """The candidate, trimmed or filled out until it crosses none of the sets."""
        members = candidate.members
        for other in cuts.sets:
            shared, own, theirs = (members & other).sum(), members.sum(), other.sum()
            if 0 < shared < min(own, theirs):
                repairs = members & ~other, members | other, members & other
                members = repairs[int(np.argmin([shared, theirs - shared, own - shared]))]
        if members is candidate.members:
            return candidate
        shared = (cuts.sets & members).sum(axis=1)
        if ((shared > 0) & (shared < np.minimum(cuts.sets.sum(axis=1), members.sum()))).any():
            return None
        return self._best_prefix(np.flatnonzero(members), np.empty(0, np.intp), candidate.capacity)
