"""How a page writes its numbers. Those of one kind share their decimals, so that they line up."""

import math
from collections.abc import Callable
from functools import partial

from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.money import money

Writer = Callable[[float], str]


def cost_writer(result: Result) -> Writer:
    return partial(money, result)


def distance_writer(result: Result) -> Writer:
    """To a hundredth of the mean distance or finer: more would only suggest a precision that roads lack."""
    return three_figures_of(result.mean_distance or result.max_distance)


def demand_writer(result: Result) -> Writer:
    weights = result.customer_weights
    return three_figures_of(float(weights.mean()) if (weights % 1).any() and not result.counts_people else 0)


def write_share(share: float) -> str:
    """A percentage that says 0% or 100% only when it means it."""
    if 1e-9 < share < 0.001:
        return "<0.1%"
    if 0.999 < share < 1 - 1e-9:
        return ">99.9%"
    return f"{share:.1%}".replace(".0%", "%")


def three_figures_of(typical: float) -> Writer:
    decimals = max(0, 2 - math.floor(math.log10(typical))) if typical else 0
    return lambda value: f"{value:,.{decimals}f}"
