"""Geodesic distance (Vincenty, 1975), and a quicker lower bound on it for the search: d = 2R asin(c / 2R).

This bends the chord c to an arc of the ellipsoid's flattest curvature, 1 / R. That arc stays inside the
ellipsoid, so it is no longer than the geodesic. An arc of the roundest curvature is no shorter. They differ
by 0.002% at 1,000 km, and by 0.05% at 5,000 km.
"""

from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.ellipsoid import FLATTEST, POLAR_RADIUS, ROUNDEST, arc, chord, geodesic, norm
from zfl_geo.solver.numerics.boxes import CORNERS
from zfl_geo.solver.numerics.ragged import first_least, sum_rows
from zfl_geo.solver.spaces.globe.chart import FARTHEST, GAP_WIDTH, Chart
from zfl_geo.solver.spaces.plane.plane import Plane
from zfl_geo.solver.spaces.surface.metric import TINY, Metric
from zfl_geo.solver.spaces.surface.space import Surface

# On the conformal sphere, a line of the chart at r diameters from the centre has a speed of 2 / (1 + r²) and
# an acceleration of at most 4 / (1 + r²)^1.5. These radii carry both over to the ellipsoid.
SPEED_RADIUS, ACCELERATION_RADIUS = 6_380_000.0, 6_600_000.0
RIM = np.exp(np.linspace(0, 2j * np.pi, 720)).view(float).reshape(-1, 2)
RIM_MARGIN = 1e-8  # for what lies between those points
LONGEST_ARC = 2_000_000.0  # metres: up to here, the roundest arc can stand for the geodesic


@dataclass(frozen=True)
class Globe(Surface):
    chart: Chart
    exact: ClassVar[bool] = False

    @property
    def scale(self) -> float:
        """Units of distance in a metre."""
        return 1.0

    def metric(self, customers: Floats) -> Metric:
        x, y, z = np.ascontiguousarray(self.chart.lift(customers).T)
        return GlobeMetric(x, y, z, self.chart)

    def surroundings(self, customers: Floats) -> Floats:
        return self.chart.surroundings(customers)

    def true_lengths(self, first: Floats, second: Floats) -> Floats:
        return self.scale * geodesic(self.chart.lift(first), self.chart.lift(second))

    def sure_reach(self, reach: Floats) -> Floats:
        return np.where(np.isinf(reach), np.inf, arc(chord(reach, ROUNDEST), FLATTEST) - 3 * self.allowance)

    def most_lengths(self, metric: Metric, members: Ints, counts: Ints, boxes: Floats) -> list[Floats]:
        """Beside the corners' own lengths, there is room for two things: the chart's lines bend on the
        ground, and distance is concave past a quarter of the globe, at most as on a sphere of the polar
        radius."""
        assert isinstance(metric, GlobeMetric)
        lengths = [metric.long_lengths(members, counts, self.chart.lift(boxes[:, c])) for c in CORNERS]
        departure, ball = metric.over(boxes)[:, -2:].T.repeat(counts, axis=1)
        angles = np.minimum((lengths[0] + 2 * ball) / POLAR_RADIUS, np.pi)
        far = np.flatnonzero(angles > np.pi / 2)
        departure[far] -= ball[far] ** 2 / (2 * POLAR_RADIUS * np.tan(angles[far]))
        return [each + np.minimum(departure, ball) for each in lengths]

    def flattened(self, radius: float, distortion: float) -> "Globe":
        """For a study within this radius of the chart's centre: the chart itself, if it distorts no more."""
        scales = self.chart.scale(np.vstack([RIM * radius * share for share in (1, 0.5, 0.1)] + [[0.0, 0.0]]))
        most, least = float(scales.max()) + RIM_MARGIN, float(scales.min()) - distortion / 10
        if most / scales.min() > 1 + distortion:
            return self
        return Locality(self.chart, most, least, allowance=self.allowance * most)


@dataclass(frozen=True)
class Locality(Globe):
    """A part of the globe so small that the search can measure in the chart, which is quicker.

    A line there is no longer than the geodesic times the chart's greatest scale, which is found on the rim.
    """

    most_scale: float
    least_scale: float

    @property
    def scale(self) -> float:
        return self.most_scale

    def metric(self, customers: Floats) -> Metric:
        return Plane().metric(customers)

    def sure_reach(self, reach: Floats) -> Floats:
        return reach * (self.least_scale / self.most_scale) - 3 * self.allowance

    def most_lengths(self, metric: Metric, members: Ints, counts: Ints, boxes: Floats) -> list[Floats]:
        lengths = Plane().most_lengths(metric, members, counts, boxes)
        return [each * (self.most_scale / self.least_scale) for each in lengths]


