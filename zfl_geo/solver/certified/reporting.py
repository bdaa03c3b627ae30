"""The certified method as a part of another search, which keeps the plans, the history and the monitor."""

from collections.abc import Callable

from zfl_geo.solver.allocation import Incumbent, Plan, allocate
from zfl_geo.solver.certified.search import certified
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.settings import Settings

Report = Callable[[Sites | Plan | None, float], object]  # It takes a better plan or none, and the bound.


def report_costs(model: Model, settings: Settings, report: Report, start: Sites | None = None) -> None:
    """Search for the least cost, from a `start` if one is known."""
    incumbent = _ReportingIncumbent(model if model.capacitated else model.simplified(), report)
    if start is not None:
        incumbent.offer(allocate(incumbent.model, start))
    certified(incumbent.model, settings, incumbent)
    report(None, incumbent.bound or 0.0)


class _ReportingIncumbent(Incumbent):
    def __init__(self, model: Model, report: Report) -> None:
        super().__init__(model)
        self._report = report

    def offer(self, plan: Plan) -> bool:
        if is_better := self.plan is None or plan.beats(self.plan):
            self.plan = plan
            solution = plan if self.model.capacitated else plan.sites
            self._report(solution if plan.feasible else None, self.bound or 0.0)
        return is_better

    def note(self, plan: Plan, history: object = None) -> None:
        self._report(None, self.bound or 0.0)
