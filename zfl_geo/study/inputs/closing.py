"""What existing sites cost to run and to close, and which of them may close."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Floats
from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import (
    NO_DATA,
    find_field,
    given_number,
    name_rows,
    read_amounts,
    row_numbers,
)
from zfl_geo.study.inputs.attributes.filters import parse_conditions, rows_meeting
from zfl_geo.study.inputs.attributes.numbers import parse_numbers
from zfl_geo.study.inputs.features import Points
from zfl_geo.study.wording import Warn


@dataclass(frozen=True)
class ClosingTerms:
    """For each existing site."""

    allowed: Bools  # --keep does not hold it
    costs: Floats


def read_running_costs(points: Points, options: Options, warn: Warn) -> Floats:
    return _costs(points, options.running_cost, "running_cost", np.ones(len(points.xy), bool), warn)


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
    return ClosingTerms(~is_kept, _costs(points, options.closing_cost, "closing_cost", ~is_kept, warn))


def _costs(points: Points, wanted: str | None, option: str, needed: Bools, warn: Warn) -> Floats:
    """An empty cell is refused where it is `needed`, since to take it for 0 would favour that site."""
    layer, is_signed = points.layer, option == "closing_cost"
    number = given_number([layer], wanted, option, -np.inf if is_signed else 0)
    if wanted is None or number is not None:
        return np.full(len(needed), number or 0.0)
    field = find_field(layer, wanted, option, warn)
    if is_signed:
        cells = parse_numbers(
            layer.columns[field], layer_name=layer.name, field=field, rows=row_numbers(layer)
        )
    else:
        cells = read_amounts(layer, field)
    costs = points.column(cells)
    is_known = np.abs(costs) < NO_DATA
    if (unknown := needed & ~is_known).any():
        raise InputError(
            f"{layer.name}: {field!r} is empty or no number in {name_rows(layer, points.source[unknown])}. "
            f"{flag(option)} needs one there, which may be 0."
        )
    return np.where(is_known, costs, 0.0)