class GlobeMetric(NamedTuple):
    """A site's row is its frame. A box's row is its centre, its half sides, how far the ground under it may
    depart from that parallelogram, and the radius of a ball round it."""

    x: Floats
    y: Floats
    z: Floats
    chart: Chart

    @property
    def manhattan(self) -> bool:
        return False

    def at(self, points: Floats) -> Floats:
        return self.chart.frames(points)

    def over(self, boxes: Floats) -> Floats:
        lows, highs = boxes[:, :2], boxes[:, 2:]
        half, diameter = (highs - lows) / 2, self.chart.diameter
        frames = self.chart.frames(lows + half)
        spread = 1 + (norm(np.maximum(np.maximum(lows, -highs), 0.0)) / diameter) ** 2
        diagonal = norm(half) / diameter
        ball = SPEED_RADIUS * np.minimum(2 * diagonal / spread, 4 / np.sqrt(spread))
        departure = 2 * ACCELERATION_RADIUS * diagonal**2 / spread**1.5
        vast = departure > ball / 2
        frames[:, 3:] *= np.where(vast[:, None], 0.0, half).repeat(3, axis=1)
        # The outermost land answers for the gap at the antipode too.
        gap = GAP_WIDTH * (np.abs(boxes).max(axis=1) >= FARTHEST)
        return np.column_stack([frames, np.where(vast, ball, departure) + gap, ball + gap])

    def nearest(self, facilities: Floats, count: int, threads: int) -> tuple[Floats, Ints]:
        customers = np.column_stack([self.x, self.y, self.z])
        chords, indices = cKDTree(self.chart.lift(facilities)).query(customers, count, workers=threads)
        return np.where(np.isinf(chords), np.inf, arc(chords, FLATTEST)), indices

    def separations(self, first: Floats, second: Floats) -> Floats:
        return arc(norm(self.chart.lift(first) - self.chart.lift(second)), FLATTEST)

    def farthest(self, point: Floats, boxes: Floats) -> Floats:
        rows = self.over(boxes)
        return arc(norm(rows[:, :3] - self.chart.lift(point)) + rows[:, -1], FLATTEST)

    def widest(self, box: Floats) -> float:
        return min(1.01 * float(norm(box[2:] - box[:2])), np.pi * FLATTEST)

    def stretch(self, points: Floats) -> Floats:
        return 1 + (norm(points) / self.chart.diameter) ** 2

    def closest_on_edges(self, points: Floats, starts: Floats, ends: Floats) -> list[Floats]:
        here, start, end = self.chart.lift(np.array([points, starts, ends]))
        along = end - start
        share = (((here - start) * along).sum(axis=1) / np.maximum(norm(along) ** 2, TINY)).clip(0, 1)
        return [starts + share[:, None] * (ends - starts)]

    def gaps(self, points: Floats, boxes: Floats) -> Floats:
        rows = self.over(boxes)
        return arc(np.maximum(norm(rows[:, :3] - self.chart.lift(points)) - rows[:, -1], 0.0), FLATTEST)

    def limits(self, radii: Floats) -> Floats:
        return np.where(radii < 0, -np.inf, chord(radii, FLATTEST))

    def lengths(self, members: Ints, counts: Ints, sites: Floats) -> Floats:
        return _arcs(np.sqrt(_squared(*self._offsets(members, counts, sites))))

    def long_lengths(self, members: Ints, counts: Ints, sites: Floats) -> Floats:
        """Never shorter than the geodesics, and longer by under 0.01%."""
        chords = np.sqrt(_squared(*self._offsets(members, counts, sites)))
        lengths, far = arc(chords, ROUNDEST), np.flatnonzero(chords > LONGEST_ARC)
        if len(far):
            customers = np.column_stack([column[members[far]] for column in (self.x, self.y, self.z)])
            lengths[far] = geodesic(sites.repeat(counts, axis=0)[far], customers)
        return lengths

    def least_lengths(self, members: Ints, counts: Ints, boxes: Floats) -> Floats:
        chords = np.sqrt(_squared(*self._offsets(members, counts, boxes)))
        return arc(np.maximum(chords - np.repeat(boxes[:, -1], counts), 0.0), FLATTEST)

    def within(self, members: Ints, counts: Ints, boxes: Floats, limits: Floats) -> Bools:
        reach = limits.take(members)
        reach += np.repeat(boxes[:, -1], counts)
        reach *= np.abs(reach)
        return _squared(*self._offsets(members, counts, boxes)) <= reach

    def transport(self, members: Ints, counts: Ints, sites: Floats, weights: Floats) -> Floats:
        offsets = self._offsets(members, counts, sites)
        squares = _squared(*offsets)
        costs = _arcs(np.sqrt(squares))
        costs *= weights
        slopes = _slopes(offsets, _pulls(squares, weights), counts, sites)
        return np.column_stack([sum_rows(costs, counts), slopes])

    def weiszfeld_terms(self, members: Ints, counts: Ints, sites: Floats, weights: Floats) -> Floats:
        offsets = self._offsets(members, counts, sites)
        squares = _squared(*offsets)
        nearest = first_least(squares, counts)
        same = squares == np.repeat(squares[nearest], counts)
        for offset in offsets:
            same &= offset == np.repeat(offset[nearest], counts)
        pulls = _pulls(squares, np.where(same, 0.0, weights))
        metre = norm(sites[:, 3:6])
        anchor, stiffness = sum_rows(weights * same, counts) * metre, sum_rows(pulls, counts) * metre**2
        return np.column_stack([members[nearest], anchor, _slopes(offsets, pulls, counts, sites), stiffness])

    def corner_margins(
        self, members: Ints, counts: Ints, boxes: Floats, weights: Floats, multipliers: Floats
    ) -> list[Floats]:
        """The chord is convex in space, and the arc a rising, convex function of it, so their tangents at the
        centre lie under them. As in the plane, the chord's is flattened for a customer near the centre."""
        offsets = self._offsets(members, counts, boxes)
        squares = _squared(*offsets)
        chords = np.sqrt(squares)
        steepness = weights / np.sqrt(_flatness(squares))
        pulls = steepness / np.maximum(chords, np.repeat(boxes[:, -1] + TINY, counts))
        middle = multipliers - weights * _arcs(chords.copy()) - pulls * squares
        chords += np.repeat(boxes[:, -2], counts)
        middle += steepness * chords
        across, along = (_along(offsets, boxes[:, side : side + 3], counts) * pulls for side in (3, 6))
        south, north = middle + along, middle - along
        return [south + across, south - across, north + across, north - across]

    def _offsets(self, members: Ints, counts: Ints, rows: Floats) -> list[Floats]:
        offsets = [np.repeat(rows[:, axis], counts) for axis in range(3)]
        for offset, column in zip(offsets, (self.x, self.y, self.z), strict=True):
            offset -= column.take(members)
        return offsets


