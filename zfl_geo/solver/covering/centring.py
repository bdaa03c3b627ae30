"""Cooper's method for the longest trip: each facility goes to the middle of its customers, repeatedly."""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.ragged import Lists

FIRST_WATCHED, MORE_WATCHED, MOST_WIDENINGS = 4_000, 500, 4
MOST_MOVES, LEAST_GAIN = 10, 0.002  # of the longest trip
PRECISION = 1e-4
OUTER = 0.5  # of a facility's longest trip: nearer customers have no say in where its middle is


class Centring:
    """It watches a sample of the customers, and adds those who turn out to be worse off."""

    def __init__(self, customers: int, random: np.random.Generator) -> None:
        self._watched = random.random(customers) < FIRST_WATCHED / customers

    def run(self, model: Model, wanting: Bools, sites: Sites) -> Sites:
        if not model.space.is_continuous or sites.size == 0 or not wanting.any():
            return sites
        self._watched[wanting.argmax()] = True
        for _ in range(MOST_WIDENINGS):
            sites, worst = _centred(model.serving(model.customers.take(self._watched & wanting)), sites)
            if self._watched.all():
                break
            excess = np.where(wanting & ~self._watched, _excess(model, sites)[0], -np.inf)
            if len(missed := np.flatnonzero(excess > max(worst, 0))) == 0:
                break
            self._watched[missed[np.argsort(-excess[missed], kind="stable")[:MORE_WATCHED]]] = True
        return sites


def _centred(model: Model, sites: Sites) -> tuple[Sites, float]:
    """The sites, and how far the worst-off customer is beyond its reach."""
    excess, lengths, nearest = _excess(model, sites)
    for _ in range(MOST_MOVES):
        model.engine.monitor.check()
        worst = np.full(sites.size, -np.inf)
        np.maximum.at(worst, nearest, excess)
        longest = np.zeros(sites.size)
        np.maximum.at(longest, nearest, lengths)
        lists = Lists.grouped(np.where(excess >= (worst - OUTER * longest)[nearest], nearest, -1), sites.size)
        busy = lists.counts > 0
        free = busy & (sites.plots < len(model.space.land))
        if not free.any():
            break
        members = Lists.packed(lists.rows(free).flat(), lists.counts[free])
        moved = Sites.join(
            model.space.centred(members, sites.take(free), PRECISION), sites.take(busy & ~free)
        )
        after = _excess(model, moved)
        gain = excess.max() - after[0].max()
        if gain < 0:  # a middle that overshot; half of the customers were not asked
            break
        sites, (excess, lengths, nearest) = moved, after
        if gain <= LEAST_GAIN * lengths.max():
            break
    return sites, float(excess.max())


def _excess(model: Model, sites: Sites) -> tuple[Floats, Floats, Ints]:
    lengths, nearest = model.space.nearest(sites.points)
    return lengths[:, 0] - model.customers.reach, lengths[:, 0], nearest[:, 0]
