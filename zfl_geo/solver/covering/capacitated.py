"""Covering under capacities, as problems for the certified method."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import NoPlanError
from zfl_geo.solver.allocation import Incumbent, Plan, allocate
from zfl_geo.solver.certified.feasibility import feasible_plan, refuse_hopeless
from zfl_geo.solver.certified.search import certified
from zfl_geo.solver.covering.coverer import Fit, Watch
from zfl_geo.solver.covering.set_covering import EveryoneSearch
from zfl_geo.solver.heuristics.construction import filled
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.settings import Settings

GAP_SHARE = 0.05  # the method's gap is of the worth left out, which may be many times that covered


class CapacitatedCoverer:
    def __init__(self, model: Model, settings: Settings) -> None:
        self._model, self._settings = model, replace(settings, gap=settings.gap * GAP_SHARE)
        self._random = np.random.default_rng(settings.seed)
        self._unlimited = EveryoneSearch(replace(model, capacitated=False, single_source=False), self._random)

    def most(self, count: int, watch: Watch) -> None:
        """Only the unserved cost anything."""
        total = float(self._model.customers.penalties.sum())
        self._run(
            self._model.with_free_service().with_count(count), lambda plan, least: watch(plan, total - least)
        )

    def fewest(self, watch: Watch) -> None:
        """Only the facilities cost anything: 1 each."""
        self._run(self._model.with_free_service(1.0), watch)

    def fit(self, count: int, reach: Floats) -> Fit:
        model = self._model.with_reach(reach).with_free_service().with_count(count)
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
        incumbent = _Relay(model, hear)
        certified(model, self._settings, incumbent)
        hear(None, incumbent.bound or 0.0)


class _Relay(Incumbent):
    """Passes plans and bounds on, and keeps no history."""

    def __init__(self, model: Model, hear: Callable[[Plan | None, float], None]) -> None:
        super().__init__(model)
        self._hear = hear

    def offer(self, plan: Plan) -> bool:
        if self.plan is not None and not plan.beats(self.plan):
            return False
        self.plan = plan
        self._hear(plan if plan.feasible else None, self.bound or 0.0)
        return True

    def note(self, plan: Plan, history: object = None) -> None:
        self._hear(None, self.bound or 0.0)
