"""Simulated annealing, the source paper's baseline, on the same objective as the other methods."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.cooper import random_sites
from zfl_geo.solver.geometry import distance
from zfl_geo.solver.land import Sites
from zfl_geo.solver.model import Model
from zfl_geo.solver.plan import Record, allocate
from zfl_geo.solver.problem import Settings

MOVES_PER_FACILITY = 1500  # without a time limit; with one, the cooling is spread over the time
STAGES = 40  # entries in the history
FIRST_HEAT, LAST_HEAT = 0.1, 1e-4  # temperatures, as shares of the cost per facility
FIRST_STEP, LAST_STEP = 1.0, 0.03  # typical step, as shares of the mean distance to a facility
JUMP_SHARE = 0.2  # of moves that send a facility to a random customer instead


def anneal(model: Model, count: int, settings: Settings, record: Record) -> float:
    """Move one facility at a time; accept a dearer plan with a chance that falls as the run cools."""
    random = np.random.default_rng([settings.seed, count])
    plan = allocate(model, random_sites(model, count, random))
    history: list = []
    walk = _Walk(model, plan.sites) if count else None
    timed = settings.time_limit is not None and model.min_count == model.max_count
    least = plan.cost
    for stage in range(STAGES + 1):
        record.note(plan, history)
        if record.offer(plan):
            record.history = history
        least = min(least, plan.cost)
        if walk is None or stage == STAGES:
            break
        cooled = stage / (STAGES - 1)
        heat = FIRST_HEAT * (LAST_HEAT / FIRST_HEAT) ** cooled * least / count
        step = FIRST_STEP * (LAST_STEP / FIRST_STEP) ** cooled * walk.mean_distance()
        moves, deadline = 0, record.monitor.time_limit * (stage + 1) / (STAGES + 1)
        while record.monitor.seconds < deadline if timed else moves < MOVES_PER_FACILITY * count / STAGES:
            record.monitor.check()
            walk.try_move(random, heat, step)
            moves += 1
        plan = allocate(model, Sites(walk.points.copy(), walk.plots.copy()))
    return least


class _Walk:
    """A plan that knows each customer's two nearest facilities, so that a move is priced in one pass."""

    def __init__(self, model: Model, sites: Sites) -> None:
        self.model = model
        self.points, self.plots = sites.points.copy(), sites.plots.copy()
        self.lengths, self.nearest = (array.T.copy() for array in model.nearest(self.points, 2))
        self.transport = self._transport(self.lengths[0])

    def mean_distance(self) -> float:
        return self.transport / (float(self.model.customers.weights.sum()) or 1.0)

    def try_move(self, random: np.random.Generator, heat: float, step: float) -> None:
        customers, land = self.model.customers, self.model.land
        facility = int(random.integers(len(self.plots)))
        if random.random() < JUMP_SHARE:
            point = customers.points[random.integers(len(customers))]
        else:
            point = self.points[facility] + step * random.exponential() * random.normal(size=2)
        plot = land.locate(point[None])[0]
        if plot < 0:
            return
        lengths = distance(customers.x - point[0], customers.y - point[1], self.model.manhattan)
        others = np.where(self.nearest[0] == facility, self.lengths[1], self.lengths[0])
        transport = self._transport(np.minimum(lengths, others))
        rise = transport - self.transport + land.costs[plot] - land.costs[self.plots[facility]]
        if rise <= heat * random.exponential():
            self.points[facility], self.plots[facility], self.transport = point, plot, transport
            self._rank_again((self.nearest == facility).any(axis=0) | (lengths < self.lengths[1]))

    def _transport(self, lengths: Floats) -> float:
        return float(np.minimum(self.model.customers.weights * lengths, self.model.ceilings).sum())

    def _rank_again(self, affected: np.ndarray) -> None:
        customers, rows = self.model.customers, np.flatnonzero(affected)
        dx, dy = customers.x[rows, None] - self.points[:, 0], customers.y[rows, None] - self.points[:, 1]
        lengths, positions = distance(dx, dy, self.model.manhattan), np.arange(len(rows))
        for rank in range(min(2, len(self.plots))):
            self.nearest[rank, rows] = nearest = lengths.argmin(axis=1)
            self.lengths[rank, rows] = lengths[positions, nearest]
            lengths[positions, nearest] = np.inf
