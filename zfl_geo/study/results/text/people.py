"""The customers as a reader counts them. A raster's are cells, which mean nothing to the reader."""

from zfl_geo.study.results.result import Result
from zfl_geo.study.wording import counted


def everyone(result: Result) -> str:
    """'506 customers', '869,595 people'."""
    return some(result, len(result.customer_weights), float(result.customer_weights.sum()))


def some(result: Result, count: int, demand: float) -> str:
    return people(demand) if result.counts_people else counted(count, "customer")


def people(demand: float) -> str:
    return "1 person" if round(demand) == 1 else f"{demand:,.0f} people"