def _squared(dx: Floats, dy: Floats, dz: Floats) -> Floats:
    squares = dx * dx
    squares += dy * dy
    squares += dz * dz
    return squares


def _arcs(chords: Floats) -> Floats:
    """`arc` in place, for chords between points of the ellipsoid."""
    chords *= 0.5 / FLATTEST
    np.arcsin(chords, out=chords)
    chords *= 2 * FLATTEST
    return chords


def _pulls(squares: Floats, weights: Floats) -> Floats:
    """The slope of each weighted arc, for each metre of its chord's offset."""
    spans = _flatness(squares)
    spans *= squares
    spans += TINY**2
    return np.divide(weights, np.sqrt(spans, out=spans), out=spans)


def _flatness(squares: Floats) -> Floats:
    """The square of how fast a chord of this squared length grows with its arc."""
    return 1 - squares * (0.25 / FLATTEST**2)


def _along(offsets: list[Floats], vectors: Floats, counts: Ints) -> Floats:
    products = [np.repeat(vectors[:, axis], counts) for axis in range(3)]
    for product, offset in zip(products, offsets, strict=True):
        product *= offset
    return products[0] + products[1] + products[2]


def _slopes(offsets: list[Floats], pulls: Floats, counts: Ints, sites: Floats) -> Floats:
    """(rows, 2) slopes in the chart of the sum of these pulls. The offsets are overwritten."""
    force = np.column_stack([sum_rows(np.multiply(offset, pulls, out=offset), counts) for offset in offsets])
    return (sites[:, 3:].reshape(-1, 2, 3) * force[:, None]).sum(axis=2)
