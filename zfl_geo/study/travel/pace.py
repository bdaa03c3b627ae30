"""What one unit of reported distance is, where trips follow no roads."""

import math

from zfl_geo.errors import InputError
from zfl_geo.options import HOURS_PER_UNIT, METRES_PER_HOUR, METRES_PER_UNIT, Options
from zfl_geo.study.wording import format_number

SPEED_UNITS = {"kmh": "km/h", "mph": "mph"}


def check_pace(options: Options) -> None:
    if options.unit in HOURS_PER_UNIT:
        _speed(options)
    elif options.speed is not None:
        raise InputError("--speed turns distance into time, so it needs --unit min or --unit h.")
    elif "speed_unit" in options.changed():
        raise InputError("--speed-unit is the unit of --speed, which is not given.")


def unit_and_length(options: Options, on_ground: bool) -> tuple[str, float]:
    """The reported unit, and how far in metres, or in a plain plane's units, a line of one unit goes."""
    if options.unit in HOURS_PER_UNIT:
        in_an_hour = _speed(options) * (METRES_PER_HOUR[options.speed_unit] if on_ground else 1.0)
        return options.unit, in_an_hour * HOURS_PER_UNIT[options.unit] / options.detour
    if on_ground:
        return options.unit, METRES_PER_UNIT[options.unit] / options.detour
    return "units", 1 / options.detour


def pace_in_words(options: Options, on_ground: bool) -> str:
    """To follow "in a straight line"."""
    words = "" if options.detour == 1 else f" times {format_number(options.detour)}"
    if options.unit not in HOURS_PER_UNIT:
        return words
    unit = SPEED_UNITS[options.speed_unit] if on_ground else "units an hour"
    return f"{words} at {format_number(_speed(options))} {unit}"


def _speed(options: Options) -> float:
    if options.speed is None:
        raise InputError(
            f"--unit {options.unit} is a time, so it needs a --speed such as 40, or --roads, or a --matrix."
        )
    try:
        speed = float(options.speed)
    except ValueError:
        speed = math.nan
    if not 0 < speed < math.inf:
        raise InputError(
            f"Without --roads, --speed must be a number above 0, such as 40 or 4.5; not {options.speed!r}."
        )
    return speed
