"""One-way fields under other names than `oneway`."""

import re

import numpy as np

from zfl_geo.arrays import Column
from zfl_geo.study.inputs.attributes.fields import words_of
from zfl_geo.study.inputs.roads.tags import Words
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn, listed

# Patterns for a name's words, from the plainest to those that might be about anything.
_ONE_WAY = re.compile(
    r"one ?way|\b1 ?way|einbahn|sens ?uniq|(senso|sentido) ?unico|eenrichting|enkelrik|envei"
)
_TRAFFIC = re.compile(
    r"dir\w* ?(of )?(trav|traf|flow)|(trav|traf|flow|driv)\w* ?(dir|flow)|fahrtricht|rijricht|directionality"
)
_DIRECTION = re.compile(r"dir\b|direc|direz|\b(flow|sens|senso|sentido|ow|dot)\b|richt(u|i)ng|kierun|circula")
_TWO_WAY = re.compile(r"two ?way|\b2 ?way|bi ?dir|both ?(way|dir)")
_OTHER_TRAVELLERS = re.compile(
    r"bicy|bike|cycl|velo|\b(bus|psv|foot|ped\w*|rad|truck|hgv|tram|moped|conditional)\b"
)
_COMPASS = re.compile(r"[nsew]{1,2}b?|.*(north|south|east|west|bound|clockwise).*")
_ALONG_THE_LINE = {"ft", "tf"}
MOST_CODES = 8
NO_WAY_BACK = 1e6  # osm2po's cost against a one-way street. pgRouting's is negative


def other_oneway_field(layer: Layer, known: set[str], two_way: set[str], warn: Warn) -> str | None:
    """The field whose name or codes leave no doubt. Any that only may be one is named in a warning."""
    found = _candidates(layer, two_way)
    certain = [field for field, codes in found.items() if codes <= known and _is_certain(field, codes)]
    if len(certain) == 1:
        return certain[0]
    _warn(layer, found, known, "so every road is two-way", warn)
    return None


def warn_of_second_field(layer: Layer, used: str, known: set[str], two_way: set[str], warn: Warn) -> None:
    """Some layers say in one field whether a street is one-way, and in another which way."""
    found = {field: codes for field, codes in _candidates(layer, two_way).items() if field != used}
    _warn(layer, found, known, f"only {used!r}", warn)


def by_reverse_cost(costs: Column) -> Words:
    """As one-way codes."""
    words = Words.of(costs)
    numbers = [
        float(text) if re.fullmatch(r"-?[\d.]+(e\+?\d+)?", text) else np.nan for text in words.distinct
    ]
    return Words(["yes" if cost < 0 or cost >= NO_WAY_BACK else "" for cost in numbers], words.codes)


def _candidates(layer: Layer, two_way: set[str]) -> dict[str, set[str]]:
    found = {}
    for field, column in layer.columns.items():
        name = " ".join(words_of(field))
        if _OTHER_TRAVELLERS.search(name):
            continue
        is_of_traffic = _ONE_WAY.search(name) or _TRAFFIC.search(name)
        is_named = is_of_traffic or _DIRECTION.search(name) or _TWO_WAY.search(name)
        # Codes such as FT tell under any name, and show in a few rows from all parts.
        if not is_named and not _ALONG_THE_LINE & _codes(column[:: len(column) // 1000 + 1]):
            continue
        codes = _codes(column)
        telling = codes & two_way if _TWO_WAY.search(name) else codes - two_way
        is_bearing = all(map(_COMPASS.fullmatch, codes - two_way)) and not is_of_traffic
        if telling and len(codes) <= MOST_CODES and not is_bearing and (is_named or "tf" in codes):
            found[field] = codes
    return found


def _codes(column: Column) -> set[str]:
    return set(Words.of(column).distinct) - {""}


def _is_certain(field: str, codes: set[str]) -> bool:
    """A plain `direction` of 1 and -1 may be that of a route's mileposts, or of the survey."""
    is_lettered = bool(codes & _ALONG_THE_LINE) or ("b" in codes and codes <= {"f", "t", "b"})
    name = " ".join(words_of(field))
    return is_lettered or bool(_ONE_WAY.search(name) or (_TRAFFIC.search(name) and not codes <= {"0", "1"}))


def _warn(layer: Layer, found: dict[str, set[str]], known: set[str], outcome: str, warn: Warn) -> None:
    if not found:
        return
    first, codes = next(iter(found.items()))
    advice = f"--oneway {first}"
    if not codes <= known or _TWO_WAY.search(" ".join(words_of(first))):
        advice += (
            f", and say with --oneway-forward and --oneway-backward what its codes mean: "
            f"{listed([repr(code) for code in sorted(codes)])}"
        )
    warn(
        f"{layer.name}: did not use {listed([repr(field) for field in found])} for the direction of travel, "
        f"{outcome}. If one-way streets are marked there, give {advice}."
    )
