"""In place of a map: each facility with its share of the demand, and its largest customers."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from zfl_geo.report.facility_table import badges
from zfl_geo.report.number_formats import distance_writer
from zfl_geo.study.inputs.attributes.keys import key_text
from zfl_geo.study.results.result import Result
from zfl_geo.study.wording import counted

MOST_FACILITIES = 200
CUSTOMERS_NAMED = 8


@dataclass(frozen=True)
class Line:
    badge: dict[str, Any]
    site: str
    share: float  # of all demand
    figures: str
    customers: list[str]
    more: int


def roster(result: Result) -> list[Line]:
    """The busiest first."""
    fields, flows = result.facilities.columns, result.allocations.columns
    marks, write, lines = badges(result), distance_writer(result), []
    for row in np.argsort(-fields["demand"], kind="stable")[:MOST_FACILITIES].tolist():
        own = np.flatnonzero(flows["fac_id"] == row + 1)
        largest = own[np.argsort(-flows["demand"][own], kind="stable")[:CUSTOMERS_NAMED]]
        mean = write(fields["mean_dist"][row])
        lines.append(
            Line(
                marks[row],
                fields["name"][row],
                fields["demand"][row] / (result.customer_weights.sum() or 1),
                f"{counted(len(own), 'customer')}, {mean} {result.unit} away on average"
                if len(own)
                else "Idle",
                [key_text(customer) for customer in flows["cust_id"][largest].tolist()],
                len(own) - len(largest),
            )
        )
    return lines
