"""Overpasses: the places where lines share a vertex and yet do not meet."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.solver.numerics.ragged import Lists, totals_by
from zfl_geo.study.inputs.attributes.fields import name_rows
from zfl_geo.study.inputs.roads.level_fields import end_fields, end_levels, line_levels, seeming_levels
from zfl_geo.study.inputs.roads.schemas.translation import Translation
from zfl_geo.study.inputs.roads.tags import Tags
from zfl_geo.study.wording import Warn

HEADROOM = 3.0  # in the heights' own unit. Vertices nearer than this in height are on one level
# Where lines end, the directions in which they leave agree, and so their mean is nearly 1 long.
ENDING = 0.9
# Few lines are off the ground. A field that says otherwise of more than a handful means something else.
MOST_ALOFT = 0.25
HANDFUL = 10


@dataclass(frozen=True)
class Vertices:
    xy: Floats  # (v, 2)
    heights: Floats  # NaN where there is none
    line_of: Ints
    rows: Ints  # the feature that each is on

    @classmethod
    def of(cls, lines: Geometries, rows: Ints) -> "Vertices":
        points, line_of = shapely.get_coordinates(lines, include_z=True, return_index=True)
        return cls(np.ascontiguousarray(points[:, :2]), points[:, 2], line_of, rows[line_of])

    @cached_property
    def place(self) -> Ints:
        """The same number for vertices that coincide."""
        return np.unique(self.xy[:, 0] + 1j * self.xy[:, 1], return_inverse=True)[1]

    @cached_property
    def steps(self) -> Floats:
        """From each vertex to the next of its line, as a complex number; 0 at a line's end."""
        return np.append(np.diff(self.xy[:, 0] + 1j * self.xy[:, 1]) * (np.diff(self.line_of) == 0), 0)

    def anywhere(self, marked: Bools) -> Bools:
        """The vertices that coincide with a marked one."""
        return np.bincount(self.place, marked)[self.place] > 0


def read_levels(roads: Translation, vertices: Vertices, is_osm: bool, warn: Warn) -> tuple[Ints, Bools]:
    """The level of each vertex among those at its place, from 0, and the rows whose level is off the ground.

    Connectors and the levels of ends are given for this very purpose, and settle it. Other signs part only
    lines that pass through a place, as one that ends there is meant to meet something.
    """
    aloft = np.zeros(len(roads.source), dtype=bool)
    if roads.connectors is not None:
        return _by_connectors(vertices, roads.connectors), aloft
    if by_ends := _by_end_fields(roads, vertices, warn):
        return by_ends

    found = [_by_heights(roads, vertices, warn)]
    if roads.levels is not None:
        found.append(_passing(vertices, roads.levels[vertices.rows]))
    if not is_osm:  # where it is, ways that share a node meet
        by_field, aloft = _by_level_field(roads, vertices, warn)
        found += [by_field, _by_structures(roads, vertices, warn)]
    levels = found[0]
    for others in found[1:]:
        if others.any():
            levels = np.where(vertices.anywhere(levels > 0), levels, others)
    return levels, aloft


def _by_heights(roads: Translation, vertices: Vertices, warn: Warn) -> Ints:
    storeys = vertices.heights / HEADROOM
    levels = _passing(vertices, storeys)
    stacked = _stacked(vertices, storeys) > 0
    for outcome, marked in (
        ("do not join", levels > 0),
        ("join, as one ends there", stacked & (levels == 0)),
    ):
        if marked.any():
            warn(
                f"{roads.layer.name}: lines that share a vertex at different heights {outcome}, in "
                f"{_rows_at(roads, vertices, marked)}. If that is wrong, correct the heights."
            )
    return levels


def _by_end_fields(roads: Translation, vertices: Vertices, warn: Warn) -> tuple[Ints, Bools] | None:
    if not (fields := end_fields(roads.layer)):
        return None
    name, ends = roads.layer.name, end_levels(roads.layer, fields)
    storeys = _of_nearer_end(vertices, ends)
    levels, named = _stacked(vertices, storeys), f"{fields[0]!r} and {fields[1]!r}"
    is_shared = np.bincount(vertices.place) > 1
    if not _are_few(np.bincount(vertices.place, levels)[is_shared] > 0):
        warn(f"{name}: {named} are not used for levels, as they differ at too many junctions.")
        return None
    if (cut_off := levels != _passing(vertices, storeys)).any():
        warn(
            f"{name}: by {named}, a line ends above or below those that it touches, and does not join them, "
            f"in {_rows_at(roads, vertices, cut_off)}. If it should, correct its level."
        )
    has_ground = 2 * np.count_nonzero(ends) < ends.size  # heights above the sea have none
    return levels, (ends != 0).all(axis=0) & has_ground


