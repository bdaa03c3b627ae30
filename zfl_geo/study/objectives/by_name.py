"""The objective that the options ask for."""

from zfl_geo.options import Options
from zfl_geo.study.objectives.cost import LeastCost
from zfl_geo.study.objectives.coverage import Coverage
from zfl_geo.study.objectives.fewest import Fewest
from zfl_geo.study.objectives.minimax import Minimax
from zfl_geo.study.objectives.objective import Objective

OBJECTIVES: dict[str, type[Objective]] = {
    "cost": LeastCost,
    "coverage": Coverage,
    "fewest": Fewest,
    "minimax": Minimax,
}


def objective_of(options: Options) -> Objective:
    return OBJECTIVES[options.objective](options)
