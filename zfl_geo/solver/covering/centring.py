"""Cooper's alternating method (Cooper, 1964) for the p-centre problem.

Each customer goes to its nearest facility, which moves to the site x that minimises max_j d(x, a_j) − r_j
over its customers, where r_j is the reach.
"""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.covering.parameters import Centring
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.numerics.ragged import Lists


class Centrer:
    """It works on a sample of the customers, and adds those who turn out to be worse off."""

    def __init__(self, customers: int, random: np.random.Generator) -> None:
        self._sampled = random.random(customers) < Centring.SAMPLE / customers

    def run(self, model: Model, required: Bools, sites: Sites) -> Sites:
        if not model.space.is_continuous or sites.size == 0 or not required.any():
            return sites
        self._sampled[required.argmax()] = True
        for _ in range(Centring.PASSES):
            sites, worst = _centred(model.serving(model.customers.take(self._sampled & required)), sites)
            if self._sampled.all():
                break
            excess = np.where(required & ~self._sampled, _excess(model, sites)[0], -np.inf)
            if len(missed := np.flatnonzero(excess > max(worst, 0))) == 0:
                break
            self._sampled[missed[np.argsort(-excess[missed], kind="stable")[: Centring.ADDED]]] = True
        return sites


def _centred(model: Model, sites: Sites) -> tuple[Sites, float]:
    """The sites, and how far the worst-off customer is beyond its reach."""
    excess, lengths, nearest = _excess(model, sites)
    for _ in range(Centring.MOVES):
        model.engine.monitor.check()
        worst, longest = np.full(sites.size, -np.inf), np.zeros(sites.size)
        np.maximum.at(worst, nearest, excess)
        np.maximum.at(longest, nearest, lengths)
        is_outer = excess >= (worst - Centring.OUTER * longest)[nearest]
        lists = Lists.grouped(np.where(is_outer, nearest, -1), sites.size)
        busy = lists.counts > 0
        free = busy & (sites.plots < len(model.space.land))
        if not free.any():
            break
        members = Lists.packed(lists.rows(free).flat(), lists.counts[free])
        centred = model.space.centred(members, sites.take(free), Centring.PRECISION)
        moved = Sites.join(centred, sites.take(busy & ~free))
        after = _excess(model, moved)
        gain = excess.max() - after[0].max()
        if gain < 0:  # a centre has moved too far from the customers who were ignored
            break
        sites, (excess, lengths, nearest) = moved, after
        if gain <= Centring.LEAST_GAIN * lengths.max():
            break
    return sites, float(excess.max())


def _excess(model: Model, sites: Sites) -> tuple[Floats, Floats, Ints]:
    lengths, nearest = model.space.nearest(sites.points)
    return lengths[:, 0] - model.customers.reach, lengths[:, 0], nearest[:, 0]
