"""Market share as an objective: the most weight that the open facilities win from given competitors."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.solver.allocation import Plan
from zfl_geo.solver.model import Model
from zfl_geo.solver.model.decay import Decay
from zfl_geo.solver.objectives.objective import Objective, ObjectiveIncumbent, covered, in_part
from zfl_geo.solver.settings import Settings
from zfl_geo.solver.share.market import Market, divided
from zfl_geo.solver.share.search import ShareSearch


@dataclass(frozen=True, eq=False)
class Share(Objective):
    decay: Decay
    competitors: Floats  # (n,) the logarithm of their pull on each customer; -inf where they have none
    scale: Floats | float = 1.0  # a customer's trip counts as its length over this
    is_maximised = True

    def value(self, model: Model, plan: Plan) -> float:
        return covered(model, plan)

    def allocated(self, model: Model, plan: Plan) -> Plan:
        facilities, size = model.facilities(plan.sites), len(model.customers)
        facility, customer = np.indices((facilities.size, size)).reshape(2, -1)
        lengths = (
            model.space.true_lengths(facilities.points, facility, customer) if len(facility) else np.empty(0)
        )
        lengths = model.customers.service.within_reach(customer, lengths)
        pulls = (
            self.decay.logs(lengths.reshape(-1, size) / self.scale) + np.log(facilities.attractions)[:, None]
        )
        return in_part(
            model, plan.sites, (customer, facility), divided(pulls, self.competitors).ravel(), lengths
        )

    def useful_count(self, model: Model) -> int:
        """One more always wins more."""
        land = model.land
        return land.ground_count - land.closable_count if land.discrete else MAX_FACILITIES

    def search(self, model: Model, settings: Settings, incumbent: ObjectiveIncumbent) -> None:
        market = Market.of(model, self.decay.scaled(float(np.max(self.scale))), self.competitors)
        ShareSearch(market, model, settings, incumbent.improve).run()
