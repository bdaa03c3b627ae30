"""The order of a plan's facilities, which must not depend on the way that the search came to them."""

from dataclasses import replace

import numpy as np

from zfl_geo.solver import Solution
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.study.study import Study


def in_order(study: Study, solution: Solution) -> Solution:
    """The existing ones as they were given, then the new ones from the busiest down.

    The paper's methods keep their own order, in which each facility can be followed from its start.
    """
    count = len(solution.facilities)
    existing = 0 if study.existing is None else len(study.existing.costs)
    if study.options.method != "certified" or count == existing:
        return solution
    demand = study.customers.demand[solution.customer] * solution.share
    served = totals_by(solution.facility + 1, demand, count + 1)[1 + existing :]
    x, y = study.travel.in_plane(solution.facilities[existing:]).T
    # Single precision, so that rounding does not part equals.
    order = np.append(np.arange(existing), existing + np.lexsort((y, x, -served.astype(np.float32))))
    return replace(
        solution,
        facilities=solution.facilities[order],
        origins=solution.origins[order],
        sizes=solution.sizes[order],
        fixed_costs=solution.fixed_costs[order],
        capacities=solution.capacities[order],
        unit_costs=solution.unit_costs[order],
        facility=np.append(np.argsort(order), -1)[solution.facility],
        history=[
            replace(step, facilities=step.facilities[order])
            if np.array_equal(step.facilities, solution.facilities)
            else step
            for step in solution.history
        ],
    )
