"""The three covering questions that the objectives are made of."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from zfl_geo.arrays import Floats
from zfl_geo.errors import InputError
from zfl_geo.limits import MAX_FACILITIES
from zfl_geo.solver.allocation import Plan
from zfl_geo.solver.model import Sites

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


def too_many() -> InputError:
    return InputError(
        f"This study calls for more than {MAX_FACILITIES:,} facilities, which is the limit. Check the units "
        "of --max-distance and --capacity."
    )
