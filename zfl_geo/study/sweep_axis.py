"""What a sweep varies, beside the rate."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.wording import counted, format_number


@dataclass(frozen=True)
class Axis:
    option: str
    column: str  # in the sweep's table
    label: str
    question: str

    def applied(self, options: Options, step: float) -> Options:
        """A step of closures is the most that may close, since nobody closes a site that pays its way."""
        fewest, _ = options.closings or (0, 0)
        return replace(options, **{self.option: (fewest, step) if self == CLOSURES else step})  # type: ignore[arg-type]

    def text(self, step: float) -> str:
        """As in 'the plan with a budget of 500'."""
        return _TEXTS[self.option](step)


FACILITIES = Axis("facilities", "count", "New facilities", "How many facilities?")
TOTALS = Axis("total", "total", "Sites in all", "How many sites in all?")
CLOSURES = Axis("close", "close", "Most closures", "How many changes?")
BUDGETS = Axis("budget", "budget", "Budget", "How large a budget?")

_TEXTS: dict[str, Callable[[float], str]] = {
    "facilities": lambda step: counted(int(step), "new facility"),
    "total": lambda step: f"{counted(int(step), 'site')} in all",
    "close": lambda step: f"at most {counted(int(step), 'closure')}" if step else "no closure",
    "budget": lambda step: f"a budget of {format_number(step)}",
}


def choose_axis(options: Options, budgets: Sequence[float]) -> tuple[Axis, Sequence[float]]:
    """Several budgets, or else the first range of --facilities, --total and --close. The rest are limits."""
    given = budgets or ([] if options.budget is None else [options.budget])
    if len(steps := sorted({replace(options, budget=each).budget or 0.0 for each in given})) > 1:
        return BUDGETS, steps
    ranges = {FACILITIES: options.counts, TOTALS: options.totals, CLOSURES: options.closings}
    for axis, ends in ranges.items():
        if ends is not None and ends[0] < ends[1]:
            return axis, range(ends[0], ends[1] + 1)
    for axis in (FACILITIES, TOTALS):
        if (ends := ranges[axis]) is not None:
            return axis, ends[:1]
    if not steps:
        raise InputError(
            "A sweep needs the counts to try, such as --facilities 1..10 or --close 0..3, or several "
            "of --budget."
        )
    return BUDGETS, steps
