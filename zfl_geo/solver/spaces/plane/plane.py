"""Distance in a plane: straight lines, or along a street grid that follows the axes."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.solver.numerics.boxes import CORNERS, bounding_box, distance
from zfl_geo.solver.numerics.ragged import first_least, sum_rows
from zfl_geo.solver.spaces.surface.metric import TINY, Metric
from zfl_geo.solver.spaces.surface.space import Surface


@dataclass(frozen=True)
class Plane(Surface):
    manhattan: bool = False

    def metric(self, customers: Floats) -> Metric:
        x, y = np.ascontiguousarray(customers.T)
        return PlaneMetric(x, y, self.manhattan)

    def surroundings(self, customers: Floats) -> Floats:
        return bounding_box(customers)

    def true_lengths(self, first: Floats, second: Floats) -> Floats:
        return distance(first[:, 0] - second[:, 0], first[:, 1] - second[:, 1], self.manhattan)


class PlaneMetric(NamedTuple):
    x: Floats
    y: Floats
    manhattan: bool

    def at(self, points: Floats) -> Floats:
        return points

    def over(self, boxes: Floats) -> Floats:
        return boxes

    def nearest(self, facilities: Floats, count: int, threads: int) -> tuple[Floats, Ints]:
        customers = np.column_stack([self.x, self.y])
        return cKDTree(facilities).query(customers, count, p=1 if self.manhattan else 2, workers=threads)

    def separations(self, first: Floats, second: Floats) -> Floats:
        return distance(first[..., 0] - second[..., 0], first[..., 1] - second[..., 1], self.manhattan)

    def farthest(self, point: Floats, boxes: Floats) -> Floats:
        return self.separations(point[..., None, :], boxes[:, CORNERS]).max(axis=1)

    def gaps(self, points: Floats, boxes: Floats) -> Floats:
        return self.separations(points.clip(boxes[:, :2], boxes[:, 2:]), points)

    def closest_on_edges(self, points: Floats, starts: Floats, ends: Floats) -> list[Floats]:
        """Straight across or, along a grid, level on either axis."""
        offsets, along = points - starts, ends - starts
        if self.manhattan:
            shares = list((offsets / np.where(along == 0, 1.0, along)).T)
        else:
            squared = (along * along).sum(axis=1)
            shares = [(offsets * along).sum(axis=1) / np.where(squared == 0, 1.0, squared)]
        # Exact on an edge that follows an axis, where a radius in round numbers may just reach it.
        aligned = (along == 0).any(axis=1, keepdims=True)
        foot = points.clip(np.minimum(starts, ends), np.maximum(starts, ends))
        return [np.where(aligned, foot, starts + share.clip(0, 1)[:, None] * along) for share in shares]

    def widest(self, box: Floats) -> float:
        return float(self.separations(box[:2], box[2:]))

    def stretch(self, points: Floats) -> float:
        return 1.0

    def lengths(self, members: Ints, counts: Ints, sites: Floats) -> Floats:
        return distance(*self._offsets(members, counts, sites), self.manhattan)

    def least_lengths(self, members: Ints, counts: Ints, boxes: Floats) -> Floats:
        gaps = []
        for axis, position in enumerate((self.x[members], self.y[members])):
            gap = np.maximum(np.repeat(boxes[:, axis], counts), position)
            np.minimum(gap, np.repeat(boxes[:, axis + 2], counts), out=gap)
            gaps.append(gap - position)
        return distance(gaps[0], gaps[1], self.manhattan)

    def limits(self, radii: Floats) -> Floats:
        return radii

    def within(self, members: Ints, counts: Ints, boxes: Floats, limits: Floats) -> Bools:
        return self.least_lengths(members, counts, boxes) <= limits[members]

    def transport(self, members: Ints, counts: Ints, sites: Floats, weights: Floats) -> Floats:
        dx, dy = self._offsets(members, counts, sites)
        lengths = distance(dx, dy, self.manhattan)
        if self.manhattan:
            slope_x, slope_y = weights * np.sign(dx), weights * np.sign(dy)
        else:
            scale = weights / np.maximum(lengths, TINY)
            slope_x, slope_y = dx * scale, dy * scale
        return np.column_stack([sum_rows(values, counts) for values in (weights * lengths, slope_x, slope_y)])

    def weiszfeld_terms(self, members: Ints, counts: Ints, sites: Floats, weights: Floats) -> Floats:
        dx, dy = self._offsets(members, counts, sites)
        lengths = distance(dx, dy, False)
        nearest = first_least(lengths, counts)
        same = (dx == np.repeat(dx[nearest], counts)) & (dy == np.repeat(dy[nearest], counts))
        scale = np.where(same, 0.0, weights) / np.maximum(lengths, TINY)
        sums = [sum_rows(values, counts) for values in (weights * same, dx * scale, dy * scale, scale)]
        return np.column_stack([members[nearest], *sums])

    def corner_margins(
        self, members: Ints, counts: Ints, boxes: Floats, weights: Floats, multipliers: Floats
    ) -> list[Floats]:
        """The plane is the tangent at the box's centre. For a customer near the centre it is flattened,
        which keeps it under the distance and stops it from dipping far below zero."""
        half = (boxes[:, 2:] - boxes[:, :2]) / 2
        half_x, half_y = np.repeat(half[:, 0], counts), np.repeat(half[:, 1], counts)
        # Measured from a corner, so that the centre is not rounded to the coarse grid of large coordinates.
        dx, dy = self._offsets(members, counts, boxes)
        dx += half_x
        dy += half_y
        if self.manhattan:
            slope_x = dx / np.maximum(np.abs(dx), half_x + TINY)
            slope_y = dy / np.maximum(np.abs(dy), half_y + TINY)
            slope_x *= weights
            slope_y *= weights
        else:
            least = np.repeat((half * half).sum(axis=1) + TINY, counts)
            scale = weights / np.sqrt(np.maximum(dx * dx + dy * dy, least))
            slope_x, slope_y = dx * scale, dy * scale
        middle = multipliers - (slope_x * dx + slope_y * dy)
        slope_x *= half_x
        slope_y *= half_y
        south, north = middle + slope_y, middle - slope_y
        return [south + slope_x, south - slope_x, north + slope_x, north - slope_x]

    def _offsets(self, members: Ints, counts: Ints, points: Floats) -> tuple[Floats, Floats]:
        dx, dy = np.repeat(points[:, 0], counts), np.repeat(points[:, 1], counts)
        dx -= self.x[members]
        dy -= self.y[members]
        return dx, dy
