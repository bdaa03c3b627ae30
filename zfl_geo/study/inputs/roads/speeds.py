"""How fast each line is travelled, in km/h."""

import re
from contextlib import suppress
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import choose_field, match_field, name_rows, row_numbers
from zfl_geo.study.inputs.attributes.numbers import parse_numbers
from zfl_geo.study.inputs.roads import typical
from zfl_geo.study.inputs.roads.access import Kinds
from zfl_geo.study.inputs.roads.modes import MODES
from zfl_geo.study.inputs.roads.national_limits import MPH, national_limit
from zfl_geo.study.inputs.roads.tags import Tags, Words
from zfl_geo.study.wording import Warn, counted

SPEED_FIELDS = ("speed", "maxspeed")
LIMIT_NAME = re.compile(r"max|lim|posted")
ZONE_KEYS = ("maxspeed:type", "source:maxspeed", "zone:traffic")
KMH = {"kmh": 1.0, "mph": MPH, "knots": 1.852, "m/s": 3.6}
FASTEST = 400  # km/h. More is a code for 'unknown', such as 999
ISO_DURATION = r"p(?:{0}d)?t?(?:{0}h)?(?:{0}m)?(?:{0}s)?".format(r"(\d+(?:\.\d+)?)")


class Origin(IntEnum):
    """Where a line's speed comes from."""

    GIVEN = 0  # a travel speed, taken as it is
    LIMIT = 1
    CLASS = 2
    ASSUMED = 3  # the layer says nothing of it
    FERRY = 4


class Speeds(NamedTuple):
    """An entry for each feature."""

    forward: Floats
    backward: Floats
    origins: Ints

    @classmethod
    def all(cls, speed: float, count: int) -> "Speeds":
        return cls(np.full(count, speed), np.full(count, speed), np.full(count, Origin.GIVEN))


def read_speeds(tags: Tags, kinds: Kinds, options: Options, warn: Warn, *, is_asked_for: bool) -> Speeds:
    """The one given, else the limit, else the usual one for the class. A field that the user has not asked
    for may hold limits."""
    layer, mode, unit = tags.layer, MODES[options.travel], KMH[options.speed_unit]
    if options.speed is not None and not match_field(layer, options.speed):
        with suppress(ValueError):
            return Speeds.all(_checked(float(options.speed)) * unit, len(kinds.usable))
    field = choose_field(layer, options.speed, "speed", SPEED_FIELDS, warn)
    are_limits = field is None or (not is_asked_for and bool(LIMIT_NAME.search(field.casefold())))
    stated = np.tile(_stated(tags, field, options, warn), (2, 1))
    if are_limits:
        stated = _limits_each_way(tags, stated[0], KMH["kmh"] if field is None else unit)
    known = _is_speed(stated)
    unstated = np.where(kinds.ferry, Origin.FERRY, Origin.CLASS if kinds.is_osm else Origin.ASSUMED)
    if options.speed is None and np.isfinite(mode.top_speed):
        # The field was not asked for, and is a car's: it can only slow a bike or a walker.
        forward, backward = np.where(known, np.minimum(stated, kinds.usual_speeds), kinds.usual_speeds)
        return Speeds(forward, backward, unstated)
    is_stated = known[0] | known[1]
    if options.speed is not None and not is_stated[kinds.usable].any():
        raise InputError(
            f"{layer.name}: {field!r} holds no speeds. Give another field, or a number, with --speed."
        )
    _warn_of_defaults(tags, kinds, field, kinds.usable & ~is_stated, options, warn)
    origins = np.where(is_stated, Origin.LIMIT if are_limits else Origin.GIVEN, unstated)
    origins[kinds.ferry] = Origin.FERRY
    is_typical = are_typical(origins, options)
    speeds = np.where(known, stated * np.where(is_typical, typical.SHARE_OF_LIMIT, 1), kinds.usual_speeds)
    if is_typical.any():
        speeds = np.minimum(speeds, np.where(is_typical, typical.surface_speeds(tags), np.inf))
    return Speeds(speeds[0], speeds[1], origins)


def are_typical(origins: Ints, options: Options) -> Bools:
    """Whether each speed allows for real driving. Those of bikes and walkers are their usual ones already."""
    is_asked_for = options.pace == "typical" and options.travel == "car"
    return np.isin(origins, [Origin.LIMIT, Origin.CLASS]) & is_asked_for


def crossing_hours(tags: Tags, ferry: Bools) -> Floats:
    """How long each ferry takes by its `duration` tag; NaN for the rest."""
    return (
        np.where(ferry, tags["duration"].map(_hours), np.nan) if ferry.any() else np.full(len(ferry), np.nan)
    )


def _stated(tags: Tags, field: str | None, options: Options, warn: Warn) -> Floats:
    if field is None:
        return tags.packed("maxspeed").map(lambda text: _written_speed(text, KMH["kmh"]))
    layer, column, unit = tags.layer, tags.layer.columns[field], KMH[options.speed_unit]
    speeds = unit * parse_numbers(column, layer_name=layer.name, field=field, rows=row_numbers(layer))
    if "mph" in field.casefold() and options.speed_unit != "mph":
        warn(f"{layer.name}: took {field!r} for km/h. If it is in mph, give --speed-unit mph.")
    return np.where(np.isnan(speeds), Words.of(column).map(lambda text: _written_speed(text, unit)), speeds)


def _limits_each_way(tags: Tags, posted: Floats, unit: float) -> Floats:
    """(2, features). A limit for one way comes first, then that for both, then the law's for the zone."""
    both = np.where(_is_speed(posted), posted, tags.first_of(*ZONE_KEYS).map(national_limit))
    own = [
        tags[f"maxspeed:{way}"].map(lambda text: _written_speed(text, unit))
        for way in ("forward", "backward")
    ]
    return np.where(_is_speed(np.array(own)), own, both)


def _is_speed(numbers: Floats) -> Bools:
    return (numbers > 0) & (numbers <= FASTEST)


def _checked(speed: float) -> float:
    if not 0 < speed < np.inf:
        raise InputError(f"--speed must be a field of the roads, or a number above 0; not {speed:g}.")
    return speed


def _written_speed(text: str, unit: float) -> float:
    """'25 mph', 'de:urban', or the lowest of '80; 50'. NaN for 'none', 'signals' and the like."""
    if (limit := national_limit(text)) > 0:
        return limit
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
