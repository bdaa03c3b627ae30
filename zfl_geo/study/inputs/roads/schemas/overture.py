"""Overture Maps' segments. A rule may hold for part of one, so they are cut where their rules change."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from zfl_geo.arrays import Column, Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.solver.numerics.ragged import Lists, least_of_each
from zfl_geo.study.inputs.attributes.fields import match_field, name_rows
from zfl_geo.study.inputs.roads.modes import CLASSES
from zfl_geo.study.inputs.roads.schemas import overture_rules
from zfl_geo.study.inputs.roads.schemas.nested import distinct_cells, spread, unpacked
from zfl_geo.study.inputs.roads.schemas.overture_rules import Rule
from zfl_geo.study.inputs.roads.schemas.stretches import MeasuredLines
from zfl_geo.study.inputs.roads.schemas.translation import Translation
from zfl_geo.study.inputs.roads.tags import Tags, Words, word
from zfl_geo.study.layer import Layer

CREDIT = "© OpenStreetMap contributors, Overture Maps Foundation"
SUBTYPES = ("road", "rail", "water")
RAILWAYS = ("funicular", "light_rail", "monorail", "narrow_gauge", "standard_gauge", "subway", "tram")
RULE_FIELDS: dict[str, Callable[[list[Rule]], dict[str, str]]] = {
    "access_restrictions": overture_rules.access_tags,
    "speed_limits": overture_rules.speed_tags,
    "road_flags": overture_rules.flag_tags,
    "subclass_rules": overture_rules.subclass_tags,
}


def translate(roads: Translation) -> Translation | None:
    """None unless the layer has Overture's fields."""
    if not _is_overture(roads.layer):
        return None
    tags = Tags(roads.layer)
    roads = roads.take(~(tags["subtype"].among(["rail"]) | tags["class"].among(RAILWAYS)))
    if not len(roads.source):
        return roads
    layer = roads.layer
    fields = [RuleField(layer, name) for name in RULE_FIELDS if match_field(layer, name)]
    lines, connectors = _with_connectors(MeasuredLines.of(layer), layer)
    cuts = [lines.measure(*field.changes()) for field in fields]
    stretches, rows, middles = lines.cut(np.concatenate([np.empty(0), *cuts]))

    roads = replace(roads, credit=CREDIT, connectors=connectors).take(rows)
    roads = replace(roads, layer=replace(roads.layer, geometry=stretches))
    # Every one-way street says that it is one, motorways too.
    columns: dict[str, Column] = {"oneway": np.full(len(rows), "no", dtype=object)}
    for field in fields:
        columns |= field.tags_at(rows, middles)
    roads = roads.with_defaults(columns)
    tags = Tags(roads.layer)
    return roads.with_fields({"highway": _classes(tags)}).take(~tags.says_yes("closed"))


class RuleField:
    """A field whose cells are lists of rules."""

    def __init__(self, layer: Layer, name: str) -> None:
        self._layer, self._field, self._meaning = layer, match_field(layer, name) or name, RULE_FIELDS[name]
        cells, self._codes = distinct_cells(layer.columns[self._field])
        self._rules: list[list[Rule]] = []
        self._spans: list[list[tuple[float, float]]] = []
        for code, cell in enumerate(cells):
            with _reading(layer, self._field, self._codes, code):
                self._rules.append(_items(cell))
                spans = [rule.get("between") or (0, 1) for rule in self._rules[-1]]
                self._spans.append([(float(start), float(end)) for start, end in spans])

    def changes(self) -> tuple[Ints, Floats]:
        """The row and the share of each place where a rule begins or ends."""
        shares = [[end for span in spans for end in span if 0 < end < 1] for spans in self._spans]
        found = _lists(shares).rows(self._codes)
        return found.owners(), found.flat().astype(float)

    def tags_at(self, rows: Ints, shares: Floats) -> dict[str, Column]:
        cases: dict[tuple[int, tuple[bool, ...]], int] = {}
        case_of = [
            cases.setdefault((code, tuple(a <= share <= b for a, b in self._spans[code])), len(cases))
            for code, share in zip(self._codes[rows].tolist(), shares.tolist(), strict=True)
        ]
        meanings = []
        for code, holds in cases:
            with _reading(self._layer, self._field, self._codes, code):
                rules = [rule for rule, does in zip(self._rules[code], holds, strict=True) if does]
                meanings.append(self._meaning(rules))
        keys = dict.fromkeys(key for tags in meanings for key in tags)
        return {key: spread([tags.get(key) for tags in meanings], np.array(case_of)) for key in keys}


