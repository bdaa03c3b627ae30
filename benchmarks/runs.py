"""One measurement, and the signs that it cannot be right."""

from dataclasses import dataclass
from math import nan

import numpy as np

from benchmarks.cases import Case
from benchmarks.instance import Instance

TABLE_ROUNDING = 1e-4  # known totals have four decimals
CITY_DEGREES = 5.0
# How far two honest programs may differ: by moving sites off borders, and by their choice of projection.
PLANE_ALLOWANCE, CITY_ALLOWANCE, CONTINENT_ALLOWANCE = 1e-6, 1e-4, 1e-3
ROADS_ALLOWANCE = 1e-3  # a file's own CRS against the ground


@dataclass(frozen=True)
class Run:
    """Whatever was not measured is NaN, as is all of a run that was skipped or failed."""

    case: str
    contender: str
    seed: int
    time_limit: float | None = None
    target_gap: float | None = None
    facilities: int | None = None
    total: float = nan  # by the evaluator
    claimed_total: float = nan
    bound: float = nan
    seconds: float = nan
    whole_seconds: float = nan
    megabytes: float = nan
    stop_reason: str = ""

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.claimed_total if self.claimed_total else 0.0


def allowance(instance: Instance) -> float:
    if instance.options.roads:
        return ROADS_ALLOWANCE
    if not instance.geographic:
        return PLANE_ALLOWANCE
    return CITY_ALLOWANCE if np.ptp(instance.customers, axis=0).max() < CITY_DEGREES else CONTINENT_ALLOWANCE


def contradictions(run: Run, case: Case, others: list[Run], allowed: float) -> list[str]:
    """Where the run disagrees with the evaluator, the table, or other runs of its case."""

    def exceeds(high: float | None, low: float | None) -> bool:
        return high is not None and low is not None and high > low * (1 + allowed) + TABLE_ROUNDING

    found = []
    if exceeds(run.total, run.claimed_total) or exceeds(run.claimed_total, run.total):
        found.append(f"it claims {run.claimed_total:.4f}, but the evaluator finds {run.total:.4f}")
    if exceeds(case.lower_bound, run.total):
        found.append(f"its total {run.total:.4f} is under the table's lower bound {case.lower_bound}")
    if exceeds(run.bound, case.best):
        found.append(f"its bound {run.bound:.4f} is over the best known plan, {case.best}")
    for other in [run, *others]:
        if exceeds(run.bound, other.total) or exceeds(other.bound, run.total):
            found.append(f"a bound exceeds a total between it and {other.contender}, seed {other.seed}")
    return found
