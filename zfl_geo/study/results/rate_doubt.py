"""Whether a number of facilities that the search chose may rest on a wrong rate."""

import numpy as np

from zfl_geo.options import RATE_EXAMPLE
from zfl_geo.solver import Solution
from zfl_geo.study.inputs.capacities import is_capacitated
from zfl_geo.study.study import Study
from zfl_geo.study.wording import counted, format_number

MANY = 10  # facilities; no more than this is ever absurd
FEWEST_CUSTOMERS = 5  # for each of many
LEAST_TRANSPORT = 0.005  # of the total


def rate_doubt(study: Study, solution: Solution) -> str | None:
    """A warning, where the count was free and the rate was left out or gives an absurd one."""
    options, customers = study.options, len(study.customers.demand)
    fewest, most = options.counts or (0, None)
    is_given = options.totals is not None and options.totals[0] == options.totals[1]
    if fewest == most or is_given or options.objective != "cost" or study.why_nothing_can_be_built:
        return None
    count = len(solution.facilities) - len(solution.kept)
    built, rate = counted(count, "new facility"), format_number(options.rate)
    is_forced = np.isfinite(study.customers.radii).any() or is_capacitated(options) or count == fewest
    if not options.has_rate:
        doubt = f"No --rate was given, so the choice of {built} rests on the default of {rate}."
    elif count > max(MANY, customers / FEWEST_CUSTOMERS) and not is_forced:
        doubt = (
            f"A --rate of {rate} gives {built} for {counted(customers, 'customer')}, so it may be too high."
        )
    elif (
        count == 1
        and customers > MANY
        and 0 < solution.transport_cost < LEAST_TRANSPORT * solution.total_cost
    ):
        doubt = (
            f"At a --rate of {rate}, transport is next to nothing beside land, so the rate may be too low."
        )
    else:
        return None
    weight = "one customer" if options.weight is None else f"one unit of {options.weight!r}"
    unit = study.travel.account.unit.replace("units", "unit of distance")
    meaning = f"The rate is the cost of {weight} over one {unit}, in the period of the land's cost."
    return f"{doubt} {meaning} {RATE_EXAMPLE}"