def _is_overture(layer: Layer) -> bool:
    tags = Tags(layer)
    subtypes, classes = tags["subtype"], tags["class"]
    if subtypes.filled.any() and (subtypes.among(SUBTYPES) == subtypes.filled).all():
        return not classes.filled.any() or bool(classes.among({*CLASSES, *RAILWAYS, "unknown"}).any())
    # Other publishers' fields of these names hold plain words and numbers.
    return any(
        isinstance(cell, str) and cell.startswith("[") and "{" in cell
        for name in (*RULE_FIELDS, "connectors")
        if (field := match_field(layer, name))
        for cell in distinct_cells(layer.columns[field])[0]
    )


def _classes(tags: Tags) -> Column:
    classes = tags["class"]
    plain = Words(["road" if name in ("", "unknown") else name for name in classes.distinct], classes.codes)
    links = plain.map(lambda name: f"{name}_link" if f"{name}_link" in CLASSES else name)
    is_link = tags.says_yes("link") | tags["subclass"].among(["link"])
    names = np.where(is_link, links, plain.map(str))
    return np.where(tags["subtype"].among(["water"]), "ferry", names).astype(object)


def _with_connectors(lines: MeasuredLines, layer: Layer) -> tuple[MeasuredLines, Lists | None]:
    """The lines with a vertex at each connector, and the connectors of each row, by number."""
    field = match_field(layer, "connectors") or match_field(layer, "connector_ids")
    if field is None:
        return lines, None
    cells, codes = distinct_cells(layer.columns[field])
    numbers: dict[str, int] = {}
    ids, shares = [], []
    for code, cell in enumerate(cells):
        with _reading(layer, field, codes, code):
            # Older releases list the ids alone.
            items = [item if isinstance(item, dict) else {"connector_id": item} for item in _items(cell)]
            ids.append([numbers.setdefault(item["connector_id"], len(numbers)) for item in items])
            shares.append([float(item.get("at") or 0) for item in items])
    if not numbers:
        return lines, None
    connectors = _lists(ids).rows(codes)
    measures = lines.measure(connectors.owners(), _lists(shares).rows(codes).flat().astype(float))
    points, number = lines.point_at(measures), connectors.flat()
    # Best of all, a connector is where some segment has a vertex for it.
    is_between_vertices = ~np.isin(measures, lines.measures)
    places = points[least_of_each(number, is_between_vertices.astype(float))][number]
    agrees = lines.are_near(points, places)  # a clipped segment's shares are no longer true
    return lines.with_vertices(measures[agrees], places[agrees]), connectors


def _items(cell: object) -> list[Any]:
    items = unpacked(cell)
    if not isinstance(items, list) and word(items) not in ("", "nan", "none", "null", "na", "<na>"):
        raise ValueError("not a list")
    return items if isinstance(items, list) else []


def _lists(lists: list[list[Any]]) -> Lists:
    members = np.array([member for each in lists for member in each])
    return Lists.packed(members, np.array([len(each) for each in lists], dtype=np.intp))


@contextmanager
def _reading(layer: Layer, field: str, codes: Ints, code: int) -> Iterator[None]:
    try:
        yield
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise InputError(
            f"{layer.name}: {field!r} is not a list as Overture writes it, in "
            f"{name_rows(layer, codes == code)}. A shapefile cuts long text short: use the GeoParquet or "
            "GeoJSON that was downloaded."
        ) from error
