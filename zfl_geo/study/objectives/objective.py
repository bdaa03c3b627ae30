"""All that a study knows of an objective: what it needs, how it is measured, and its words."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any, ClassVar

import numpy as np

from zfl_geo.arrays import Column, Floats
from zfl_geo.errors import CountError, InputError
from zfl_geo.options import Options
from zfl_geo.solver import Problem, Solution
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import Positions, Trips
from zfl_geo.study.wording import counted, format_number

NO_GAP = 5e-9  # rounding: distances are measured anew, and the search's bounds allow for their own
# Not "there is none": under --single-source a search may fail without a proof.
NO_PLAN_BEFORE = "No plan was found with the existing facilities alone."


@dataclass(frozen=True)
class Measured:
    """A plan, by the travel's own distances."""

    new: int  # facilities
    covered: float  # demand
    total_cost: float
    closed: int  # existing facilities
    solution: Solution
    positions: Positions
    trips: Trips  # that are served, with the demand and the distance of each
    demand: Floats
    distance: Floats

    @property
    def longest(self) -> float:
        return float(self.distance.max(initial=0))

    @property
    def is_today(self) -> bool:
        """Whether it changes nothing."""
        return self.new == self.closed == 0


@dataclass(frozen=True)
class Score:
    """A plan under its objective."""

    plan: Measured
    value: float
    bound: float | None
    before: float | None  # what `Objective.before` gives of the existing facilities alone

    @property
    def gap(self) -> float | None:
        if self.bound is None:
            return None
        return abs(self.value - self.bound) / (max(abs(self.value), abs(self.bound)) or 1.0)

    @property
    def is_best(self) -> bool:
        return self.gap is not None and self.gap <= NO_GAP