def _by_level_field(roads: Translation, vertices: Vertices, warn: Warn) -> tuple[Ints, Bools]:
    name, found = roads.layer.name, line_levels(roads.layer)
    if not (found and _are_few(found[1] != 0)):
        if unused := [found[0]] if found else seeming_levels(roads.layer):
            warn(
                f"{name}: {unused[0]!r} is not used for levels, so lines join at every shared vertex. If "
                "some pass over others, give the levels of their ends in 'from_level' and 'to_level'."
            )
        return np.zeros_like(vertices.rows), np.zeros(len(roads.source), dtype=bool)
    field, levels = found
    warn(
        f"{name}: took {field!r} for levels, and so {name_rows(roads.layer, levels != 0)} for bridges or "
        "tunnels. If it means something else, rename it."
    )
    return _passing(vertices, levels[vertices.rows]), levels != 0


def _by_structures(roads: Translation, vertices: Vertices, warn: Warn) -> Ints:
    tags = Tags(roads.layer)
    storeys = np.where(tags.says_yes("bridge"), 1.0, np.where(tags.says_yes("tunnel"), -1.0, 0.0))
    levels = _passing(vertices, storeys[vertices.rows])
    if levels.any():
        is_inner = (vertices.steps != 0) & (np.roll(vertices.steps, 1) != 0)
        doubtful = (levels > 0) & ~vertices.anywhere(is_inner)
        if doubtful.any():
            warn(
                f"{roads.layer.name}: where a bridge or tunnel goes on from one line to the next, it does "
                f"not join the road that is cut there too, in {_rows_at(roads, vertices, doubtful)}. If that "
                "is a junction, draw a short line on the ground between the two."
            )
    return levels


def _by_connectors(vertices: Vertices, connectors: Lists) -> Ints:
    """Vertices at one place meet if their lines have a connector in common, or if one has none at all."""
    shared = np.flatnonzero(np.bincount(vertices.place)[vertices.place] > 1)
    own = connectors.rows(vertices.rows[shared])
    owners = own.owners()
    keys = vertices.place[shared[owners]] * (connectors.members.max() + 1) + own.flat()
    meetings = len(shared) + np.unique(keys, return_inverse=True)[1]
    size = len(shared) + len(owners)
    links = csr_matrix((np.ones(len(owners), dtype=bool), (owners, meetings)), (size, size))
    groups = np.zeros(len(vertices.rows))
    if len(shared):
        found = connected_components(links, directed=False)[1][: len(shared)]
        groups[shared] = np.where(own.counts > 0, found, np.nan)
    return _stacked(vertices, groups)


def _of_nearer_end(vertices: Vertices, ends: Floats) -> Floats:
    lengths = np.abs(vertices.steps)
    totals = totals_by(vertices.rows, lengths)
    along = np.cumsum(lengths) - lengths - (np.cumsum(totals) - totals)[vertices.rows]
    return ends[(2 * along > totals[vertices.rows]).astype(int), vertices.rows]


def _stacked(vertices: Vertices, storeys: Floats) -> Ints:
    """Levels from 0 at each place, with a new one wherever the next vertex up is a whole storey higher.
    A place where some storey is not known has one level."""
    levels = np.zeros_like(vertices.rows)
    if not np.fmax.reduce(storeys) - np.fmin.reduce(storeys) >= 1:
        return levels
    order = np.lexsort((storeys, vertices.place))
    levels[order] = _counted_at_each(vertices.place[order], np.append(False, np.diff(storeys[order]) >= 1))
    return np.where(vertices.anywhere(np.isnan(storeys)), 0, levels)


def _passing(vertices: Vertices, storeys: Floats) -> Ints:
    """As `_stacked`, but a level whose lines only end at the place is part of the next."""
    levels = _stacked(vertices, storeys)
    if not levels.any():
        return levels
    keys, group = np.unique(vertices.place * (levels.max() + 1) + levels, return_inverse=True)
    onward = np.exp(1j * np.angle(vertices.steps)) * (vertices.steps != 0)
    back = -np.roll(onward, 1)
    leaving = np.hypot(totals_by(group, (onward + back).real), totals_by(group, (onward + back).imag))
    passes = leaving < ENDING * totals_by(group, np.abs(onward) + np.abs(back))
    place = keys // (levels.max() + 1)
    passed = _counted_at_each(place, passes) + passes[np.searchsorted(place, place)]
    return np.maximum(passed - 1, 0)[group]


def _counted_at_each(places: Ints, marks: Bools) -> Ints:
    """How many marks there are so far, after the first entry of each of these sorted places."""
    totals = np.cumsum(marks)
    return totals - totals[np.searchsorted(places, places)]


def _are_few(marked: Bools) -> bool:
    return bool(marked.sum() <= max(HANDFUL, MOST_ALOFT * len(marked)))


def _rows_at(roads: Translation, vertices: Vertices, marked: Bools) -> str:
    return name_rows(roads.layer, np.unique(vertices.rows[vertices.anywhere(marked)]))
