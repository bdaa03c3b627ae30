"""Conditions on a layer's fields, such as year=2024 or demand>0."""

import operator
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Bools, Column, Floats
from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.fields import find_field, name_rows, row_numbers
from zfl_geo.study.inputs.attributes.keys import NO_MATCH, distinct_keys, match_keys, some_keys
from zfl_geo.study.inputs.attributes.numbers import parse_numbers
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, counted

_CONDITION = re.compile(
    r"""\s*("[^"]+"|'[^']+'|[^=<>!]+?)\s*(==?|!=|<>|<=|>=|<|>)\s*([^=<>]*?|".*"|'.*')\s*"""
)
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@dataclass(frozen=True)
class Condition:
    text: str
    option: str  # that gave it, as a keyword
    field: str
    sign: str
    values: tuple[str, ...]  # several only for = and !=


class NoRowLeftError(InputError):
    """No row meets a condition, which is no fault where they are only some of a file's rows."""


def parse_conditions(texts: Sequence[str], option: str) -> list[Condition]:
    """
    >>> parse_conditions(["type = shop|'A|B'"], "customers_where")[0].values
    ('shop', 'A|B')
    """
    conditions = []
    for text in texts:
        if not (parts := _CONDITION.fullmatch(text)):
            raise InputError(
                f"{flag(option)} must be one field, a sign and a value, such as year=2024, 'demand>0' or "
                f"'type!=depot'; not {text!r}. For several conditions, give it several times."
            )
        sign = {"==": "=", "<>": "!="}.get(parts[2], parts[2])
        values = tuple(
            map(_unquoted, re.findall(r"""(?:^|\|)\s*("[^"]*"|'[^']*'|[^|]*)\s*(?=\||$)""", parts[3]))
        )
        if sign in _ORDERS and not (
            len(values) == 1 and (_NUMBER.fullmatch(values[0]) or _DATE.fullmatch(values[0]))
        ):
            raise InputError(
                f"{flag(option)} {text!r}: {sign} needs a plain number such as 1200.5, or a date such as "
                "2024-12-31."
            )
        conditions.append(Condition(text.strip(), option, _unquoted(parts[1]), sign, values))
    return conditions


def filtered(layer: Layer, conditions: Sequence[Condition]) -> Layer:
    """The rows that meet every condition."""
    for condition in conditions:
        warnings = list(layer.warnings)
        kept = rows_meeting(layer, condition, warnings.append)
        layer = replace(
            layer.take(kept), warnings=warnings, notes=[*layer.notes, left_out(kept, condition.text)]
        )
    return layer


def left_out(kept: Bools, reason: str) -> str:
    return f"{reason} left out {counted(int((~kept).sum()), 'row')}"


def rows_meeting(layer: Layer, condition: Condition, warn: Warn) -> Bools:
    field = find_field(layer, condition.field, condition.option, warn)
    given = f"{flag(condition.option)} {condition.text!r}"
    if condition.sign in _ORDERS:
        kept, comparable = _in_order(layer, field, condition)
        if comparable.any() and not comparable.all():
            warn(
                f"{layer.name}: {given} also left out {name_rows(layer, ~comparable)}, "
                "with nothing to compare."
            )
    else:
        equal = [_equal_to(layer, field, value) for value in condition.values]
        kept = np.any(equal, axis=0) ^ (condition.sign == "!=")
        for value, rows in zip(condition.values, equal, strict=True):
            if value and kept.any() and not rows.any():
                warn(f"{layer.name}: no row has {value!r} in {field!r}, for {given}.")
    if len(kept) and not kept.any():
        raise NoRowLeftError(
            f"{layer.name}: no row is left by {given}. "
            f"The values of {field!r}: {some_keys(layer.columns[field])}."
        )
    return kept


def _equal_to(layer: Layer, field: str, value: str) -> Bools:
    cells = layer.columns[field]
    if not value:
        return distinct_keys(cells).codes == NO_MATCH
    equal = match_keys(cells, np.array([value], dtype=object)).positions != NO_MATCH
    if cells.dtype == object and _NUMBER.fullmatch(value) and len(value) < 16:  # longer ids lose digits
        with suppress(InputError):
            equal |= _numbers(layer, field) == float(value)  # as '1,200' is 1200
    return equal


def _in_order(layer: Layer, field: str, condition: Condition) -> tuple[Bools, Bools]:
    """The rows that meet the condition, and those that hold a number, or a date, at all."""
    compare, (value,) = _ORDERS[condition.sign], condition.values
    if _DATE.fullmatch(value):
        days: Column = np.array(
            [str(cell)[: len(value)] for cell in layer.columns[field].tolist()], dtype=object
        )
        are_dates = np.array([bool(_DATE.fullmatch(day)) for day in days], dtype=bool)
        return compare(days, value) & are_dates, are_dates
    numbers = _numbers(layer, field)
    # A float32 0.1 is a little more than the 0.1 that is typed.
    limit = np.float32(value) if layer.columns[field].dtype == np.float32 else float(value)
    return compare(numbers, float(limit)), ~np.isnan(numbers)


def _numbers(layer: Layer, field: str) -> Floats:
    return parse_numbers(layer.columns[field], layer_name=layer.name, field=field, rows=row_numbers(layer))


def _unquoted(text: str) -> str:
    text = text.strip()
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text