@dataclass(frozen=True)
class Gauge:
    """How the objective's values are shown in charts and tables."""

    name: str
    unit: str
    factor: float  # from a value to that unit
    write: Callable[[float], str]  # a value, with the unit
    write_bound: Callable[[float], str]  # rounded so that it stays true
    write_gain: Callable[[float], str]  # a difference of two values
    is_maximised: bool = False

    @property
    def label(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    @property
    def beyond(self) -> str:
        """The side of a bound on which no plan lies."""
        return "above" if self.is_maximised else "below"


@dataclass(frozen=True)
class Finding:
    """A plan in its objective's own terms."""

    headline: str
    proof: str
    change: str | None  # from the existing facilities alone
    figures: list[tuple[str, str]]  # label and text
    gauge: Gauge
    before: float | None  # as in Score
    remarks: list[tuple[str, str]] = field(default_factory=list)  # title and text
    basis: str = ""  # what the objective assumes
    warnings: list[str] = field(default_factory=list)
    numbers: dict[str, Any] = field(default_factory=dict)  # for JSON
    columns: dict[str, dict[str, Column]] = field(default_factory=dict)  # by layer


class Objective(ABC):
    is_maximised: ClassVar[bool] = False
    needs_prices: ClassVar[bool] = False  # of land
    has_moves: ClassVar[bool] = True  # Other sites may do just as well, and so there are runner-ups.
    way_out: ClassVar[str] = "use --objective coverage"  # where not everyone can be served

    def __init__(self, options: Options) -> None:
        self.options = options

    @property
    def counts_demand(self) -> bool:
        """Whether a plan is judged by the demand that it reaches."""
        return self.is_maximised

    @abstractmethod
    def check(self) -> None:
        """Raise InputError for options that it lacks, or cannot honour."""

    @abstractmethod
    def pose(self, study: Study, problem: Problem) -> Problem:
        """From the problem of the least cost."""

    @abstractmethod
    def value(self, study: Study, plan: Measured) -> float: ...

    @abstractmethod
    def finding(self, study: Study, score: Score) -> Finding | None:
        """None where the costs say it all."""

    def searched(self, solution: Solution) -> tuple[float | None, float | None]:
        """The value and the bound, as the search had them."""
        return solution.objective_value, solution.objective_bound

    def check_sweep(self, rates: int) -> None:
        if rates > 1:
            raise InputError(f"Under --objective {self.options.objective} --rate only breaks ties: give one.")

    def is_met(self, study: Study, plan: Measured) -> bool:
        return True

    def pose_before(self, study: Study, alone: Problem) -> Problem:
        """From its own problem with no new facility allowed: what the plan is compared with."""
        return alone

    def pose_given(self, study: Study, problem: Problem, best: Solution | None) -> Problem:
        """From its own problem: what the allocation to a given plan's sites should achieve."""
        return problem

    def hold(self, study: Study, problem: Problem, longest: float) -> Problem:
        """With the limits that keep a plan as good when a facility moves, beside serving the same people."""
        return problem

    def before(self, today: Solution, solution: Solution) -> float | None:
        """The value of today's plan, to compare with the solution's."""
        return self.searched(today)[0]

    def proof(self, study: Study, score: Score, gauge: Gauge, verb: str) -> str:
        """As in 'No 5 sites can reach more', or '… can make it shorter'."""
        better = "more" if self.is_maximised else "shorter"
        if score.plan.is_today and not self.options.may_close:
            return "Nothing new is built."
        if score.bound is None:
            return f"No bound is proven, so some other plan may {verb} {better}."
        limit = "" if score.is_best else f" than {gauge.write_bound(score.bound)}"
        return f"No {rivals_text(study, score.plan.new)} can {verb} {better}{limit}."

    def _refuse_leeway(self) -> None:
        if self.options.leeway:
            self._refuse("leeway", "changes with every move of a site, so it cannot honour --leeway.")

    def _refuse(self, name: str, reason: str) -> None:
        if name in self.options.changed():
            raise InputError(f"--objective {self.options.objective} {reason}")

    def _require_radius(self) -> None:
        if self.options.max_distance is None and self.options.max_distance_field is None:
            raise InputError(
                f"--objective {self.options.objective} needs to know how near is near enough. "
                "Give --max-distance, or --max-distance-field."
                + " Or let demand fade with --decay."
                * (self.options.objective == "coverage")
            )

    def _require_count(self) -> None:
        counts, is_limited = self.options.counts, (self.options.totals, self.options.budget) != (None, None)
        if (counts is None or counts[0] != counts[1]) and not is_limited:
            raise CountError(
                f"--objective {self.options.objective} needs one number of facilities, such as "
                "--facilities 5, or a --total or a --budget, since more is always better. "
                "To compare numbers, use a sweep."
            )


def is_count_unlimited(problem: Problem) -> bool:
    """Whether new facilities cost nothing, and nothing else limits their number."""
    sites = problem.candidates or problem.zones
    dearest = 0.0 if sites is None else sites.costs.max()
    if problem.sizes is not None:
        dearest = max(size.factor * dearest + size.build for size in problem.sizes)
    return problem.counts.new[1] == np.inf and dearest == 0 and not problem.min_load


def length_gauge(name: str, unit: str) -> Gauge:
    return Gauge(
        name,
        unit,
        1.0,
        lambda value: f"{format_number(value)} {unit}",
        lambda bound: f"{rounded_down(bound)} {unit}",
        lambda gain: f"{format_number(round(gain, 9))} {unit}",
    )


def reach_text(study: Study) -> str:
    """'within 8 min'."""
    radii: Floats = study.customers.radii
    unit = study.travel.account.unit
    if np.ptp(radii) == 0:
        return f"within {format_number(float(radii[0]))} {unit}"
    return f"within reach ({format_number(float(radii.min()))} to {format_number(float(radii.max()))} {unit})"


def rivals_text(study: Study, count: int) -> str:
    """The plans that a bound speaks of, as in 'No 5 sites can reach more'."""
    options = study.options
    if options.may_close or (options.totals, options.budget) != (None, None):
        return "plan within these limits"
    return sites_text(study, count).removeprefix("1 ")


def sites_text(study: Study, count: int) -> str:
    return counted(count, "site" if study.existing is None else "new site")


def percentage(share: float, upwards: bool = False) -> str:
    """To one decimal, or as many as tell it from all and from nothing. A bound is rounded upwards."""
    exact = Decimal(f"{100 * share:.9f}")
    for decimals in range(1, 10):
        rounding = ROUND_CEILING if upwards else None
        shown = exact.quantize(Decimal(10) ** -decimals, rounding)
        if upwards or shown == exact or 0 < shown < 100:
            break
    return f"{shown.normalize():f}%"


def rounded_down(value: float) -> str:
    """As `format_number`, for a lower bound."""
    exact = Decimal(f"{value:.9g}")
    return format_number(float(exact.quantize(Decimal(10) ** min(exact.adjusted() - 4, 0), ROUND_FLOOR)))
