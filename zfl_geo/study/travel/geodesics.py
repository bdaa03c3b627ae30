"""Straight lines on the ground: the shortest way over the ellipsoid, however far."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import KDTree

from zfl_geo.arrays import Floats, Ints
from zfl_geo.ellipsoid import geodesic
from zfl_geo.solver import Globe, Table
from zfl_geo.solver.spaces.globe.chart import Chart
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.direct import Direct
from zfl_geo.study.travel.spherical import Spherical
from zfl_geo.study.travel.tabled import numbered
from zfl_geo.study.travel.travel import Doubts, Encoding, Positions, Trips
from zfl_geo.study.travel.voronoi import Flat, Geometry

MOST_TABLED = 300_000  # pairs of a customer and a listed site, for which every geodesic is worked out
FLAT_SHARE = 0.1  # of the target gap: the most distortion for which the search may take the chart as flat
MOST_DISTORTION = 1e-4
FEW = 200  # customers; under a radius, their plan may hang on its last decimetres
PROJECTION_ERROR = 1e-5  # metres: PROJ's way back from the plane is no finer
TRIPS_AT_ONCE = 50_000


class Geodesics(Direct):
    def __init__(self, scene: Scene, chart: Chart) -> None:
        self._chart = chart
        super().__init__(scene)
        if scene.options.crs is not None:
            note = "Straight lines are measured on the globe, so --crs changes nothing."
            self.account = replace(self.account, notes=(note,))

    def in_plane(self, points: Floats) -> Floats:
        return points if self._tabled is None else self._tabled[points[:, 0].astype(int)]

    def measure_inbound(self, positions: Positions, trips: Trips) -> Floats:
        starts = self._chart.lift(positions.projected[trips.facility])
        return geodesic(starts, self._chart.lift(self._sources[trips.customer])) / self.unit_length

    def nearest(self, points: Floats) -> Ints:
        return KDTree(self._chart.lift(self.in_plane(points))).query(self._customers)[1]

    def doubts(self, positions: Positions, trips: Trips, demand: Floats) -> Doubts:
        return Doubts()

    @property
    def _geometry(self) -> Geometry:
        is_local = self._globe.flattened(self._radius, MOST_DISTORTION) is not self._globe
        return Flat() if is_local else Spherical(self._chart)

    @cached_property
    def _customers(self) -> Floats:
        return self._chart.lift(self.scene.projected)

    @property
    def _sources(self) -> Floats:
        return np.empty((0, 2)) if self.scene.sources is None else self.scene.sources.projected

    @cached_property
    def _globe(self) -> Globe:
        return Globe(self._chart, allowance=self._border_error + PROJECTION_ERROR)

    @cached_property
    def _given(self) -> list[Floats]:
        return [sites.projected for sites in (self.scene.existing, self.scene.candidates) if sites]

    @cached_property
    def _tabled(self) -> Floats | None:
        """The existing sites and the candidates, if there are no other sites and these are few."""
        scene = self.scene
        if (
            scene.candidates is None
            or (len(scene.projected) + len(self._sources)) * sum(map(len, self._given)) > MOST_TABLED
        ):
            return None
        return np.vstack(self._given)

    @cached_property
    def _radius(self) -> float:
        """Of a circle round the chart's centre that holds all given places, and every site worth building."""
        scene, places = self.scene, [self.scene.projected, self._sources, *self._given]
        if scene.candidates is None and not scene.land.is_unbounded:
            places.append(shapely.get_coordinates(scene.land.pieces[scene.land.open]))
        return max(float(np.hypot(*points.T).max(initial=0)) for points in places)

    def _encode(self) -> Encoding:
        if self._tabled is None:
            options, globe = self.scene.options, self._globe
            if np.isinf(self.scene.customers.radii).all() or len(self._customers) > FEW:
                globe = globe.flattened(self._radius, min(FLAT_SHARE * options.gap, MOST_DISTORTION))
            return self._as_projected(globe, self.unit_length * globe.scale)
        sites, ends = (
            self._chart.lift(self._tabled),
            np.vstack([self._customers, self._chart.lift(self._sources)]),
        )
        lengths = geodesic(sites.repeat(len(ends), axis=0), np.tile(ends, (len(sites), 1)))
        table = Table.of_array(*np.hsplit(lengths.reshape(len(sites), len(ends)), [len(self._customers)]))
        rows, customers, sources = map(numbered, (sites, self._customers, self._sources))
        existing, candidates = np.split(rows, [len(sites) - len(self._given[-1])])
        return Encoding(table, customers, existing, candidates, scale=self.unit_length, sources=sources)

    def _distances(self, customers: Ints, places: Floats) -> Floats:
        places = np.broadcast_to(places, (len(customers), 2))
        parts = [slice(start, start + TRIPS_AT_ONCE) for start in range(0, len(customers) + 1, TRIPS_AT_ONCE)]
        lengths = [
            geodesic(self._chart.lift(places[part]), self._customers[customers[part]]) for part in parts
        ]
        return np.concatenate(lengths) / self.unit_length
