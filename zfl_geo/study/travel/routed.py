"""What roads and terrain share: trips that follow routes through a graph."""

from abc import abstractmethod
from typing import Generic

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.progress import phase
from zfl_geo.solver.spaces.network.paths.roads import TURNED
from zfl_geo.study.geometry.antimeridian import short_paths
from zfl_geo.study.ground.roads.attachments import Stops
from zfl_geo.study.travel.routes import Graph, Routes
from zfl_geo.study.travel.travel import Positions, Travel, Trips

BATCH = 5_000  # routes drawn at once
# Routes that would have more vertices than about this keep only the bends over a share of the extent.
MOST_ROUTE_VERTICES = 1_000_000
COARSE_ROUTES = 1 / 10_000


class Routed(Travel, Generic[Graph]):
    _customers: Stops
    _sources: Stops  # where there are any
    _competitors: Floats | None = None  # as the solver's points
    _leg_pace = 0.0
    _last_routes: tuple[bytes, Routes[Graph]] | None = None

    @abstractmethod
    def _with_facilities(self, points: Floats) -> tuple[Graph, Stops]:
        """The graph with a node for each of the solver's facilities, and those as stops."""

    def measure(self, positions: Positions, trips: Trips) -> Floats:
        return self._routes(positions.points).measure(trips.facility, self._customers.take(trips.customer))

    def measure_inbound(self, positions: Positions, trips: Trips) -> Floats:
        routes = self._turned_routes(positions.points)
        return routes.measure(trips.facility, self._sources.take(trips.customer))

    def measure_competitor(self, row: int) -> Floats:
        assert self._competitors is not None
        routes = self._routes(self._competitors[[row]])
        return routes.measure(np.zeros(len(self._customers.nodes), np.intp), self._customers)

    def nearest(self, points: Floats) -> Ints:
        return self._routes(points).nearest(self._customers.nodes)[1]

    def lines(self, positions: Positions, trips: Trips) -> Geometries:
        starts = self.scene.customers.points.xy
        return self._traced(self._routes(positions.points), self._customers, starts, positions, trips)

    def inbound_lines(self, positions: Positions, trips: Trips) -> Geometries:
        starts = self.scene.written_sources
        return self._traced(self._turned_routes(positions.points), self._sources, starts, positions, trips)

    @phase("Tracing the routes")
    def _traced(
        self, routes: Routes[Graph], stops: Stops, starts: Floats, positions: Positions, trips: Trips
    ) -> Geometries:
        scene, stops, lines = self.scene, stops.take(trips.customer), np.empty(len(trips.customer), object)
        is_heavy = len(lines) * np.sqrt(len(routes.graph.xy)) > MOST_ROUTE_VERTICES
        tolerance = is_heavy * COARSE_ROUTES * scene.plane.extent  # the routes' branches take a quarter of it
        for some, vertices, path in routes.paths(trips.facility, stops, BATCH, tolerance / 4):
            if is_heavy:
                exact = shapely.linestrings(vertices, indices=path)
                coarse = shapely.simplify(exact, tolerance * 3 / 4, preserve_topology=False)
                vertices, path = shapely.get_coordinates(coarse, return_index=True)
            # The ends skip the round trip through the plane, and so match the other layers exactly.
            vertices, start = scene.plane.unproject(vertices, scene.crs), starts[trips.customer[some]]
            end = (
                start if scene.options.direction == "round-trip" else positions.written[trips.facility[some]]
            )
            vertices[np.diff(path, prepend=-1) != 0], vertices[np.diff(path, append=-1) != 0] = start, end
            lines[some] = short_paths(vertices, path, scene.crs, scene.plane.wgs84)
        return lines

    def _turned_routes(self, points: Floats) -> Routes[Graph]:
        """Goods that go out to the customers come in from the sources."""
        routes = self._routes(points)
        return Routes(routes.graph, TURNED[self.scene.options.direction], self._leg_pace, routes.facilities)

    def _routes(self, points: Floats) -> Routes[Graph]:
        """Each layer of a result asks for the same ones."""
        last = self._last_routes
        if last is None or last[0] != points.tobytes():
            graph, facilities = self._with_facilities(points)
            routes = Routes(graph, self.scene.options.direction, self._leg_pace, facilities)
            last = self._last_routes = points.tobytes(), routes
        return last[1]
