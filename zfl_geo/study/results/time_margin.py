"""How much an answer that rests on a time limit owes to its speeds."""

import math
from dataclasses import dataclass

import numpy as np

from zfl_geo.options import HOURS_PER_UNIT
from zfl_geo.study.results.layers.plan_tables import Flows
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import REACH_ROUNDING

SLOWER = 1.2


@dataclass(frozen=True)
class TimeMargin:
    """What an answer that rests on a time limit owes to its speeds."""

    speeds: str  # where they came from, and that there is no traffic
    covered_share: float  # of the demand: served, and so within the limit
    covered_share_if_slower: float  # by the same facilities, each with the same customers


def time_margin(study: Study, flows: Flows) -> TimeMargin | None:
    """None unless some customer has a radius, and that is a time within which all demand counts."""
    account, customers = study.travel.account, study.customers
    if study.options.decay or account.unit not in HOURS_PER_UNIT or not np.isfinite(customers.radii).any():
        return None
    in_time = flows.distance * SLOWER <= customers.radii[flows.customer] * REACH_ROUNDING
    total = math.fsum(customers.demand) or 1.0
    return TimeMargin(
        account.speeds, math.fsum(flows.demand) / total, math.fsum(flows.demand[in_time]) / total
    )


def margin_text(margin: TimeMargin) -> str:
    slower, now = _percentage(margin.covered_share_if_slower), _percentage(margin.covered_share)
    outcome = (
        f"{now} of demand would still be" if slower == now else f"{slower} of demand, not {now}, would be"
    )
    return f"{margin.speeds} If trips took a fifth longer, {outcome} within the time limit."


def _percentage(share: float) -> str:
    """Never rounded up to everyone."""
    return f"{min(100 * share, 99.9) if share < 1 - 1e-9 else 100:.1f}".removesuffix(".0") + "%"
