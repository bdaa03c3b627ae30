"""Fields that seem to give speed or class under names of their own. Each is used where it leaves
no doubt, and is otherwise named, with the option that would use it."""

import re
from dataclasses import replace

import numpy as np

from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import match_field, words_of
from zfl_geo.study.inputs.roads.schemas.agency import class_fields
from zfl_geo.study.inputs.roads.speeds import SPEED_FIELDS
from zfl_geo.study.inputs.roads.tags import Tags, Words
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, listed

_SPEED = re.compile(
    r"speed|spd|\b(sp|mph|kmh|kph|kmph|km h|vmax|v max|vel|vit|vma|tempo|limit)\b|geschw|vitesse|veloci"
    r"|snelheid|hastighet|fartsgr|nopeus|predkosc"
)
_OTHER_LIMIT = re.compile(r"weight|height|width|length|load|axle|\b[wh]t\b")
_NOT_FOR_CARS = re.compile(r"truck|hgv|bus|bike|cycl|walk|school|advis|cat|class|code|band|\b(min|id)\b")
_WRITTEN_SPEED = re.compile(r"(\d+(?:[.,]\d+)?)\s*(mph|km/?h|kph)?")
LIKELY_SPEEDS = (4, 160)  # of a field's middle value. Others are indexes, classes or ids
_NO_STREET = re.compile(
    r"\b(rail\w*|tram\w*|subway|foot\w*|\w*path|\w*walk|walkway|pedestrian|trail|stair\w*|steps|cycle\w*|bike\w*"
    r"|bridle\w*|ferry|private|proposed|planned|paper|unbuilt|construction|abandoned|closed"
    r"|fussweg|gehweg|radweg|sentier|escalier|cyclable|peatonal|sendero|voetpad|fietspad)\b"
)
_USE_WORDS = {"status", "access", "use", "usage", "mode", "desc", "description", "art", "feature"}
_SUFFIXES = {"st", "ave", "av", "rd", "dr", "ln", "blvd", "ct", "avenue", "boulevard", "court"}
MOST_CLASSES = 60  # a field with more values holds names


def with_speed_field(layer: Layer, tags: Tags, options: Options, warn: Warn) -> Options:
    """The options, with the field and the unit that the layer gives a car's speeds in.

    `layer` is as it was given, since a row of units has no line and so is not among the `tags`.
    """
    if options.speed is None and options.travel == "car":
        others = [field for field in layer.columns if _holds_speeds(layer, field)]
        has_usual = any(match_field(layer, name) for name in SPEED_FIELDS) or tags["maxspeed"].filled.any()
        if len(others) == 1 and not (has_usual or _NOT_FOR_CARS.search(" ".join(words_of(others[0])))):
            return _in_stated_unit(layer, replace(options, speed=others[0]), warn, is_guessed=True)
        if others:
            others.sort(key=lambda field: "lim" not in field.lower())
            warn(
                f"{layer.name}: did not use what seem to be speeds in {_quoted(others)}. To use them, give "
                f"--speed {others[0]}, with --speed-unit mph if they are in mph."
            )
    return _in_stated_unit(layer, options, warn, is_guessed=False)


def warn_of_unused_classes(layer: Layer, warn: Warn) -> None:
    """For a layer whose classes are not known, so that every line is taken for a road."""
    if "roads_where" in layer.read_with:
        return
    named = class_fields(layer)
    unused = []
    for field, column in layer.columns.items():
        if field not in named and not _USE_WORDS & set(words_of(field)):
            continue
        values = [text for text in dict.fromkeys(Words.of(column).distinct) if text]
        if not 1 < len(values) <= MOST_CLASSES or _SUFFIXES.intersection(values):
            continue
        if odd := [text for text in values if _NO_STREET.search(" ".join(words_of(text)))]:
            warn(
                f"{layer.name}: every line is taken for a road, though {field!r} has {_quoted(odd)}. To "
                f'leave lines out, give --roads-where "{field}!={"|".join(odd)}".'
            )
            return
        if field in named:
            unused.append(field)
    if unused:
        warn(
            f"{layer.name}: the classes in {_quoted(unused)} are not known, so every line is taken for a "
            "road. Leave out any that are not with --roads-where."
        )


def _holds_speeds(layer: Layer, field: str) -> bool:
    name = " ".join(words_of(field))
    is_read = field.strip().lower() in SPEED_FIELDS or re.match(r"(source )?m(ax|in)speed ", name)
    if is_read or not _SPEED.search(name) or _OTHER_LIMIT.search(name):
        return False
    numbers = Words.of(layer.columns[field]).map(_number)
    numbers = numbers[numbers > 0]
    return bool(len(numbers) and LIKELY_SPEEDS[0] <= np.median(numbers) <= LIKELY_SPEEDS[1])


def _number(text: str) -> float:
    return float(found[1].replace(",", ".")) if (found := _WRITTEN_SPEED.match(text)) else np.nan


def _in_stated_unit(layer: Layer, options: Options, warn: Warn, *, is_guessed: bool) -> Options:
    """A unit may stand in the name of a field that was not asked for, in its cells, or in another field."""
    wanted = SPEED_FIELDS if options.speed is None else [options.speed]
    field = next(filter(None, (match_field(layer, name) for name in wanted)), None)
    if field is None or options.speed_unit == "mph":
        return options
    if "mph" in Words.of(layer.columns[field]).distinct:
        return replace(options, speed_unit="mph")
    for other, column in layer.columns.items():
        if re.search(r"unit|uom", other.lower()) and (units := Words.of(column)).among(["mph"]).any():
            if set(units.distinct) <= {"", "mph"}:
                return replace(options, speed_unit="mph")
            warn(
                f"{layer.name}: took {field!r} for km/h, though {other!r} says mph in some rows. Write the "
                "unit beside each speed, as in 25 mph, or give --speed-unit mph for all."
            )
            return options
    if is_guessed:
        if "mph" in field.lower():
            return replace(options, speed_unit="mph")
        texts = [*words_of(field), *Words.of(layer.columns[field]).distinct]
        if not re.search(r"km|kph|mph|\bm[ /p]?s\b", " ".join(texts)):
            warn(
                f"{layer.name}: took {field!r} for speeds in km/h. If they are in mph, give --speed-unit "
                "mph; or choose other speeds with --speed."
            )
    return options


def _quoted(texts: list[str]) -> str:
    return listed([repr(text) for text in texts])
