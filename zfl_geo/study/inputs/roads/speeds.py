"""How fast each line is travelled, in km/h."""

import re
from contextlib import suppress

import numpy as np

from zfl_geo.arrays import Bools, Floats
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.fields import choose_field, match_field, name_rows, row_numbers
from zfl_geo.study.inputs.numbers import parse_numbers
from zfl_geo.study.inputs.roads.access import Kinds
from zfl_geo.study.inputs.roads.modes import MODES
from zfl_geo.study.inputs.roads.tags import Tags, Words
from zfl_geo.study.wording import Warn, counted

SPEED_FIELDS = ("speed", "maxspeed")
KMH = {"kmh": 1.0, "mph": 1.609344, "knots": 1.852, "m/s": 3.6}
FASTEST = 400  # km/h. More is a code for 'unknown', such as 999
ISO_DURATION = r"p(?:{0}d)?t?(?:{0}h)?(?:{0}m)?(?:{0}s)?".format(r"(\d+(?:\.\d+)?)")


def read_speeds(tags: Tags, kinds: Kinds, options: Options, warn: Warn) -> Floats:
    """A speed for each feature: the one given, else the usual one for its class."""
    layer, mode, unit = tags.layer, MODES[options.travel], KMH[options.speed_unit]
    if options.speed is not None and not match_field(layer, options.speed):
        with suppress(ValueError):
            return np.full(len(kinds.usable), _checked(float(options.speed)) * unit)
    field = choose_field(layer, options.speed, "speed", SPEED_FIELDS, warn)
    if field is None:
        speeds = tags.packed("maxspeed").map(lambda text: _written_speed(text, KMH["kmh"]))
    else:
        column = layer.columns[field]
        speeds = unit * parse_numbers(column, layer_name=layer.name, field=field, rows=row_numbers(layer))
        speeds = np.where(
            np.isnan(speeds), Words.of(column).map(lambda text: _written_speed(text, unit)), speeds
        )
        if "mph" in field.casefold() and options.speed_unit != "mph":
            warn(f"{layer.name}: took {field!r} for km/h. If it is in mph, give --speed-unit mph.")
    known = (speeds > 0) & (speeds <= FASTEST)
    if options.speed is None and np.isfinite(mode.top_speed):
        # The field was not asked for, and is a car's: it can only slow a bike or a walker.
        return np.where(known, np.minimum(speeds, kinds.usual_speeds), kinds.usual_speeds)
    if options.speed is not None and not known[kinds.usable].any():
        raise InputError(
            f"{layer.name}: {field!r} holds no speeds. Give another field, or a number, with --speed."
        )
    _warn_of_defaults(tags, kinds, field, kinds.usable & ~known, options, warn)
    return np.where(known, speeds, kinds.usual_speeds)


def crossing_hours(tags: Tags, ferry: Bools) -> Floats:
    """How long each ferry takes by its `duration` tag; NaN for the rest."""
    return (
        np.where(ferry, tags["duration"].map(_hours), np.nan) if ferry.any() else np.full(len(ferry), np.nan)
    )


def _checked(speed: float) -> float:
    if not 0 < speed < np.inf:
        raise InputError(f"--speed must be a field of the roads, or a number above 0; not {speed:g}.")
    return speed


def _written_speed(text: str, unit: float) -> float:
    """'25 mph', or the lowest of '80; 50'. NaN for 'none', 'signals' and the like."""
    numbers = re.findall(
        r"(?<![-\d.])\d+(?:\.\d+)?", text.replace(",", ".") if text.count(",") == 1 else text
    )
    for pattern, name in ((r"mph|mi/h", "mph"), (r"km|kph", "kmh"), (r"kn", "knots"), (r"m/s", "m/s")):
        if re.search(pattern, text):
            unit = KMH[name]
    return unit * min(map(float, numbers), default=np.nan)


def _hours(text: str) -> float:
    """Minutes alone, H:MM, H:MM:SS, or ISO 8601's PT1H30M."""
    if iso := re.fullmatch(ISO_DURATION, text):
        pairs = zip(iso.groups("0"), (24, 1, 1 / 60, 1 / 3600), strict=True)
        return sum(float(part) * hours for part, hours in pairs) or np.nan
    if not re.fullmatch(r"\d+(:\d\d){0,2}", text):
        return np.nan
    parts = [int(part) for part in text.split(":")]
    hours = parts[0] / 60 if len(parts) == 1 else sum(part / 60**place for place, part in enumerate(parts))
    return hours or np.nan


def _warn_of_defaults(
    tags: Tags, kinds: Kinds, field: str | None, unknown: Bools, options: Options, warn: Warn
) -> None:
    layer, usual = tags.layer, f"{MODES[options.travel].usual_speed:g} km/h"
    unknown = unknown & ~kinds.ferry
    if not unknown.any():
        return
    if kinds.is_osm:
        warn(
            f"{layer.name}: no speed is given for {int(unknown.sum()):,} of "
            f"{counted(int(kinds.usable.sum()), 'road')}; took the usual speed of each one's class."
        )
    elif field is None:
        warn(f"{layer.name} has no field named 'speed'; took {usual}. Give a field or a number with --speed.")
    else:
        warn(f"{layer.name}: no usable speed in {field!r} in {name_rows(layer, unknown)}; took {usual}.")
