"""A site's gain under a capacity Q: the continuous knapsack problem, solved greedily (Dantzig, 1957).

    maximise Σ_j (λ_j − c_j) x_j  such that  Σ_j q_j x_j ≤ Q  and  0 ≤ x_j ≤ 1

Each cut charges its multiplier on the load that the site takes from the cut's set beyond the remainder. The
sets are nested or apart, so the greedy choice is still optimal.

A least load L is relaxed in the same way. Every plan has Σ max(load, L) ≤ D over its facilities, where D is
all the demand, so a site is charged for its load beyond L as if by a cut on all customers.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.knapsack.binary import fill_whole
from zfl_geo.solver.knapsack.cuts import Cuts
from zfl_geo.solver.numerics.ragged import Lists, sum_rows, totals_by

MANY = 60  # customers in a list, from which one solution of the dual is near enough for all four corners


class Filling(NamedTuple):
    gains: Floats  # of each row
    taken: Floats  # the share of each entry
    beyond: Floats  # (rows, cuts) loads past what each cut leaves free; then past any least load


class Charges(NamedTuple):
    """A solution of the knapsack's dual. A row gains its refund, and what is left of each margin after the
    charge. Any charges overstate the gain, so neither rounding nor a rough choice can make a bound false."""

    by_slot: Floats  # (rows, cuts + 1) on a unit of demand, by the customer's smallest cut
    cut_refunds: Floats
    refunds: Floats  # the cuts', the least load's and the capacity's
    free_loads: Floats  # (rows, cuts)


@dataclass(frozen=True)
class Knapsack:
    """Its methods take packed lists of customers, a list for each site, and each one's margin, λ − c."""

    demands: Floats
    cuts: Cuts
    cut_multipliers: Floats  # on each unit of load beyond a cut's remainder
    min_load: float = 0.0
    load_multiplier: float = 0.0  # on each unit of load beyond that
    whole: bool = False  # customers cannot be split

    @classmethod
    def plain(cls, demands: Floats, min_load: float = 0.0) -> "Knapsack":
        return cls(demands, Cuts.none(len(demands)), np.empty(0), min_load)

    @property
    def refund(self) -> float:
        """The most that the facilities of any plan are charged for the cuts."""
        return float((self.cut_multipliers * self.cuts.allowed).sum())

    @property
    def scaled_multipliers(self) -> Floats:
        """About what each cut adds to the worth of one more facility."""
        return self.cut_multipliers * self.cuts.remainders

    def with_cut(self, members: Bools, capacity: float) -> "Knapsack":
        cuts, order = self.cuts.adding(members, float(self.demands[members].sum()), capacity)
        return replace(self, cuts=cuts, cut_multipliers=np.append(self.cut_multipliers, 0.0)[order])

    def keeping(self, kept: Bools) -> "Knapsack":
        return replace(self, cuts=self.cuts.take(kept), cut_multipliers=self.cut_multipliers[kept])

    def over(self, customers: Ints, demands: Floats) -> "Knapsack":
        """For other customers, each part of the one at its index, or of none at -1."""
        return replace(self, demands=demands, cuts=self.cuts.over(customers))

    def gains(self, members: Ints, counts: Ints, margins: Floats, capacities: Floats) -> Floats:
        return self.fill(members, counts, margins, capacities).gains

    def corner_gains(self, members: Ints, counts: Ints, corners: list[Floats], capacities: Floats) -> Floats:
        """(rows, corners). Where the customers are many, the middle's charges serve for every corner."""
        if len(members) < MANY * len(counts) or self.whole:
            return np.column_stack([self.gains(members, counts, margins, capacities) for margins in corners])
        demands, slots = self.demands.take(members), self._slots(members, counts)
        middle = (corners[0] + corners[-1]) / 2
        paying = np.flatnonzero((middle > 0) & (demands > 0))
        lots = _Lots(slots[paying], demands[paying], middle[paying])
        charges = self._charges(lots, capacities, np.full(len(counts), self.min_load))
        paid = charges.by_slot.take(slots) * demands
        left = [sum_rows(np.maximum(margins - paid, 0.0), counts) for margins in corners]
        return np.column_stack(left) + charges.refunds[:, None]

    def fill(
        self,
        members: Ints,
        counts: Ints,
        margins: Floats,
        capacities: Floats,
        min_loads: Floats | None = None,
    ) -> Filling:
        """By default each row has the least load of a new facility."""
        min_loads = np.full(len(counts), self.min_load) if min_loads is None else min_loads
        taken, paying = np.zeros(len(margins)), np.flatnonzero(margins > 0)
        counts = np.diff(np.searchsorted(paying, np.cumsum(counts)), prepend=0)
        members, margins = members.take(paying), margins.take(paying)
        demands, slots = self.demands.take(members), self._slots(members, counts)
        lots = _Lots(slots, demands, margins)
        charges = self._charges(lots, capacities, min_loads)
        left = margins - charges.by_slot.take(slots) * demands
        gains, loads = sum_rows(np.maximum(left, 0.0), counts) + charges.refunds, lots.loads()
        if self.whole:
            left += np.repeat(charges.by_slot[:, -1], counts) * demands
            limits = capacities, min_loads, self.load_multiplier
            whole_gains, chosen = fill_whole(left, demands, counts, *limits)
            lower = whole_gains + charges.cut_refunds < gains * (1 - 1e-12)
            gains = np.where(lower, whole_gains + charges.cut_refunds, gains)
            loads = np.where(np.repeat(lower, counts), chosen * demands, loads)
        taken[paying] = np.divide(loads, demands, out=np.ones(len(loads)), where=demands > 0)
        beyond = self._beyond(slots, loads, charges.free_loads)
        if self.min_load:
            beyond = np.column_stack([beyond, np.maximum(sum_rows(loads, counts) - min_loads, 0.0)])
        return Filling(gains, taken, beyond)

    def _slots(self, members: Ints, counts: Ints) -> Ints:
        """Each entry's row and smallest cut, as one number."""
        slots = np.repeat(np.arange(len(counts)) * (len(self.cuts) + 1), counts)
        return slots + self.cuts.homes.take(members) if len(self.cuts) else slots

    def _beyond(self, slots: Ints, loads: Floats, free: Floats) -> Floats:
        cuts, size = self.cuts, len(free)
        if len(cuts) == 0:
            return np.empty((size, 0))
        by_home = totals_by(slots, loads, size * (len(cuts) + 1)).reshape(size, len(cuts) + 1)
        return np.maximum(cuts.summed_outward(by_home) - free, 0.0)

    def _charges(self, lots: "_Lots", capacities: Floats, min_loads: Floats) -> Charges:
        """The best lots fill each cut's remainder from the innermost out, the least load and the capacity."""
        cuts, size = self.cuts, len(capacities)
        thresholds, by_slot = np.zeros((2, size, len(cuts) + 1))
        free = cuts.free_loads(capacities) if len(cuts) else np.empty((size, 0))
        binding = (self._beyond(lots.slots, lots.amounts, free) > 0) & (self.cut_multipliers > 0)
        for level, holders in cuts.levels:
            rows, columns = np.nonzero(binding[:, level])
            if len(rows):
                queues, cut = np.full(thresholds.shape, -1), level[columns]
                queues[rows, cut] = np.arange(len(rows))
                thresholds[rows, cut] = lots.charge(
                    queues[:, holders], free[rows, cut], self.cut_multipliers[cut]
                )

        def charge_beyond(limits: Floats, multiplier: float) -> Floats:
            loads = totals_by(lots.slots, lots.amounts, by_slot.size).reshape(by_slot.shape).sum(axis=1)
            prices = np.zeros(size)
            if (over := loads > limits).any():
                by_row = np.where(over, np.cumsum(over) - 1, -1).repeat(len(cuts) + 1)
                prices[over] = lots.charge(by_row, limits[over], np.full(over.sum(), multiplier))
            return prices

        at_min_load = charge_beyond(min_loads, self.load_multiplier) if self.load_multiplier else 0.0
        prices = charge_beyond(capacities, np.inf)
        own = np.clip(at_min_load - prices, 0, self.load_multiplier)
        by_slot[:, -1], refunds = prices + own, np.zeros(size)
        by_limits = own * min_loads + prices * np.where(prices > 0, capacities, 0.0)
        for level, _ in reversed(cuts.levels):
            outer = by_slot[:, cuts.parents[level]]
            own = np.clip(thresholds[:, level] - outer, 0, self.cut_multipliers[level])
            by_slot[:, level] = outer + own
            refunds += (own * free[:, level]).sum(axis=1)
        return Charges(by_slot, refunds, refunds + by_limits, free)


