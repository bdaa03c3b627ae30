"""What a matrix measures, and in which unit, as far as the name of its column says."""

import re
from typing import Literal, NamedTuple

from zfl_geo.errors import InputError
from zfl_geo.options import HOURS_PER_UNIT, METRES_PER_UNIT, Options
from zfl_geo.study.inputs.fields import words_of
from zfl_geo.study.wording import Warn

Kind = Literal["length", "time", "price"]

SECONDS_PER_UNIT = {"s": 1.0} | {unit: 3600 * hours for unit, hours in HOURS_PER_UNIT.items()}
_SIZES = METRES_PER_UNIT | SECONDS_PER_UNIT
_UNIT_WORDS = {
    "km": "km kms kilometers kilometres kilometer kilometre",
    "m": "m meters metres meter metre metros",
    "mi": "mi miles mile",
    "ft": "ft feet",
    "s": "s sec secs seconds second sek",
    "min": "min mins minutes minute minuten minutos",
    "h": "h hr hrs hours hour",
}
_KIND_WORDS: dict[Kind, str] = {
    "time": "time duration traveltime drivetime tt zeit fahrzeit dauer duree temps tiempo tempo",
    "length": "distance dist length distanz entfernung distancia afstand",
    "price": "tariff tarif tarifa price freight fare",
}
_IN_MINUTES = re.compile(r"Total_TravelTime|travel_time_p\d+")  # as ArcGIS and R5 write them


class Measure(NamedTuple):
    kind: Kind | None = None
    unit: str | None = None


def measure_named(name: str) -> Measure:
    words = words_of(name)
    if _IN_MINUTES.fullmatch(name):
        return Measure("time", "min")
    kind = next((kind for kind, known in _KIND_WORDS.items() if set(words) & set(known.split())), None)
    unit = next((unit for unit, known in _UNIT_WORDS.items() if set(words[-1:]) & set(known.split())), None)
    if unit is None or "per" in words or kind not in (None, kind_of(unit)):  # 'time_m' is no length
        return Measure(kind)
    return Measure(kind_of(unit), unit)


def kind_of(unit: str) -> Kind:
    return "time" if unit in SECONDS_PER_UNIT else "length"


def settle_unit(measure: Measure, what: str, options: Options, warn: Warn) -> tuple[str, float]:
    """The unit of the study, and the factor that brings the matrix's values to it."""
    if options.matrix_unit != "auto":
        measure = Measure(kind_of(options.matrix_unit), options.matrix_unit)
    unit, is_chosen = options.unit, "unit" in options.changed()
    if measure.kind == "price":
        return (unit if is_chosen else "units"), 1.0
    if measure.kind == "time" and not is_chosen:
        unit = "min"
        warn(f"{what} holds times, so the rate, the radius and the results are in minutes. See --unit.")
    if measure.kind not in (None, kind_of(unit)):
        choices = "min or h" if measure.kind == "time" else "km, m, mi or ft"
        raise InputError(
            f"{what} holds {measure.kind}s, but --unit is {unit}. Set --unit to {choices}, choose another "
            "column with --matrix-value, or say what this one is in with --matrix-unit."
        )
    if measure.unit is None and unit == "h":
        warn(f"{what} is taken to be in hours. If it is in minutes or seconds, give --matrix-unit.")
    return unit, _SIZES[measure.unit or unit] / _SIZES[unit]
