"""What a matrix measures, and in which unit, as far as its table says."""

import re
from typing import Literal, NamedTuple

from zfl_geo.errors import InputError
from zfl_geo.options import HOURS_PER_UNIT, METRES_PER_UNIT, Options
from zfl_geo.study.inputs.attributes.fields import words_of
from zfl_geo.study.wording import Warn

Kind = Literal["length", "time", "price"]

SECONDS_PER_UNIT = {"ms": 0.001, "s": 1.0} | {unit: 3600 * hours for unit, hours in HOURS_PER_UNIT.items()}
_TIMES = SECONDS_PER_UNIT | {"days": 86400.0}
SIZES = METRES_PER_UNIT | {"yd": 0.9144, "nmi": 1852.0} | _TIMES  # in metres or seconds

_UNIT_WORDS = {
    "km": "km kms kilometers kilometres kilometer kilometre kilometros quilometros chilometri км",
    "m": "m meters metres meter metre metros metri mtr mtrs м",
    "mi": "mi miles mile mileage meilen millas",
    "ft": "ft feet foot",
    "yd": "yd yds yards",
    "nmi": "nmi",
    "ms": "ms msec msecs millis milliseconds millisecond millisec millisekunden",
    "s": "s sec secs seconds second sek sekunden secondes seconden secondi seg segundos сек",
    "min": "min mins minutes minute minuten minutos minuti мин",
    "h": "h hr hrs hours hour std stunde stunden heure heures hora horas uur",
    "days": "days day tage jours dias",
}
UNITS = {word: unit for unit, words in _UNIT_WORDS.items() for word in words.split()}
# These also mean other things, as in 'min_time', 'time_on_foot' and 'second_leg'.
_AMBIGUOUS = {"min", "second", "foot", "day", "hour", "minute", "mile", "std", "seg"}
_NEVER_IN_NAMES = {"foot", "day", "std"}
_KIND_WORDS: dict[Kind, str] = {
    "time": "time times duration durations dur traveltime drivetime tt zeit fahrzeit reisezeit dauer duree "
    "temps tiempo tempo reistijd",
    "length": "distance distances dist length distanz entfernung distancia afstand",
    "price": "tariff tarif tarifa price freight fare",
}
_KINDS = {word: kind for kind, words in _KIND_WORDS.items() for word in words.split()}
_RATES = {"per", "speed"}
_RUN_TOGETHER = re.compile(  # 'DISTKM', 'drivemins'
    f"({'|'.join(_KINDS)}|travel|drive|driving|walk|road|total)(?:in)??"
    f"({'|'.join(word for word in UNITS if word not in ('s', 'h'))})"
)
_KNOWN_NAMES = {
    r"Total_(Travel|Walk|Truck|TruckTravel)Time|Total_Trav|travel_time_p\d+": "min",  # of ArcGIS and R5
    "Total_Minu": "min",  # as a shapefile cuts them
    "Total_Kilo": "km",
    "Total_Mete": "m",
}
_STATED = re.compile(r"(?:\bin|\ben|\bunits?:?) (\w+)|[(\[](\w+)[)\]]", re.IGNORECASE)


class Measure(NamedTuple):
    kind: Kind | None = None
    unit: str | None = None
    doubt: tuple[str, str] | None = None  # a text that may name a unit, and that unit, which is not used


def kind_of(unit: str) -> Kind:
    return "time" if unit in _TIMES else "length"


def unit_in_cell(text: str) -> str | None:
    """The unit, if the text is nothing else: 'min', '(km)', 'in seconds'."""
    words = [word for word in words_of(text) if word != "in"]
    return UNITS.get(words[0]) if len(words) == 1 else None


def names_a_measure(name: str) -> bool:
    """Whether a column is surely one of trips. 'Miles City' may be a place."""
    words = _words(name)
    is_plain = set(words) & _KINDS.keys() or set(words[-1:]) & UNITS.keys() or _known_unit(name)
    return bool(is_plain and measure_named(name).kind)


def measure_named(name: str) -> Measure:
    if known := _known_unit(name):
        return Measure(kind_of(known), known)
    words = _words(name)
    kind = next((kind for kind in _KIND_WORDS if kind in map(_KINDS.get, words)), None)
    if kind == "price" or _RATES & set(words):
        return Measure(kind)
    found = [word for word in words if word in UNITS and word not in _NEVER_IN_NAMES]
    fitting = [word for word in found if kind in (None, kind_of(UNITS[word]))]  # 'time_m' is no length
    units = {UNITS[word] for word in fitting if _is_meant(word, words, name, kind)}
    if len(units) > 1 and "min" in fitting:  # 'duration_s_min' is the least of some durations
        units.discard("min")
    if len(units) == 1:
        (unit,) = units
        return Measure(kind_of(unit), unit)
    doubts = [UNITS[word] for word in fitting if "id" not in words]
    return Measure(kind, None, (name, doubts[0]) if doubts else None)


def with_note(measure: Measure, note: str, what: str, options: Options, warn: Warn) -> Measure:
    """The measure, with what a row of units or the table's title adds to it."""
    own = unit_in_cell(note)
    stated = {own} if own else {UNITS.get("".join(words).lower()) for words in _STATED.findall(note)}
    units = [unit for unit in stated if unit and measure.kind in (None, kind_of(unit))]
    if len(units) != 1:
        return with_doubt(measure, note)
    if measure.unit is not None:
        return measure._replace(doubt=(note, units[0]))
    if not own and options.matrix_unit == "auto" and units[0] != options.unit:
        warn(f"{what} is taken to be in {units[0]}, as its title says. If it is not, give --matrix-unit.")
    return Measure(kind_of(units[0]), units[0])


def with_doubt(measure: Measure, text: str) -> Measure:
    """A file's name or a title may mention a unit for other reasons, so that is only worth a warning."""
    unit = measure_named(text).unit
    if unit and not (measure.unit or measure.doubt) and measure.kind in (None, kind_of(unit)):
        return measure._replace(doubt=(text, unit))
    return measure


def settle_unit(measure: Measure, what: str, options: Options, warn: Warn) -> tuple[str, float]:
    """The unit of the study, and the factor that brings the matrix's values to it."""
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
    taken = measure.unit or unit
    if measure.doubt and measure.doubt[1] != taken:
        text, other = measure.doubt
        warn(f"{what} is taken to be in {taken}, though {text[:60]!r} may say {other}. See --matrix-unit.")
    elif measure.unit is None and unit == "h":
        warn(f"{what} is taken to be in hours. If it is in minutes or seconds, give --matrix-unit.")
    return unit, SIZES[taken] / SIZES[unit]


def _known_unit(name: str) -> str | None:
    return next((unit for pattern, unit in _KNOWN_NAMES.items() if re.fullmatch(pattern, name)), None)


def _words(name: str) -> list[str]:
    text = re.sub("nautical miles?", "nmi", " ".join(words_of(name)))
    text = re.sub("milli seconds?", "ms", text)
    return [
        part
        for word in text.split()
        for joined in [_RUN_TOGETHER.fullmatch(word)]
        for part in (joined.groups() if joined else [word])
    ]


def _is_meant(word: str, words: list[str], name: str, kind: Kind | None) -> bool:
    """Whether a word that can be a unit is the unit of the column."""
    if re.search(rf"(?<![a-z\d])\d+ ?{word}\b", name.lower().replace("_", "-")):  # 'time_8h' is at eight
        return False
    if word == words[-1] or (len(word) > 1 and word not in _AMBIGUOUS):
        return True
    before = words[: words.index(word)]
    return kind is not None and bool(before) and (before[-1] in _KINDS or before[-1] == "in")
