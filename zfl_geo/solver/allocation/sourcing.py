"""Which source supplies which facility, once their throughputs are known: a transportation problem."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_matrix, vstack

from zfl_geo.arrays import Floats
from zfl_geo.solver.allocation.menu import LP_OPTIONS, incidence
from zfl_geo.solver.model import Model
from zfl_geo.solver.model.supply import mixed
from zfl_geo.solver.runtime.highs import run_highs

SHORTFALL = 1e-7  # of the whole weight, which HiGHS's tolerances may leave without a source


class Inflows(NamedTuple):
    weights: Floats  # (facilities, sources)
    excess: float  # what they cost over each facility's cheapest source
    lacking: float  # the share of the weight that has no source


def inflows_to(model: Model, points: Floats, throughputs: Floats) -> Inflows:
    assert model.land.supply is not None
    excesses, limits = model.land.supply.excesses(points), model.source_limits
    weights = np.eye(excesses.shape[1])[excesses.argmin(axis=1)] * throughputs[:, None]
    if not len(limits) or (weights.sum(axis=0) <= limits).all():
        return Inflows(weights, 0.0, 0.0)
    unit, (costs, taken, given) = float(throughputs.mean()), inbound_columns(excesses, limits)
    answer = run_highs(
        linprog,
        model.engine.monitor,
        LP_OPTIONS,
        c=np.minimum(costs / (costs[costs < np.inf].max() or 1.0), 2 * len(points) + 2),
        A_ub=vstack([-taken, given]),
        b_ub=np.append(-throughputs, limits[limits < np.inf]) / unit,
        method="highs-ds",
    )
    if answer.status != 0:
        raise RuntimeError(f"HiGHS could not choose the sources: {answer.message}")
    weights[excesses < np.inf], lacking = np.split(answer.x.clip(min=0) * unit, [-len(points)])
    found = weights.sum(axis=1)
    weights *= np.divide(throughputs, found, out=np.zeros(len(found)), where=found > 0)[:, None]
    share = float(lacking.sum() / throughputs.sum())
    return Inflows(weights, float(mixed(excesses, weights).sum()), share if share > SHORTFALL else 0.0)


def inbound_columns(excesses: Floats, limits: Floats) -> tuple[Floats, csr_matrix, csr_matrix]:
    """The variables of a programme: one for each route from a source, and then what each facility lacks.

    Returns their costs, which are inf for the last, and their sums by facility and by limited source.
    """
    facility, source = np.nonzero(excesses < np.inf)
    count, everyone = len(excesses), np.arange(len(excesses))
    costs = np.append(excesses[facility, source], np.full(count, np.inf))
    taken = incidence(np.append(facility, everyone), np.ones(len(costs)), count)
    given = incidence(np.append(source, np.full(count, len(limits))), np.ones(len(costs)), len(limits) + 1)
    return costs, taken, given[np.flatnonzero(limits < np.inf)]
