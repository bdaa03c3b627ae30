"""A cost that each of some points must have."""

import numpy as np

from zfl_geo.arrays import Bools, Floats
from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.fields import (
    NO_DATA,
    find_field,
    given_number,
    name_rows,
    read_amounts,
    row_numbers,
)
from zfl_geo.study.inputs.attributes.numbers import parse_numbers
from zfl_geo.study.inputs.features import Points
from zfl_geo.study.wording import Warn


def read_costs(
    points: Points,
    wanted: str | None,
    option: str,
    warn: Warn,
    needed: Bools | bool = True,
    is_signed: bool = False,
) -> Floats:
    """By a field or a number. An empty cell that is `needed` is refused: a 0 would favour that place."""
    layer = points.layer
    number = given_number([layer], wanted, option, -np.inf if is_signed else 0)
    if wanted is None or number is not None:
        return np.full(len(points.xy), number or 0.0)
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
