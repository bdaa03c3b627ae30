"""Rounding in steps: build the surest sites, let the prices answer, and choose again."""

from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.solver.heuristics.rounding import Rounding
from zfl_geo.solver.lagrangian.restricted_dual import Effort, PriceProblem, price_caps
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites

STEP_SHARE = 0.3  # of the facilities still to place, fixed at each step
HEADROOM = 0.5  # customers left over by the fixed sites must be able to bid for distant ones


def dive(model: Model, pool: Sites, prices: Floats, temperature: float, unit: float, count: int) -> Sites:
    """Up to `count` sites. Slower than plain rounding, but aware of what each choice leaves for the rest."""
    chosen = model.land.no_sites()
    while (left := count - chosen.size) > 0 and model.land.one_each(pool).size >= left:
        rest = replace(
            model,
            existing=np.vstack([model.existing, chosen.points]),
            existing_capacities=np.append(model.existing_capacities, model.land.capacities[chosen.plots]),
            min_count=left,
            max_count=left,
        )
        problem = PriceProblem(rest, pool, price_caps(rest, prices, HEADROOM, unit), temperature, 0.0)
        market = problem.solve(prices, count, Effort.HASTY if model.capacitated else Effort.USUAL)
        prices, surest = (
            market.prices,
            Rounding(problem, market, pool).choose(int(np.ceil(STEP_SHARE * left))),
        )
        chosen, model = Sites.join(chosen, surest), model.loaded(market.loading)
        pool = pool.take(model.land.are_free(pool, surest))
    return chosen
