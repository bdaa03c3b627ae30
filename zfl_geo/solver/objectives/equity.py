"""Equity: the least equivalent distance of Kolm and Pollak, ln(Σ w·exp(κd) / Σ w) / κ.

It rises with Σ w·exp(κd), which is a cost of service, so the certified method solves it. It also rises with
κ, so a bound for a lower κ holds for a higher.
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import NoPlanError
from zfl_geo.solver.allocation import Incumbent, Plan
from zfl_geo.solver.allocation.true_costs import allocate_truly
from zfl_geo.solver.certified.reporting import report_costs
from zfl_geo.solver.certified.search import certified
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.model.curves import Exponential
from zfl_geo.solver.model.service import LINEAR, Curve
from zfl_geo.solver.objectives.objective import ROUNDING, Objective, ObjectiveIncumbent, trip_lengths
from zfl_geo.solver.objectives.parameters import Aversion
from zfl_geo.solver.runtime.monitor import Interrupted
from zfl_geo.solver.settings import Settings
from zfl_geo.solver.solution import LeastTravel


def equivalent_distance(weights: Floats, lengths: Floats, kappa: float) -> float:
    """It keeps its digits however low or high κ is."""
    shares, lengths = weights[weights > 0] / weights.sum(), lengths[weights > 0]
    if kappa == 0:
        return float((shares * lengths).sum())
    if kappa * (longest := float(lengths.max())) > 1:
        return longest + float(np.log((shares * np.exp(kappa * (lengths - longest))).sum())) / kappa
    return float(np.log1p((shares * np.expm1(kappa * lengths)).sum())) / kappa


class _Unheard(Incumbent):
    def note(self, plan: Plan, history: object = None) -> None:
        """Its costs would mean nothing in the run's progress."""


@dataclass(frozen=True, eq=False)
class Equity(Objective):
    weights: Floats
    aversion: float = 1.0
    scale: Floats | float = 1.0  # a customer's trip counts as its length over this
    least_travel: LeastTravel | None = None  # Where it is given, its κ is kept.
    start: Plan | None = None  # the plan with the least travel

    def calibrated(self, model: Model, settings: Settings) -> "Equity":
        """κ is the aversion times Σ wd / Σ wd², over the trips of the plan with the least travel."""
        travel, monitor = self._posed(model, self.weights / self.scale, LINEAR), model.engine.monitor
        incumbent, limit = _Unheard(travel.simplified()), monitor.time_limit
        monitor.time_limit = limit * Aversion.TIME_SHARE
        with suppress(Interrupted):
            certified(incumbent.model, replace(settings, gap=min(settings.gap, Settings.gap)), incumbent)
        monitor.armed, monitor.time_limit, monitor.interruption = False, limit, None
        assert incumbent.plan is not None
        plan = incumbent.plan if model.capacitated else allocate_truly(travel, incumbent.plan.sites)
        if not plan.feasible:
            raise NoPlanError("The search found no plan, but could not prove that none exists.", proven=False)
        weights, lengths = self._trips(model, plan)
        kappa = self.aversion * float((weights * lengths).sum() / ((weights * lengths**2).sum() or 1.0))
        return replace(
            self, least_travel=self.least_travel or LeastTravel(weights, lengths, kappa), start=plan
        )

    def value(self, model: Model, plan: Plan) -> float:
        return equivalent_distance(*self._trips(model, plan), self._kappa)

    def search(self, model: Model, settings: Settings, incumbent: ObjectiveIncumbent) -> None:
        incumbent.report(self.start, 0.0)
        kappa = Aversion.FIRST / incumbent.value
        while kappa < self._kappa / 2:
            self._stage(kappa, replace(settings, gap=max(settings.gap, Aversion.STAGE_GAP)), incumbent)
            kappa *= Aversion.GROWTH
        self._stage(self._kappa, settings, incumbent)

    @property
    def _kappa(self) -> float:
        assert self.least_travel is not None
        return self.least_travel.kappa

    def _stage(self, kappa: float, settings: Settings, incumbent: ObjectiveIncumbent) -> None:
        """No better plan has a trip that alone costs as much as the incumbent, so the curve eases there."""
        model, shares, scale = incumbent.model, self.weights / self.weights.sum(), float(np.max(self.scale))
        usual = equivalent_distance(*self._trips(model, incumbent.best), kappa)
        longest = usual + min(1 - np.log(shares[shares > 0].min()), Aversion.STEEPEST) / kappa
        curve = Exponential(kappa / scale, usual * scale, longest * scale)

        def report(found: Sites | Plan | None, cost: float) -> None:
            incumbent.report(found, float(curve.distances(np.array(cost))) / scale * (1 - ROUNDING))

        gap = np.expm1(-kappa * usual * settings.gap) / np.expm1(-kappa * usual)  # as a share of the cost
        report_costs(
            self._posed(model, shares, curve), replace(settings, gap=gap), report, incumbent.best.sites
        )

    def _posed(self, model: Model, weights: Floats, curve: Curve) -> Model:
        return model.with_free_service().serving(replace(model.customers, weights=weights, curve=curve))

    def _trips(self, model: Model, plan: Plan) -> tuple[Floats, Floats]:
        scales = np.broadcast_to(self.scale, len(self.weights))[plan.customer]
        return self.weights[plan.customer] * plan.share, trip_lengths(model, plan) / scales