class _Lots:
    """The entries' demand, with what a unit of it still earns. A limit can part an entry into two lots."""

    def __init__(self, slots: Ints, demands: Floats, margins: Floats) -> None:
        self.slots, self.amounts = slots, demands.copy()
        self._ratios = np.divide(margins, demands, out=np.zeros(len(demands)), where=demands > 0)
        self._size, self._parted = len(slots), np.empty(0, np.intp)

    def loads(self) -> Floats:
        """What is left of each entry."""
        loads = self.amounts[: self._size].copy()
        np.add.at(loads, self._parted, self.amounts[self._size :])
        return loads

    def charge(self, queue_by_slot: Ints, limits: Floats, multipliers: Floats) -> Floats:
        """In each queue the best lots go free up to its limit, and the rest pay its multiplier, or drop out.
        Returns what a unit earns at each limit, or 0 where that is not reached. No queue may be empty."""
        queue = queue_by_slot.take(self.slots)
        lots = np.flatnonzero(queue >= 0)
        lots = lots[np.argsort(-self._ratios[lots])]
        order, starts, counts = Lists.grouped(queue[lots], len(limits))
        lots = lots[order]
        amounts, ratios = self.amounts[lots], self._ratios[lots]
        before = np.cumsum(amounts) - amounts
        room = np.repeat(limits + before[starts], counts) - before
        last = starts + np.add.reduceat(room >= 0, starts, dtype=np.intp) - 1
        free, reached = np.minimum(room[last], amounts[last]), room[last] <= amounts[last]
        left = ratios[last] - multipliers
        rest = np.where(left > 0, amounts[last] - free, 0.0)
        thresholds = np.where(reached, np.maximum(ratios[last], 0.0), 0.0)
        paying = np.flatnonzero(room < 0)
        ratios = ratios[paying] - np.repeat(multipliers, starts + counts - 1 - last)
        self._ratios[lots[paying]], self.amounts[lots[paying[ratios <= 0]]] = ratios, 0.0
        self.amounts[lots[last]] = free
        if (parted := np.flatnonzero(rest > 0)).size:
            lots = lots[last[parted]]
            parents = np.append(0, self._parted)[np.maximum(lots - self._size + 1, 0)]
            self._parted = np.append(self._parted, np.where(lots < self._size, lots, parents))
            self.slots = np.append(self.slots, self.slots[lots])
            self.amounts = np.append(self.amounts, rest[parted])
            self._ratios = np.append(self._ratios, left[parted])
        return thresholds
