"""The fields that give the level of each line, or of each of its ends."""

import re
from itertools import permutations

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.study.inputs.attributes.fields import words_of
from zfl_geo.study.inputs.roads.tags import Words
from zfl_geo.study.layer import Layer

_OF_AN_END = re.compile(r"lev|lvl|grade|nive|ebene|height|hoehe|layer|^[a-z]{0,5}z$|^z[a-z]{0,5}$")
_OF_A_LINE = re.compile(
    r"(road|rd|rel|relative|vertical)?z?(level|lev|lvl|layer)|zorder|grade(sep\w*|level)|niveau|nivel|ebene"
    r"|possol|positionparrapportausol|relatievehoogte\w*"
)
_ENDS = (
    *(("from", "to"), ("f", "t"), ("fr", "to"), ("frm", "to"), ("start", "end"), ("begin", "end")),
    *(("beg", "end"), ("ref", "nref"), ("source", "target"), ("von", "bis"), ("von", "nach")),
    *(("ini", "fin"), ("debut", "fin"), ("deb", "fin"), ("a", "b"), ("1", "2")),
)
HIGHEST = 9
_CUT_SHORT = 8  # letters at least are left of a name that a shapefile has cut


def end_fields(layer: Layer) -> tuple[str, str] | None:
    """Such as F_ZLEV and T_ZLEV, or startGradeSeparation and endGradeSeparation."""
    names = {field: name for field in layer.columns if _OF_AN_END.search(name := _compact(field))}
    for first, last in permutations(names, 2):
        for start, end in _ENDS:
            stems = _without(start, names[first]), _without(end, names[last])
            is_cut = min(len(names[first]), len(names[last])) >= _CUT_SHORT
            if any(
                _OF_AN_END.search(ours) and (ours == theirs or (is_cut and _begin_alike(ours, theirs)))
                for ours in stems[0]
                for theirs in stems[1]
            ):
                return first, last
    return None


def end_levels(layer: Layer, fields: tuple[str, str]) -> Floats:
    """(2, n), with the commonest level as 0. Codes are only told apart, so they may be letters."""
    first, last = (Words.of(layer.columns[field]) for field in fields)
    texts = np.array([first.map(lambda text: text or "0"), last.map(lambda text: text or "0")])
    distinct, codes, counts = np.unique(texts, return_inverse=True, return_counts=True)
    numbers = _numbers(distinct.tolist())
    levels = np.arange(len(distinct), dtype=float) if np.isnan(numbers).any() else numbers
    return (levels - levels[counts.argmax()])[codes].reshape(2, -1)


def line_levels(layer: Layer) -> tuple[str, Floats] | None:
    """A field of small whole numbers such as `level` or `layer`, and its values, with the commonest as 0."""
    for field, column in layer.columns.items():
        if _OF_A_LINE.fullmatch(_compact(field)):
            words = Words.of(column)
            levels = _numbers([text or "0" for text in words.distinct])[words.codes]
            distinct, counts = np.unique(levels, return_counts=True)
            if len(distinct) > 1 and np.isin(distinct, range(-HIGHEST, HIGHEST + 1)).all():
                return field, levels - distinct[counts.argmax()]
    return None


def seeming_levels(layer: Layer) -> list[str]:
    """The fields that are named like levels and differ from line to line. QGIS and CAD have other layers."""
    return [
        field
        for field, column in layer.columns.items()
        if (name := _compact(field)) != "layer"
        and (_OF_A_LINE.fullmatch(name) or re.search("zlev|zlvl|gradesep", name))
        and len(set(Words.of(column).distinct)) > 1
    ]


def _numbers(texts: list[str]) -> Floats:
    return np.array([float(text) if re.fullmatch(r"[-+]?\d+(\.\d+)?", text) else np.nan for text in texts])


def _compact(field: str) -> str:
    return "".join(words_of(field))


def _without(mark: str, name: str) -> set[str]:
    return {name[: found.start()] + name[found.end() :] for found in re.finditer(mark, name)}


def _begin_alike(first: str, second: str) -> bool:
    return first.startswith(second) or second.startswith(first)
