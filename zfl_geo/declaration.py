"""What an option is, how it is spelt, and which values it takes. Imports nothing heavy."""

import math
import re
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from zfl_geo.errors import InputError
from zfl_geo.sizes import checked_sizes

Kind = Literal["number", "integer", "flag", "choice", "field", "text", "sizes", "conditions"]

LARGEST_NUMBER = 1e100  # so that no product of options and data overflows
COUNTS = ("facilities", "close", "total")  # each is N, MIN..MAX or auto


@dataclass(frozen=True)
class Declaration:
    """How an option is shown to users."""

    kind: Kind
    label: str
    help: str
    choices: tuple[str, ...] = ()
    layer: str | None = None  # for a field: the input layer that holds it
    least: float = 0  # the limits of a number
    most: float = math.inf
    positive: bool = False  # 0 is not allowed either


def flag(name: str) -> str:
    """An option's name as the command line, and every message, spells it."""
    return "--" + name.replace("_", "-")


def checked_flag(name: str, value: Any) -> bool:
    """Text such as "no" would otherwise count as true."""
    if getattr(value, "ndim", 0) or value not in (True, False, None):
        raise InputError(f"{flag(name)} must be True or False, not {value!r}.")
    return bool(value)


def number_advice(text: str) -> str:
    """For text that is no number, such as '0,02'."""
    if re.fullmatch(r"[-+]?[\d.]*\d[,' ]\d[\d,.' ]*", text.strip()):
        return "Write it with a decimal point, and with no mark between thousands, as in 0.02 or 1500."
    return "Write it in figures alone, as in 0.02 or 1500."


def checked(name: str, value: Any, declaration: Declaration) -> Any:
    """The value as a plain Python one, or an InputError that says what is allowed."""
    if name in COUNTS:
        return _checked_count(name, value)
    if declaration.kind == "conditions":
        return tuple(map(str, value if isinstance(value, list | tuple) else [value])) or None
    if declaration.kind in ("number", "integer"):
        return _checked_number(name, value, declaration)
    if declaration.kind == "sizes":
        return checked_sizes(value)
    if declaration.kind == "flag":
        return checked_flag(name, value)
    if declaration.kind == "choice":
        if str(value).lower() not in declaration.choices:
            raise InputError(f"{flag(name)} must be one of {', '.join(declaration.choices)}; not {value!r}.")
        return str(value).lower()
    return str(value)


def _checked_number(name: str, value: Any, rule: Declaration) -> float:
    whole = rule.kind == "integer"
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    in_range = abs(number) < LARGEST_NUMBER and rule.least <= number <= rule.most
    if in_range and (number > 0 or not rule.positive) and (number.is_integer() or not whole):
        return int(value) if whole else number
    if rule.positive:
        allowed = "above 0" if rule.most == math.inf else f"above 0 and at most {rule.most:g}"
    elif rule.most < math.inf:
        allowed = f"from {rule.least:g} to {rule.most:g}"
    else:
        allowed = f"of {rule.least:g} or more"
    raise InputError(f"{flag(name)} must be a {'whole ' if whole else ''}number {allowed}, not {value!r}.")


def count_range(count: int | str | None) -> tuple[int, int] | None:
    """The fewest and the most of a checked count, or None for `auto`."""
    ends = str(count).split("..")
    return None if count in (None, "auto") else (int(ends[0]), int(ends[-1]))


def _checked_count(name: str, value: Any) -> int | str:
    if isinstance(value, range) and value.step == 1:
        value = (value.start, value.stop - 1)
    text = "..".join(map(str, value)) if isinstance(value, tuple) else str(value).strip().lower()
    if text == "auto":
        return text
    match = re.fullmatch(r"(\d+)(?:\.0|\s*\.\.\s*(\d+))?", text)
    if not match:
        raise InputError(
            f"{flag(name)} must be a whole number, a range such as 2..6, or auto; not {value!r}."
        )
    fewest, most = int(match[1]), int(match[2] or match[1])
    if fewest > most:
        raise InputError(f"{flag(name)} {text} runs backwards; write {most}..{fewest}.")
    return fewest if fewest == most else f"{fewest}..{most}"
