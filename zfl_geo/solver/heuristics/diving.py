"""A diving heuristic: fix the surest sites, solve the restricted dual again, and repeat."""

from dataclasses import replace

import numpy as np

from zfl_geo.solver.heuristics.parameters import Diving
from zfl_geo.solver.heuristics.rounding import Rounder
from zfl_geo.solver.lagrangian.duals import Duals, Variables
from zfl_geo.solver.lagrangian.restricted_dual import Effort, RestrictedDual
from zfl_geo.solver.model import Model, Sites


def dive(model: Model, pool: Sites, duals: Duals, temperature: float, scale: float, count: int) -> Sites:
    """Up to `count` sites. It is slower than rounding, but sees what each choice leaves for the rest."""
    chosen, effort = model.land.no_sites(), Effort.HASTY if model.capacitated else Effort.USUAL
    while (left := count - chosen.size) > 0 and model.land.one_each(pool).size >= left:
        rest = replace(model, existing=model.facilities(chosen), rows=model.rows.after(chosen.plots))
        rest = rest.with_count(left)
        limits = Variables(rest, duals).limits(Diving.WIDTH, scale)
        dual = RestrictedDual(rest, pool, duals, limits, temperature)
        relaxed = dual.solve(count, effort)
        surest = Rounder(dual, relaxed).choose(left, first=int(np.ceil(Diving.STEP_SHARE * left)))
        if surest.size == 0:
            break
        chosen, duals = Sites.join(chosen, surest), relaxed.duals
        pool = pool.take(model.land.are_vacant(pool, surest))
    return chosen
