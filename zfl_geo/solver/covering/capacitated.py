"""Covering under capacities, as problems for the certified method."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import NoPlanError
from zfl_geo.solver.allocation.incumbent import Record
from zfl_geo.solver.allocation.plan import Plan, allocate
from zfl_geo.solver.certified.feasibility import feasible_plan, refuse_hopeless
from zfl_geo.solver.certified.search import certified
from zfl_geo.solver.covering.coverer import Fit, Watch, costless, with_count, with_reach
from zfl_geo.solver.covering.set_covering import EveryoneSearch
from zfl_geo.solver.heuristics.construction import filled
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites
from zfl_geo.solver.problem import Settings

GAP_SHARE = 0.05  # the method's gap is of the worth left out, which may be many times that covered


class CapacitatedCoverer:
    def __init__(self, model: Model, settings: Settings) -> None:
        self._model, self._settings = model, replace(settings, gap=settings.gap * GAP_SHARE)
        self._random = np.random.default_rng(settings.seed)
        self._unlimited = EveryoneSearch(replace(model, capacitated=False, single_source=False), self._random)

    def most(self, count: int, watch: Watch) -> None:
        """Only the unserved cost anything."""
        total = float(self._model.customers.fallbacks.sum())
        self._run(with_count(costless(self._model), count), lambda plan, least: watch(plan, total - least))

    def fewest(self, watch: Watch) -> None:
        """Only the facilities cost anything: 1 each."""
        self._run(costless(self._model, 1.0), watch)

    def fit(self, count: int, reach: Floats) -> Fit:
        model = with_count(costless(with_reach(self._model, reach)), count)
        try:
            refuse_hopeless(model)
            # Without capacities the question is far quicker, and its answer often holds with them.
            sites, impossible = self._unlimited.fit(count, reach)
            if impossible:
                return Fit(None, True)
            assert isinstance(sites, Sites)
            plan = allocate(model, filled(model, sites, count))
            plan = plan if plan.feasible else feasible_plan(model, self._random)
        except NoPlanError as error:
            return Fit(None, error.proven)
        return Fit(plan if plan.feasible else None)

    def _run(self, model: Model, hear: Callable[[Plan | None, float], None]) -> None:
        record = _Relay(model, hear)
        certified(model, self._settings, record)
        hear(None, record.bound or 0.0)


class _Relay(Record):
    """Passes plans and bounds on, and keeps no history."""

    def __init__(self, model: Model, hear: Callable[[Plan | None, float], None]) -> None:
        super().__init__(model, model.existing)
        self._hear = hear

    def offer(self, plan: Plan) -> bool:
        if self.best is not None and not plan.beats(self.best):
            return False
        self.best = plan
        self._hear(plan if plan.feasible else None, self.bound or 0.0)
        return True

    def note(self, plan: Plan, history: object = None) -> None:
        self._hear(None, self.bound or 0.0)
