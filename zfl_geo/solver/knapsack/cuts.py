"""Capacity cuts by mixed-integer rounding, which say that facilities come whole.

A set of customers with demand D needs k = ⌈D / Q⌉ facilities of capacity Q, of which the last takes only
the remainder r = D − (k − 1) Q. So in every plan, the loads that such facilities take from the set beyond
r add up to at most (k − 1)(Q − r). Fractions of full facilities break that, and are charged for it.

A roomier facility counts as several: it may take r free of each Q that it holds. The rule stands because
the load beyond that is superadditive, as in mixed-integer rounding.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Cuts:
    """Any two sets are nested or apart, and each comes before those that hold it."""

    sets: Bools  # (c, n)
    totals: Floats  # D
    capacities: Floats  # Q

    @classmethod
    def none(cls, customers: int) -> "Cuts":
        return cls(np.empty((0, customers), bool), np.empty(0), np.empty(0))

    def __len__(self) -> int:
        return len(self.totals)

    def take(self, chosen: Ints | Bools) -> "Cuts":
        return Cuts(self.sets[chosen], self.totals[chosen], self.capacities[chosen])

    def adding(self, members: Bools, total: float, capacity: float) -> tuple["Cuts", Ints]:
        """Also gives where each cut stood before; the new one stood last."""
        sets, totals = np.vstack([self.sets, members]), np.append(self.totals, total)
        cuts = Cuts(sets, totals, np.append(self.capacities, capacity))
        order = np.argsort(cuts.sets.sum(axis=1), kind="stable")
        return cuts.take(order), order

    def over(self, customers: Ints) -> "Cuts":
        """For other customers, each part of the one at its index, or of none at -1."""
        return replace(self, sets=self.sets[:, customers] & (customers >= 0))

    @cached_property
    def remainders(self) -> Floats:
        return remainder(self.totals, self.capacities)

    def free_loads(self, capacities: Floats) -> Floats:
        """(facilities, c) what each may take from each set with no charge."""
        return free_load(capacities[:, None], self.totals, self.capacities)

    @property
    def allowed(self) -> Floats:
        """(k − 1)(Q − r)."""
        return (self.totals - self.remainders) * (1 - self.remainders / self.capacities)

    @cached_property
    def homes(self) -> Ints:
        """Each customer's smallest set, or the number of sets."""
        return np.vstack([self.sets, np.ones(self.sets.shape[1], bool)]).argmax(axis=0)

    @cached_property
    def parents(self) -> Ints:
        """The next set that holds each, or the number of sets."""
        holds = np.tril(self.sets[:, self.sets.argmax(axis=1)], -1)
        return np.vstack([holds, np.ones(len(self), bool)]).argmax(axis=0)

    @cached_property
    def levels(self) -> list[tuple[Ints, Ints]]:
        """From the innermost out: some sets that are apart, and the one of them that holds each set, or -1.
        The last entry is for customers in none."""
        heights = np.zeros(len(self) + 1, np.intp)
        for cut, parent in enumerate(self.parents):
            heights[parent] = max(heights[parent], heights[cut] + 1)
        levels: list[tuple[Ints, Ints]] = []
        for height in range(heights[-1]):
            holders = np.full(len(self) + 1, -1)
            for cut in reversed(range(len(self))):
                holders[cut] = cut if heights[cut] == height else holders[self.parents[cut]]
            levels.append((np.flatnonzero(heights[:-1] == height), holders))
        return levels

    def summed_inward(self, values: Floats) -> Floats:
        """For each customer, the sum of the values of its sets."""
        sums = np.append(values, 0.0)
        for cuts, _ in reversed(self.levels):
            sums[cuts] += sums[self.parents[cuts]]
        return sums[self.homes]

    def summed_outward(self, own: Floats) -> Floats:
        """(…, c) totals of each set, from (…, c + 1) totals by home, which are overwritten."""
        for cut, parent in enumerate(self.parents):
            own[..., parent] += own[..., cut]
        return own[..., :-1]


def free_load(held: Floats, totals: Floats, capacities: Floats | float) -> Floats:
    """For a facility that holds this much."""
    rests, held = remainder(totals, capacities), np.clip(held, capacities, np.maximum(totals, capacities))
    wholes = np.floor(held / capacities)
    return wholes * rests + np.clip(held - wholes * capacities, 0.0, rests)


def remainder(totals: Floats, capacities: Floats | float) -> Floats:
    return totals - (np.ceil(totals / capacities) - 1) * capacities
