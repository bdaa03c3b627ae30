"""What each new facility adds to the demand that today's sites reach."""

import numpy as np

from zfl_geo.arrays import Column
from zfl_geo.solver import Solution
from zfl_geo.solver.numerics.ragged import totals_by
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.study import Study


def added_demand(study: Study, solution: Solution, today: Solution | None) -> dict[str, Column]:
    """The field `adds`, where the objective counts demand. What is gained at a customer is credited to the
    new facilities that serve it, so that nobody is counted twice."""
    if today is None or not objective_of(study.options).counts_demand:
        return {}
    demand, old = study.customers.demand, len(solution.kept)
    was, now = (
        totals_by(each.customer, each.share * (each.facility >= 0), len(demand)) for each in (today, solution)
    )
    new = solution.facility >= old
    customer, share = solution.customer[new], solution.share[new]
    gains = (
        (demand * np.maximum(now - was, 0.0))[customer]
        * share
        / totals_by(customer, share, len(demand))[customer]
    )
    adds = totals_by(solution.facility[new], gains, len(solution.facilities))
    return {"adds": np.where(np.arange(len(adds)) < old, np.nan, adds)}
