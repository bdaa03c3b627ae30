"""The order of a plan's facilities, which must not depend on the way that the search came to them."""

from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver import Solution
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.study.study import Study


def in_order(study: Study, solution: Solution) -> Solution:
    """The existing ones as they were given, then the new ones from the busiest down.

    The paper's methods keep their own order, in which each facility can be followed from its start.
    """
    count, existing = len(solution.facilities), len(solution.kept)
    if study.options.method != "certified" or count == existing:
        return solution
    demand = study.customers.demand[solution.customer] * solution.share
    served = totals_by(solution.facility + 1, demand, count + 1)[1 + existing :]
    x, y = study.travel.in_plane(solution.facilities[existing:]).T
    # Single precision, so that rounding does not part equals.
    order = np.append(np.arange(existing), existing + np.lexsort((y, x, -served.astype(np.float32))))
    history = [
        replace(step, facilities=solution.facilities[order])
        if _are_same(step.facilities, solution.facilities)
        else step
        for step in solution.history
    ]
    return replace(solution.in_order(order), history=history)


def _are_same(points: Floats, others: Floats) -> bool:
    """In any order."""
    return sorted(points.tolist()) == sorted(others.tolist())
