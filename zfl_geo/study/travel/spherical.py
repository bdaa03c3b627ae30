"""Service areas on the globe. Every circle there, great or small, is a circle in the stereographic plane."""

from dataclasses import dataclass

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries
from zfl_geo.solver.spaces.globe.chart import FARTHEST, WIDE, Chart
from zfl_geo.study.geometry.plane import WHOLE_GLOBE
from zfl_geo.study.travel.voronoi import Geometry

DISC_MARGIN = 1.006  # the ellipsoid is not quite the sphere that the circles are drawn on
ARC_POINTS, CIRCLE_POINTS = 65, 1440


@dataclass(frozen=True)
class Spherical(Geometry):
    chart: Chart

    def ranked(self, points: Floats) -> Floats:
        spread = self._spread(points)[:, None]
        return np.column_stack([points / spread, self.chart.diameter / spread])

    def outline(self, hull: shapely.Geometry, margin: float) -> shapely.Geometry:
        if np.hypot(*shapely.get_coordinates(hull).T).max() > 2 * WIDE * self.chart.diameter:
            return WHOLE_GLOBE
        return super().outline(hull, margin)

    def discs(self, centres: Floats, radii: Floats) -> Geometries:
        diameter, offsets = self.chart.diameter, np.hypot(*centres.T)
        half_angles = np.minimum(DISC_MARGIN * radii / self._spread(centres) / diameter, 1.57)
        near, far = (
            diameter * np.tan(np.arctan(offsets / diameter) + sign * half_angles) for sign in (-1, 1)
        )
        outward = np.where(offsets[:, None] > 0, centres / np.maximum(offsets, 1e-300)[:, None], [1.0, 0.0])
        return _circles(outward * far[:, None], outward, 2 / (far - near), self.chart.diameter)

    def nearer_side(self, sites: Floats, rivals: Floats, cells: Geometries, far: float) -> Geometries:
        """The chord to a point is the plane's distance over the root of its spread, so this is a circle of
        Apollonius."""
        own, other = np.sqrt(self._spread(sites)), np.sqrt(self._spread(rivals))
        apart = np.hypot(*(rivals - sites).T)
        along = (rivals - sites) / apart[:, None]
        crossing, curvature = (
            sites + along * (apart * own / (own + other))[:, None],
            (other / own - own / other) / apart,
        )
        bounds = np.nan_to_num(shapely.bounds(cells)) - np.tile(crossing, 2)
        window = 1.5 * np.hypot(*np.abs(bounds).reshape(-1, 2, 2).max(axis=1).T)
        gentle = (np.abs(curvature) * window < 1) & (window < self.chart.diameter)
        sides = np.empty(len(sites), object)
        sides[~gentle] = _circles(crossing[~gentle], along[~gentle], curvature[~gentle], self.chart.diameter)
        steps = window[gentle, None] * np.linspace(-1, 1, ARC_POINTS)
        arcs = _arcs(crossing[gentle], along[gentle], curvature[gentle], steps)
        behind = arcs[:, [-1, 0]] - 2 * (window[:, None] * along)[gentle, None]
        sides[gentle] = shapely.polygons(np.concatenate([arcs, behind], axis=1))
        return sides

    def _spread(self, points: Floats) -> Floats:
        return 1 + (points**2).sum(axis=1) / self.chart.diameter**2


def _arcs(starts: Floats, outward: Floats, curvature: Floats, steps: Floats) -> Floats:
    """(k, s, 2) points these steps along each circle, which bends away from `outward` if curved upward."""
    turns = curvature[:, None] * steps / np.pi
    aside, back = steps * np.sinc(turns), steps * np.sinc(turns / 2) * np.sin(np.pi * turns / 2)
    across = outward[:, ::-1] * [-1, 1]
    return starts[:, None] + aside[..., None] * across[:, None] - back[..., None] * outward[:, None]


def _circles(starts: Floats, outward: Floats, curvature: Floats, scale: float) -> Geometries:
    """All the globe on the inner side of each circle. A vast one has its points closest near the start."""
    curvature = np.copysign(np.maximum(np.abs(curvature), 4 / FARTHEST), curvature)
    halfway = np.pi / np.abs(curvature)[:, None]
    steps = scale * np.sinh(np.arcsinh(halfway / scale) * np.linspace(-1, 1, CIRCLE_POINTS, endpoint=False))
    discs = shapely.polygons(_arcs(starts, outward, curvature, steps))
    discs[curvature < 0] = shapely.difference(WHOLE_GLOBE, discs[curvature < 0])
    return discs
