"""The three covering questions that the objectives are made of."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple, Protocol

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import InputError
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.solver.allocation.plan import Plan
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Sites

Draft = Sites | Plan  # with capacities the flows matter too, and cannot always be found again
# Hears of a better draft, or None, and of the bound so far. It raises Settled once it has heard enough.
Watch = Callable[[Draft | None, float], None]


class Settled(Exception):
    """Unwinds a search whose question is answered."""


class Fit(NamedTuple):
    draft: Draft | None  # it may fall short
    impossible: bool = False  # proven


class Coverer(Protocol):
    """A customer's worth is its fallback. What is learnt from one question is kept for the next."""

    def most(self, count: int, watch: Watch) -> None:
        """Cover the most worth with this many new facilities. The bound is on the worth covered."""

    def fewest(self, watch: Watch) -> None:
        """Cover everyone with the fewest new facilities. The bound is on their number."""

    def fit(self, count: int, reach: Floats) -> Fit:
        """Have everyone within this reach of at most this many new facilities."""


def costless(model: Model, land_cost: float = 0.0) -> Model:
    """With free transport, and all land at one cost."""
    customers = replace(model.customers, weights=np.zeros(len(model.customers)))
    land = model.land.at_uniform_cost(land_cost)
    return replace(model, space=replace(model.space, customers=customers, land=land))


def with_count(model: Model, count: int) -> Model:
    return replace(model, min_count=count, max_count=count)


def with_reach(model: Model, reach: Floats) -> Model:
    return model.serving(replace(model.customers, reach=reach))


def too_many() -> InputError:
    return InputError(
        f"This study calls for more than {MAX_FACILITIES:,} facilities, which is the limit. Check the units "
        "of --max-distance and --capacity."
    )
