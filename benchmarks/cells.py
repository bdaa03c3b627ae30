"""Figures as the report prints them. NaN, for what was not measured, is a dash."""

from math import isnan

from benchmarks.runs import Run

Row = dict[str, str]
DASH = "–"


def number(value: float | None, decimals: int = 0) -> str:
    return DASH if value is None or isnan(value) else f"{value:z,.{decimals}f}"


def percent(share: float) -> str:
    """Fine figures near zero, where the contest is, and coarse ones far from it."""
    return number(100 * share, 3 if abs(share) < 0.01 else 2 if abs(share) < 0.1 else 1)


def above(total: float, reference: float) -> str:
    return percent(total / reference - 1)


def seconds(value: float) -> str:
    return number(value, 2 if value < 10 else 0)


def times(value: float, reference: float) -> str:
    ratio = value / reference
    return DASH if isnan(ratio) else f"{number(ratio, 2 if ratio < 10 else 0)}×"


def time_and_memory(run: Run) -> str:
    return DASH if isnan(run.seconds) else f"{seconds(run.seconds)} / {number(run.megabytes)}"
