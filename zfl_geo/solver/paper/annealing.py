"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi, 1983), which is the source paper's baseline.

One facility moves at a time, and a rise Δ in the cost is accepted with the probability exp(−Δ / T).
"""

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.allocation import Incumbent, allocate
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.paper.cooper import random_sites
from zfl_geo.solver.paper.parameters import Cooling
from zfl_geo.solver.settings import Settings
from zfl_geo.solver.solution import Step
from zfl_geo.solver.spaces.surface.space import SurfaceSpace


def anneal(model: Model, count: int, settings: Settings, incumbent: Incumbent) -> float:
    """Returns the least cost that was met."""
    random = np.random.default_rng([settings.seed, count])
    plan = allocate(model, random_sites(model, count, random))
    history: list[Step] = []
    walk = _Walk(model, plan.sites) if count else None
    timed = settings.time_limit is not None and model.min_count == model.max_count
    least = plan.cost
    for stage in range(Cooling.STAGES + 1):
        incumbent.note(plan, history)
        if incumbent.offer(plan):
            incumbent.history = history
        least = min(least, plan.cost)
        if walk is None or stage == Cooling.STAGES:
            break
        incumbent.monitor.check()
        cooled = stage / (Cooling.STAGES - 1)
        temperature = Cooling.HOT * (Cooling.COLD / Cooling.HOT) ** cooled * least / count
        step = Cooling.LONG_STEP * (Cooling.SHORT_STEP / Cooling.LONG_STEP) ** cooled * walk.mean_distance()
        sweeps, deadline = 0, incumbent.monitor.time_limit * (stage + 1) / (Cooling.STAGES + 1)
        while incumbent.monitor.seconds < deadline if timed else sweeps < Cooling.SWEEPS:
            incumbent.monitor.check()
            walk.sweep(random, temperature, step)
            sweeps += 1
        plan = allocate(model, Sites(walk.points.copy(), walk.plots.copy()))
    return least


class _Walk:
    """A plan that knows each customer's two nearest facilities, so that a move is evaluated in one pass."""

    def __init__(self, model: Model, sites: Sites) -> None:
        assert isinstance(model.space, SurfaceSpace), "steps are taken in coordinates"
        assert not model.land.unit_costs.any(), "customers are ranked by distance alone"
        self.model, self.land, self.metric = model, model.space.land, model.space.metric
        self.points, self.plots = sites.points.copy(), sites.plots.copy()
        self.sites = self.metric.at(self.points).copy()  # as the metric takes them, which is slow to work out
        self.everyone = np.arange(len(model.customers))
        self.lengths, self.nearest = (array.T.copy() for array in model.space.nearest(self.points, 2))
        self.transport = self._transport(self.lengths[0])

    def mean_distance(self) -> float:
        return self.transport / (float(self.model.customers.weights.sum()) or 1.0)

    def sweep(self, random: np.random.Generator, temperature: float, step: float) -> None:
        """Try one move for each facility. Finding the zones of all the targets at once saves much time."""
        count, customers = len(self.plots), self.model.customers
        nearby = self.points + step * random.exponential(size=(count, 1)) * random.normal(size=(count, 2))
        afar = customers.points[random.integers(len(customers), size=count)]
        targets = np.where(random.random((count, 1)) < Cooling.JUMP_SHARE, afar, nearby)
        plots, sites = self.land.locate(targets), self.metric.at(targets)
        for facility in np.flatnonzero(plots >= 0).tolist():
            self.model.engine.monitor.check()
            if self._try_move(facility, sites[facility], plots[facility], temperature * random.exponential()):
                self.points[facility] = targets[facility]

    def _try_move(self, facility: int, site: Floats, plot: int, tolerated_rise: float) -> bool:
        land, lengths = self.land, self._lengths(self.everyone, site[None])[0]
        others = np.where(self.nearest[0] == facility, self.lengths[1], self.lengths[0])
        transport = self._transport(np.minimum(lengths, others))
        rise = transport - self.transport + land.costs[plot] - land.costs[self.plots[facility]]
        if rise <= tolerated_rise:
            self.sites[facility], self.plots[facility], self.transport = site, plot, transport
            self._rank_again((self.nearest == facility).any(axis=0) | (lengths < self.lengths[1]))
        return rise <= tolerated_rise

    def _lengths(self, customers: Ints, sites: Floats) -> Floats:
        """(sites, customers)"""
        counts = np.full(len(sites), len(customers))
        lengths = self.metric.lengths(np.tile(customers, len(sites)), counts, sites)
        return lengths.reshape(len(sites), len(customers))

    def _transport(self, lengths: Floats) -> float:
        costs = self.model.customers.service.costs(self.everyone, lengths)
        return float(np.minimum(costs, self.model.max_costs).sum())

    def _rank_again(self, affected: Bools) -> None:
        rows = np.flatnonzero(affected)
        lengths = self._lengths(rows, self.sites).T
        positions = np.arange(len(rows))
        for rank in range(min(2, len(self.plots))):
            self.nearest[rank, rows] = nearest = lengths.argmin(axis=1)
            self.lengths[rank, rows] = lengths[positions, nearest]
            lengths[positions, nearest] = np.inf
