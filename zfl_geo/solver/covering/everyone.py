"""Everyone within reach of few facilities that have no capacity.

Only a few customers decide where the facilities can stand. The search covers the *critical* ones, adds some
of those whom that plan leaves out, and goes again. What is impossible for a few is impossible for all.
"""

import math
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats, Ints
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.solver.covering.coverer import Fit, Watch, costless, too_many, with_reach
from zfl_geo.solver.covering.listing import list_sets
from zfl_geo.solver.covering.prices import fewest_needed
from zfl_geo.solver.covering.programme import choose_all
from zfl_geo.solver.covering.sets import Reach, Sets
from zfl_geo.solver.covering.weighting import Weighting
from zfl_geo.solver.model import Model
from zfl_geo.solver.ragged import Lists, least_of_each
from zfl_geo.solver.spaces.sites import Sites
from zfl_geo.solver.spaces.space import Groups

GROWTH = 0.12  # of the critical customers, at least, where so many are left out
MOST_CRITICAL = 6_000
BRIEF, PATIENT = 60, 1_500  # swaps in vain, before a proof is tried and after it has failed
SWAPS_PER_FACILITY = 20


class Outcome(NamedTuple):
    sites: Sites | None  # that cover the critical customers
    needed: int  # proven


class EveryoneSearch:
    def __init__(self, model: Model, random: np.random.Generator) -> None:
        self._whole, self._random, self._monitor = costless(model), random, model.engine.monitor
        self._critical: Ints = np.empty(0, np.intp)
        self._sites = model.land.no_sites()

    def fit(self, count: int, reach: Floats) -> Fit:
        self._aim_at(reach)
        while len(left_out := self._left_out(self._sites)):
            if self._sites.size < count and (
                more := self._extended(self._sites, left_out[: count - self._sites.size])
            ):
                self._sites = more
                continue
            if not self._learn(left_out):
                return Fit(None)
            sites, needed = self._cover_critical(count, count)
            if sites is None or sites.size > count:
                return Fit(None, needed > count)
            self._sites = sites
        return Fit(self._sites)

    def fewest(self, watch: Watch) -> None:
        self._aim_at(self._whole.customers.reach)
        needed = 0
        while self._learn(self._left_out(self._sites)):
            sites, proven = self._cover_critical(max(needed, self._sites.size), needed)
            if sites is None:
                return
            self._sites, needed = sites, max(needed, proven)
            watch(self._completed(sites), needed)
        # Each plan was only as small as the last, so the last may have room to shrink.
        while self._sites.size > needed and (smaller := self._one_fewer(needed, watch)) is not None:
            watch(smaller, needed)

    def _one_fewer(self, needed: int, watch: Watch) -> Sites | None:
        count, reach = self._sites.size - 1, self._whole.customers.reach
        self._sites = self._sites.take(slice(count))
        draft, impossible = self.fit(count, reach)
        watch(None, count + 1 if impossible else max(needed, self._needed))
        return self._sites if draft is not None else None

    def _aim_at(self, reach: Floats) -> None:
        self._model, self._needed = with_reach(self._whole, reach), 0
        self._reach = Reach(self._model.space)
        lengths = self._model.space.nearest(self._model.existing)[0][:, 0]
        self._wanting = np.isinf(self._model.customers.serving_costs(lengths))
        self._tried = False  # whether the critical customers have been covered at this reach

    def _left_out(self, sites: Sites) -> Ints:
        """Those whom these sites do not reach: the worst off of each facility's first, then at random."""
        customers = self._model.customers
        lengths, nearest = self._model.space.nearest(sites.points)
        lengths, nearest = lengths[:, 0], nearest[:, 0]
        bare = np.flatnonzero(self._wanting & np.isinf(customers.serving_costs(lengths)))
        bare = self._random.permutation(bare)
        excess = lengths[bare] - np.minimum(customers.reach[bare], self._model.space.span)
        worst = least_of_each(nearest[bare], -excess)
        self._worst = len(worst)
        return bare[
            np.append(
                worst[np.argsort(-excess[worst], kind="stable")], np.delete(np.arange(len(bare)), worst)
            )
        ]

    def _extended(self, sites: Sites, left_out: Ints) -> Sites | None:
        """With the land nearest to the worst off, where that reaches them."""
        worst = left_out[: self._worst]
        more, lengths = self._model.space.nearest_land(worst, np.zeros(len(worst)))
        more = more.take((more.plots >= 0) & (lengths <= self._model.customers.reach[worst]))
        extended = Sites.join(sites, more).distinct()
        return extended if extended.size > sites.size else None

    def _completed(self, sites: Sites | None) -> Sites | None:
        while sites is not None and len(left_out := self._left_out(sites)):
            if sites.size > MAX_FACILITIES:
                raise too_many()
            sites = self._extended(sites, left_out)
        return sites

    def _learn(self, left_out: Ints) -> bool:
        """Make some of these critical, and say whether there is anything new to try."""
        if len(left_out) == 0:
            return False
        if not self._tried and np.isin(left_out, self._critical).any():
            return True
        new = left_out[~np.isin(left_out, self._critical)][
            : max(self._worst, int(GROWTH * len(self._critical)))
        ]
        self._critical = np.append(self._critical, new)
        return len(new) > 0 and len(self._critical) <= MOST_CRITICAL

    def _cover_critical(self, enough: int, doubted: int) -> Outcome:
        """With `enough` sites if that can be found, and else with as few as can.

        An integer programme gets the last word only where `enough` is the `doubted` number.
        """
        self._tried = True
        critical = self._critical[self._wanting[self._critical]]
        part = self._model.serving(self._model.customers.take(critical))
        listed = list_sets(part.space)
        if len(np.unique(listed.sure.indices)) < len(critical):
            hopeless = len(np.unique(listed.possible.indices)) < len(critical)
            return Outcome(None, len(self._model.customers) + enough + 1 if hopeless else 0)
        sets = Sets.join(self._reach.of(self._sites, critical), listed)
        rows = self._shrink(sets, np.arange(self._sites.size), enough, BRIEF)
        if len(rows) > enough:
            bound, extras = fewest_needed(listed.possible, len(rows) - 1, self._monitor)
            self._needed = max(self._needed, math.ceil(bound))
            enough = max(enough, self._needed) if enough != doubted else enough
            if self._needed <= enough < len(rows):
                rows = self._shrink(sets, rows, enough, PATIENT)
            if self._needed <= enough == doubted < len(rows):
                hopeful = np.flatnonzero(bound + extras <= enough + 1e-6)
                chosen, proven = choose_all(listed.possible[hopeful], enough, self._monitor)
                self._needed = max(self._needed, int(proven))
                if chosen is not None:
                    rows = self._shrink(sets, self._sites.size + hopeful[chosen], enough, BRIEF)
        return Outcome(self._centred(part, sets.sites.take(rows), critical), self._needed)

    def _shrink(self, sets: Sets, start: Ints, enough: int, patience: int) -> Ints:
        patience += SWAPS_PER_FACILITY * enough
        return Weighting(sets.sure, start, self._random, self._monitor).shrink(enough, patience)

    def _centred(self, part: Model, sites: Sites, critical: Ints) -> Sites:
        """The same cover, from sites that leave the most room for other customers."""
        owners = self._model.space.nearest(sites.points)[1][critical, 0]
        lists = Lists.grouped(owners, sites.size)
        busy = lists.counts > 0
        groups = Groups(Lists.packed(lists.members, lists.counts[busy]), np.zeros(len(owners)))
        centred = part.space.centred(groups, sites.take(busy)).distinct()
        lengths = self._model.space.nearest(centred.points)[0][critical, 0]
        return centred if np.isfinite(part.customers.serving_costs(lengths)).all() else sites
