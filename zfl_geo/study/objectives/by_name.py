"""The objective that the options ask for."""

from zfl_geo.options import Options
from zfl_geo.study.objectives.cost import LeastCost
from zfl_geo.study.objectives.coverage import Coverage
from zfl_geo.study.objectives.equity import Equity
from zfl_geo.study.objectives.fading import FadingCoverage
from zfl_geo.study.objectives.fewest import Fewest
from zfl_geo.study.objectives.minimax import Minimax
from zfl_geo.study.objectives.objective import Objective
from zfl_geo.study.objectives.share import Share

OBJECTIVES: dict[str, type[Objective]] = {
    "cost": LeastCost,
    "coverage": Coverage,
    "fewest": Fewest,
    "minimax": Minimax,
    "share": Share,
    "equity": Equity,
}


def objective_of(options: Options) -> Objective:
    if options.objective == "coverage" and options.decay is not None:
        return FadingCoverage(options)
    return OBJECTIVES[options.objective](options)
