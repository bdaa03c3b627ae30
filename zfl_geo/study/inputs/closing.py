"""What existing sites cost to run and to close, and which of them may close."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Floats
from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.filters import parse_conditions, rows_meeting
from zfl_geo.study.inputs.costs import read_costs
from zfl_geo.study.inputs.features import Points
from zfl_geo.study.wording import Warn


@dataclass(frozen=True)
class ClosingTerms:
    """For each existing site."""

    allowed: Bools  # --keep does not hold it
    costs: Floats


def read_closing_terms(points: Points, options: Options, warn: Warn) -> ClosingTerms:
    layer, is_kept = points.layer, np.zeros(len(points.xy), bool)
    if options.keep:
        meeting = [
            rows_meeting(layer, condition, warn) for condition in parse_conditions(options.keep, "keep")
        ]
        is_kept = points.column(np.all(meeting, axis=0))
        if not is_kept.any():
            raise InputError(
                f"{layer.name}: no site meets every --keep at once. For one value or another, write "
                "'name=North|West'."
            )
    for name in ("keep", "closing_cost"):
        if getattr(options, name) is not None and not options.may_close:
            warn(f"{flag(name)} changes nothing, since no site may close. To allow that, give --close.")
    return ClosingTerms(
        ~is_kept, read_costs(points, options.closing_cost, "closing_cost", warn, ~is_kept, is_signed=True)
    )
