"""Trips in the scene's plane: along a street grid, or in straight lines where there is no CRS."""

import numpy as np
from scipy.spatial import KDTree

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.solver import Distance, Plane, Solution
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.distortion import measure_distortion
from zfl_geo.study.travel.off_borders import place_inside
from zfl_geo.study.travel.pace import pace_in_words, unit_and_length
from zfl_geo.study.travel.travel import REACH_ROUNDING, Account, Doubts, Encoding, Positions, Travel, Trips
from zfl_geo.study.travel.voronoi import Flat, Geometry, Grid, service_areas


class Direct(Travel):
    def __init__(self, scene: Scene) -> None:
        options, on_ground = scene.options, scene.crs is not None
        self.scene, self.manhattan = scene, options.metric == "manhattan"
        unit, self.unit_length = unit_and_length(options, on_ground)
        route = "along a street grid" if self.manhattan else "in a straight line"
        route += pace_in_words(options, on_ground)
        self.account = Account(
            options.metric,
            route,
            unit,
            self.unit_length,
            speeds=f"Times are for trips {route}, with no traffic.",
        )
        self.encoding = self._encode()

    def in_plane(self, points: Floats) -> Floats:
        return points

    def measure(self, positions: Positions, trips: Trips) -> Floats:
        return self._distances(trips.customer, positions.projected[trips.facility])

    def measure_inbound(self, positions: Positions, trips: Trips) -> Floats:
        assert self.scene.sources is not None
        offsets = self.scene.sources.projected[trips.customer] - positions.projected[trips.facility]
        return np.linalg.norm(offsets, self._order, axis=1) / np.max(self.encoding.scale)

    def measure_competitor(self, row: int) -> Floats:
        assert self.scene.competitors is not None
        return self._distances(np.arange(len(self.scene.projected)), self.scene.competitors.projected[[row]])

    def service_areas(self, positions: Positions, trips: Trips) -> Geometries:
        scene, radius = self.scene, self.scene.customers.widest_radius
        radii = (
            None
            if np.isinf(radius)
            else radius * self.unit_length * scene.plane.scale_at(positions.projected)
        )
        return service_areas(positions.projected, scene.projected, radii, scene.plane.extent, self._geometry)

    def nearest(self, points: Floats) -> Ints:
        return KDTree(points).query(self.scene.projected, p=self._order)[1]

    def off_borders(self, solution: Solution, facilities: Ints, zones: Ints) -> Floats:
        radii = self.scene.customers.radii

        def within_reach(which: int, trials: Floats) -> Bools:
            served, spot = solution.customer[solution.facility == facilities[which]], trials[0]
            now = self._distances(served, spot[None])
            farthest_move = 2 * np.abs(trials - spot).sum(axis=1).max()
            at_risk = now > radii[served] - farthest_move / np.min(self.encoding.scale)
            served, limits = served[at_risk], np.maximum(now, radii[served] * REACH_ROUNDING)[at_risk]
            after = self._distances(np.tile(served, len(trials)), trials.repeat(len(served), axis=0))
            return (after.reshape(len(trials), -1) <= limits).all(axis=1)

        spots = solution.facilities[facilities]
        return place_inside(self.scene, spots, zones, within_reach if np.isfinite(radii).any() else None)

    def doubts(self, positions: Positions, trips: Trips, demand: Floats) -> Doubts:
        return measure_distortion(self.scene, self._plane_scales, positions, trips, demand)

    @property
    def _order(self) -> int:
        """The metric as NumPy and SciPy name it."""
        return 1 if self.manhattan else 2

    @property
    def _geometry(self) -> Geometry:
        return Grid() if self.manhattan else Flat()

    def _encode(self) -> Encoding:
        surface = Plane(self.manhattan, allowance=2**0.5 * self._border_error)
        return self._as_projected(surface, self.unit_length * self._plane_scales)

    @property
    def _plane_scales(self) -> Floats:
        """The plane's units in one on the ground, as each customer's trips are measured."""
        scales = self.scene.plane.scale_at(self.scene.projected)
        return np.full(len(scales), scales.mean()) if self.scene.has_chain else scales

    @property
    def _border_error(self) -> float:
        return self.scene.land.border_error if self.scene.candidates is None else 0.0

    def _as_projected(self, distance: Distance, scale: Floats | float) -> Encoding:
        scene = self.scene
        existing, candidates, sources = (
            each.projected if each else None for each in (scene.existing, scene.candidates, scene.sources)
        )
        return Encoding(distance, scene.projected, existing, candidates, scene.start, scale, sources)

    def _distances(self, customers: Ints, places: Floats) -> Floats:
        """In the reported unit, from places in the plane."""
        offsets = self.scene.projected[customers] - places
        return np.linalg.norm(offsets, self._order, axis=1) / np.asarray(self.encoding.scale)[customers]
