"""The US Census Bureau's TIGER/Line roads and edges, whose classes are MTFCC codes."""

import re
from dataclasses import replace

from zfl_geo.study.inputs.attributes.fields import words_of
from zfl_geo.study.inputs.roads.schemas.nested import spread
from zfl_geo.study.inputs.roads.schemas.translation import Translation
from zfl_geo.study.inputs.roads.tags import Words

CLASSES = {
    "s1100": "motorway",
    "s1200": "primary",
    "s1400": "unclassified",  # a city street or a country road
    "s1500": "track",
    "s1630": "motorway_link",
    "s1640": "unclassified",
    "s1710": "footway",
    "s1720": "steps",
    "s1730": "service",
    "s1780": "service",
    "s1820": "cycleway",
    "s1830": "bridleway",
    "l4165": "ferry",
}
# Private roads, winter trails and medians, and all that is no road: railways, streams and borders.
_CLOSED = re.compile(r"s(1740|1750|1810|2000)|(?!l4165)[a-rt-z]\d{4}")
# Every crossing has a vertex, overpasses too. A ramp lies between the levels, and so meets both.
LEVELS = {"s1100": 1.0, "s1630": 0.5}


def translate(roads: Translation) -> Translation | None:
    """None unless a field holds such codes."""
    for name, column in roads.layer.columns.items():
        if column.dtype != object or not {"mtfcc", "class", "code", "type"} & set(words_of(name)):
            continue
        codes = Words.of(column)
        is_closed = codes.map(lambda code: bool(_CLOSED.fullmatch(code)))
        is_known = codes.among(CLASSES)
        if is_known.any() and 2 * (is_known | is_closed).sum() > codes.filled.sum():
            classes = spread([CLASSES.get(code, code) for code in codes.distinct], codes.codes)
            levels = codes.map(lambda code: LEVELS.get(code, 0.0))
            roads = replace(roads, borrows_classes=True, levels=levels)
            return roads.with_fields({"highway": classes}).take(~is_closed)
    return None
