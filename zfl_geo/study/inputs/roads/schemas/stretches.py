"""Linear referencing: places that are given as a share of a feature's length, and lines cut there."""

from dataclasses import dataclass

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.solver.numerics.ragged import ranges
from zfl_geo.study.geometry import earth
from zfl_geo.study.inputs.features import in_degrees
from zfl_geo.study.inputs.roads.parts import single_lines
from zfl_geo.study.layer import Layer

SNAP = 0.5  # metres, or a projection's own units. Shares are rounded, and mostly stand for a vertex


@dataclass(frozen=True)
class MeasuredLines:
    """The vertices of all features, each with its measure: how far along it is, counted on from one feature
    to the next."""

    xy: Floats
    measures: Floats
    parts: Ints  # the line that each vertex is on
    rows: Ints  # and the feature
    is_geographic: bool

    @classmethod
    def of(cls, layer: Layer) -> "MeasuredLines":
        lines, owners = single_lines(layer.geometry)
        xy, parts = shapely.get_coordinates(lines, return_index=True)
        steps = _distances(xy[:-1], xy[1:], in_degrees(layer.crs))
        steps[np.diff(parts) != 0] = 4 * SNAP  # so that nothing snaps to another line
        return cls(xy, np.append(0, np.cumsum(steps)), parts, owners[parts], in_degrees(layer.crs))

    def measure(self, rows: Ints, shares: Floats) -> Floats:
        """At each share of its row's length, or at a vertex that is near there."""
        start, end = self._span(rows)
        measures = start + np.clip(shares, 0, 1) * (end - start)
        after = np.clip(np.searchsorted(self.measures, measures), 1, len(self.measures) - 1)
        is_nearer = self.measures[after] - measures < measures - self.measures[after - 1]
        nearest = self.measures[np.where(is_nearer, after, after - 1)]
        return np.where(np.abs(nearest - measures) <= SNAP, nearest, measures)

    def point_at(self, measures: Floats) -> Floats:
        return np.column_stack([np.interp(measures, self.measures, axis) for axis in self.xy.T])

    def are_near(self, first: Floats, second: Floats) -> Bools:
        return _distances(first, second, self.is_geographic) <= 2 * SNAP

    def with_vertices(self, measures: Floats, xy: Floats) -> "MeasuredLines":
        """With a vertex at each of these measures that has none."""
        measures, chosen = np.unique(measures, return_index=True)
        after = np.searchsorted(self.measures, measures)
        is_new = (self.measures[after] != measures) & (self.parts[after] == self.parts[after - 1])
        after = after[is_new]
        return MeasuredLines(
            np.insert(self.xy, after, xy[chosen[is_new]], axis=0),
            np.insert(self.measures, after, measures[is_new]),
            np.insert(self.parts, after, self.parts[after]),
            np.insert(self.rows, after, self.rows[after]),
            self.is_geographic,
        )

    def cut(self, measures: Floats) -> tuple[Geometries, Ints, Floats]:
        """The stretches between these measures: each one's line, its row, and the share at its middle."""
        lines = self.with_vertices(measures, self.point_at(measures))
        is_first, is_last = np.diff(lines.parts, prepend=-1) != 0, np.diff(lines.parts, append=-1) != 0
        is_cut = np.isin(lines.measures, measures) & ~is_first & ~is_last
        firsts, lasts = np.flatnonzero(is_first | is_cut), np.flatnonzero(is_last | is_cut)
        counts = lasts - firsts + 1
        stretches = shapely.linestrings(
            lines.xy[ranges(firsts, counts)], indices=np.repeat(np.arange(len(counts)), counts)
        )
        start, end = self._span(lines.rows[firsts])
        middles = (lines.measures[firsts] + lines.measures[lasts]) / 2
        return stretches, lines.rows[firsts], (middles - start) / np.where(end > start, end - start, 1)

    def _span(self, rows: Ints) -> tuple[Floats, Floats]:
        firsts, stops = np.searchsorted(self.rows, rows), np.searchsorted(self.rows, rows, side="right")
        return self.measures[firsts], self.measures[stops - 1]


def _distances(start: Floats, end: Floats, is_geographic: bool) -> Floats:
    return earth.ground_distance(start, end) if is_geographic else np.hypot(*(end - start).T)
