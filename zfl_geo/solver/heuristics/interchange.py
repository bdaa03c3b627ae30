"""Fast interchange (Whitaker, 1983) over a pool of sites: swap one in for a facility, add one, or drop one.

From each customer's two cheapest facilities, swapping site s in for facility f saves

    gain(s) − loss(f) + overlap(s, f)

and the overlap is 0 unless the two are near (Resende and Werneck, 2007). Each pass makes many moves.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.solver.allocation import TwoCheapest
from zfl_geo.solver.allocation.plan import LEAST_GAIN
from zfl_geo.solver.heuristics.parameters import Interchange
from zfl_geo.solver.model import Model, Pairs, Sites
from zfl_geo.solver.model.rows import Rows
from zfl_geo.solver.numerics.dominance import row
from zfl_geo.solver.numerics.ragged import Lists, first_least, sum_rows, totals_by

NONE, IDLEST = -1, -2


def interchange(model: Model, sites: Sites, pool: Sites) -> Sites:
    """Make every move that saves, until none does. Capacities are not considered."""
    if sites.size == 0 or pool.size == 0:
        return sites
    pool = pool.distinct()  # or one pass could add a candidate twice
    ranking = TwoCheapest.of(model, model.land.facilities(sites))
    # Listed once. As the plan changes some pairs go missing, which only understates savings.
    pairs = model.space.pairs(model.land.facilities(pool), ranking.second_cost)
    for _ in range(Interchange.PASSES):
        model.engine.monitor.check()
        savings = _Savings(model, sites, ranking, pool, pairs)
        added, dropped = _independent_moves(savings, model.rows)
        if not added and not dropped:
            break
        kept = sites.take(np.delete(np.arange(sites.size), dropped))
        sites = Sites.join(kept, pool.take(np.array(added, int)))
        if sites.size == 0:
            break
        ranking = TwoCheapest.of(model, model.land.facilities(sites))
    return sites


class _Savings:
    """What each move would save."""

    def __init__(self, model: Model, sites: Sites, ranking: TwoCheapest, pool: Sites, pairs: Pairs) -> None:
        land, (members, starts, counts) = model.land, pairs.lists
        current, fixed_costs = ranking.cost[members], land.costs[sites.plots]
        self.least_saving = LEAST_GAIN * (ranking.cost.sum() + np.abs(fixed_costs).sum())
        self.gains = sum_rows(np.maximum(current - pairs.costs, 0.0), counts) - land.costs[pool.plots]
        self.gains[~land.are_vacant(pool, sites)] = -np.inf
        self.losses = totals_by(ranking.first, ranking.second_cost - ranking.cost, sites.size) - fixed_costs
        # What a facility's customers would get back from the new site, were that facility dropped.
        rescued = np.maximum(ranking.second_cost[members] - np.maximum(pairs.costs, current), 0.0)
        layout = ranking.first[members], np.append(starts, len(members))
        self._overlaps = csr_matrix((rescued, *layout), (pool.size, sites.size))
        self._overlaps.sum_duplicates()
        # What adding each site or NONE, and dropping each facility or NONE, does to the rows.
        self.excesses = model.rows.excesses(sites.plots)
        self.added, self.dropped = (
            np.pad(model.rows.coefficients[:, each.plots], [(0, 0), (0, 1)]) for each in (pool, sites)
        )
        self._ranking, self._customers = ranking, Lists.grouped(ranking.first, sites.size)

    def saving_moves(self) -> Iterator[tuple[int, int]]:
        """(site to add, facility to drop), best first. Either may be NONE; IDLEST is the one least missed."""
        overlaps, every_site = self._overlaps, np.arange(len(self.gains))
        near = np.flatnonzero(np.diff(overlaps.indptr))
        net_losses = self.losses[overlaps.indices] - overlaps.data
        best = first_least(net_losses, np.diff(overlaps.indptr)[near])
        moves = [
            (self.gains[near] - net_losses[best], near, overlaps.indices[best]),
            (self.gains - self.losses.min(), every_site, np.full(len(every_site), IDLEST)),
            (self.gains, every_site, np.full(len(every_site), NONE)),
            (-self.losses, np.full(len(self.losses), NONE), np.arange(len(self.losses))),
        ]
        if len(self.excesses):  # the best facility to drop is the best of those that leave the rows kept
            excesses = self.excesses[:, None, None] + self.added[:, :-1, None] - self.dropped[:, None, :-1]
            net_losses = np.where((excesses <= 0).all(axis=0), self.losses - overlaps.toarray(), np.inf)
            moves[:2] = [(self.gains - net_losses.min(axis=1), every_site, net_losses.argmin(axis=1))]
        savings, additions, removals = (np.concatenate(column) for column in zip(*moves, strict=True))
        order = np.flatnonzero(savings > self.least_saving)
        order = order[np.argsort(-savings[order], kind="stable")]
        return zip(additions[order].tolist(), removals[order].tolist(), strict=True)

    def rivals(self, site: int) -> set[int]:
        """The facilities whose customers a site could take."""
        return set() if site == NONE else set(row(self._overlaps, site).tolist())

    def heirs(self, facility: int) -> set[int]:
        """The facilities that would take a facility's customers."""
        if facility == NONE:
            return set()
        return set(self._ranking.second[self._customers.rows(slice(facility, facility + 1)).flat()].tolist())


def _independent_moves(moves: _Savings, rows: Rows) -> tuple[list[int], list[int]]:
    """The sites to add and the facilities to drop, in moves that leave each other's savings intact."""
    added: list[int] = []
    dropped: list[int] = []
    involved: set[int] = set()
    by_loss, excesses = np.argsort(-moves.losses, kind="stable").tolist(), moves.excesses
    for addition, removal in moves.saving_moves():
        if removal == IDLEST:
            while by_loss and by_loss[-1] in involved:
                by_loss.pop()
            if not by_loss or moves.gains[addition] - moves.losses[by_loss[-1]] <= moves.least_saving:
                continue
            removal = by_loss[-1]
        count = len(moves.losses) + len(added) - len(dropped) + (addition != NONE) - (removal != NONE)
        if removal in involved or addition in added or not rows.min_count <= count <= rows.max_count:
            continue
        if ((after := excesses + moves.added[:, addition] - moves.dropped[:, removal]) > 0).any():
            continue
        rivals = moves.rivals(addition)
        if not involved.isdisjoint(rivals) or not (heirs := moves.heirs(removal)).isdisjoint(dropped):
            continue
        added += [addition] if addition != NONE else []
        dropped += [removal] if removal != NONE else []
        involved |= (rivals | heirs | {removal}) - {NONE}
        excesses = after
    return added, dropped
