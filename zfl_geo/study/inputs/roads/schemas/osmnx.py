"""OSMnx merges the ways between two junctions into one edge, and lists the values where they differ."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from zfl_geo.arrays import Bools, Column
from zfl_geo.study.inputs.attributes.fields import match_field, name_rows
from zfl_geo.study.inputs.roads.access import FORBIDDEN
from zfl_geo.study.inputs.roads.modes import CLASSES, Mode
from zfl_geo.study.inputs.roads.schemas.nested import distinct_cells, spread, unpacked
from zfl_geo.study.inputs.roads.schemas.translation import Translation
from zfl_geo.study.inputs.roads.tags import NO, Tags, word
from zfl_geo.study.wording import Warn


def translate(roads: Translation, mode: Mode, warn: Warn) -> Translation:
    """To travel an edge is to travel all its ways, so each list gives way to its strictest value."""

    def slowest(classes: list[str]) -> str:
        def speed(name: str) -> float:
            return mode.speeds.get(name, 0 if name in mode.by_permission else -1)

        return min([name for name in classes if name in CLASSES] or classes, key=speed)

    choices: dict[str, Callable[[list[str]], str]] = {
        "highway": slowest,
        **dict.fromkeys(mode.access_keys, lambda values: max(values, key=FORBIDDEN.__contains__)),
        **dict.fromkeys(("oneway", "bridge", "tunnel"), lambda values: min(values, key=NO.__contains__)),
        "osmid": ";".join,
    }
    layer = roads.layer
    merged = np.zeros(len(layer.geometry), dtype=bool)
    for key, choose in choices.items():
        if (field := match_field(layer, key)) and layer.columns[field].dtype == object:
            column, is_list = _resolved(layer.columns[field], choose)
            roads = roads.with_fields({field: column})
            merged |= is_list
    return _without_part_bridges(roads, merged, warn) if merged.any() else roads


def _resolved(column: Column, choose: Callable[[list[str]], str]) -> tuple[Column, Bools]:
    """The column with one value for each list, and the rows that had several."""
    cells, codes = distinct_cells(column)
    lists = [_items(cell) for cell in cells]
    values = [
        choose(items) if items else None if word(cell) in ("nan", "[]") else cell
        for cell, items in zip(cells, lists, strict=True)
    ]
    return spread(values, codes), np.array([len(items) > 1 for items in lists], dtype=bool)[codes]


def _items(cell: Any) -> list[str]:
    with suppress(ValueError):
        if isinstance(items := unpacked(cell), list):
            return [word(item) for item in items]
    return []


def _without_part_bridges(roads: Translation, merged: Bools, warn: Warn) -> Translation:
    """A mark on a merged edge says only that some part is a bridge or tunnel, and that is mostly short."""
    layer, tags = roads.layer, Tags(roads.layer)
    fields = [field for key in ("bridge", "tunnel") if (field := match_field(layer, key))]
    marked = merged & (tags.says_yes("bridge") | tags.says_yes("tunnel"))
    if marked.any():
        warn(
            f"{layer.name}: a bridge or tunnel is some part of the merged edge in "
            f"{name_rows(layer, marked)}, so all of that may be attached to and built on. To keep off the "
            "bridge or tunnel itself, export from OSMnx with simplify=False."
        )
    return roads.with_fields(
        {field: np.where(marked, "", layer.columns[field].astype(object)) for field in fields}
    )
