"""Gradual covering: the most worth, where it fades with distance.

What is lost of each customer is a cost of service, so the certified method solves it.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.allocation import Plan
from zfl_geo.solver.certified.reporting import report_costs
from zfl_geo.solver.model import Model
from zfl_geo.solver.model.curves import Faded
from zfl_geo.solver.model.decay import Decay
from zfl_geo.solver.objectives.objective import (
    ROUNDING,
    Objective,
    ObjectiveIncumbent,
    covered,
    in_part,
    trip_lengths,
)
from zfl_geo.solver.settings import Settings


@dataclass(frozen=True, eq=False)
class FadingCoverage(Objective):
    decay: Decay
    scale: Floats | float = 1.0  # a customer's trip counts as its length over this
    is_maximised = True

    def value(self, model: Model, plan: Plan) -> float:
        return covered(model, plan)

    def allocated(self, model: Model, plan: Plan) -> Plan:
        served, lengths = plan.facility >= 0, trip_lengths(model, plan)
        trips = plan.customer[served], plan.facility[served]
        scales = np.broadcast_to(self.scale, len(model.customers))[trips[0]]
        return in_part(model, plan.sites, trips, self.decay(lengths / scales), lengths)

    def search(self, model: Model, settings: Settings, incumbent: ObjectiveIncumbent) -> None:
        worth, decay = model.customers.penalties, self.decay.scaled(float(np.max(self.scale)))
        curve = Faded(decay, model.space.allowance)
        total, customers = math.fsum(worth), replace(model.customers, weights=worth, curve=curve)
        # With this constant, the method's gap is one of what is covered.
        losses = replace(model.with_free_service().serving(customers), constant=-total)
        report_costs(
            losses, settings, lambda found, lost: incumbent.report(found, total * (1 + ROUNDING) - lost)
        )
