"""The roads as the solver's network, and its answers back on the map."""

from typing import cast

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.progress import phase
from zfl_geo.solver.model import Leeway
from zfl_geo.solver.spaces.network.paths import roads as solver
from zfl_geo.study.ground.roads.attachments import SNAP, Stops, attach
from zfl_geo.study.ground.roads.edge_index import point_on
from zfl_geo.study.ground.roads.graph import Graph
from zfl_geo.study.ground.roads.layout import lay_out
from zfl_geo.study.inputs.names import Names
from zfl_geo.study.inputs.roads.lines import Roads
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.catchments import outline_of
from zfl_geo.study.travel.off_borders import place_inside
from zfl_geo.study.travel.roads import areas, reach
from zfl_geo.study.travel.roads.account import give_account
from zfl_geo.study.travel.roads.drawing import draw_roads
from zfl_geo.study.travel.roads.leeway import draw_leeway
from zfl_geo.study.travel.roads.network import network_of
from zfl_geo.study.travel.roads.streets import street_names
from zfl_geo.study.travel.routed import Routed
from zfl_geo.study.travel.routes import Routes
from zfl_geo.study.travel.travel import Encoding, Positions, RoadDrawing, Trips
from zfl_geo.study.wording import Warn


class OnRoads(Routed[Graph]):
    def __init__(self, scene: Scene, roads: Roads, warn: Warn) -> None:
        self.scene, land = scene, scene.land
        self.layout = lay_out(roads, scene.plane, scene.options, warn)
        given = [None if sites is None else sites.projected for sites in (scene.existing, scene.candidates)]
        given += [
            scene.start,
            *(each.projected if each else None for each in (scene.competitors, scene.sources)),
        ]
        is_zoned = scene.candidates is None and not land.is_unbounded and len(land.open)
        plots = land.pieces[land.open] if is_zoned else None
        points = np.vstack([np.empty((0, 2)), *(each for each in given if each is not None)])
        self.attached = attach(self.layout, scene.plane, scene.projected, points, plots, land.tolerance)
        self._places = self.attached.entrances.plus(self.attached.given)
        reach.check_legs(scene, self.layout, self.attached, warn)
        reach.check_sources(scene, self.layout, self.attached)
        self.account = give_account(scene, self.layout, self.attached)
        self._customers, self._leg_pace = self.attached.customers, self.layout.leg_pace
        if scene.sources is not None:  # they are the last of the given places
            self._sources = self.attached.given.take(slice(-len(scene.sources.ids), None))
        self.encoding = self._encode(given)

    def in_plane(self, points: Floats) -> Floats:
        at, chains = solver.Positions.of(points), self.attached.chains
        places = chains.graph.xy[self._graph_nodes(at)]
        placed, along = at.entrances >= 0, at.stretches >= 0
        places[placed] = self._places.points[at.entrances[placed]]
        offsets = point_on(self.attached.stretches.offsets[at.stretches[along]], at.shares[along])
        places[along] = chains.graph.point_at(*self._along_stretches(at)) + offsets
        return places

    def into_zones(self, spots: Floats, zones: Ints) -> Floats:
        return place_inside(self.scene, spots, zones, None)

    def leniencies(self) -> Floats:
        """A site is written a hair off its road or its border, and is then drawn to a node."""
        plane, legs = self.scene.plane, 2 if self.scene.options.direction == "round-trip" else 1
        return super().leniencies() + legs * 2 * SNAP * plane.hair / plane.metre * self.layout.leg_pace

    def check_count(self, most: int) -> None:
        reach.check_pieces(self.scene, self.layout, self.attached, most)

    def service_areas(self, positions: Positions, trips: Trips) -> Geometries:
        scene = self.scene
        outline = outline_of(np.vstack([scene.projected, positions.projected]), scene.plane.extent)
        routes = self._routes(positions.points)
        if (graph := areas.sampled(routes.graph, outline)) is not routes.graph:
            routes = Routes(graph, scene.options.direction, self.layout.leg_pace, routes.facilities)
        return areas.road_areas(routes, self.attached.customers, outline, scene.customers.widest_radius)

    @phase("Drawing the roads for the map")
    def drawing(self, positions: Positions, trips: Trips, demand: Floats) -> RoadDrawing:
        routes = self._routes(positions.points)
        return draw_roads(
            self.scene, self.layout, routes, trips.facility, self._customers.take(trips.customer), demand
        )

    def land_of(self, leeway: Leeway, most_vertices: int) -> shapely.Geometry:
        if leeway.runs is None:
            return super().land_of(leeway, most_vertices)
        gates = self.in_plane(leeway.sites.points)
        return draw_leeway(self.scene, self.attached, leeway.runs, gates, leeway.origins, most_vertices)

    def streets(self, positions: Positions, names: Names) -> list[str]:
        return street_names(self.layout, self.scene.plane, positions.projected, names)

    def _encode(self, given: list[Floats | None]) -> Encoding:
        attached, chains, pace = self.attached, self.attached.chains, self.layout.leg_pace
        network = network_of(attached, cast(solver.Direction, self.scene.options.direction), pace)

        def points_of(stops: Stops) -> Floats:
            return solver.points_at(chains.number(stops.nodes), stops.metres * pace)

        # Two given places may share a node and a leg, so each carries its number in `_places`.
        numbers = np.arange(len(attached.entrances.nodes), len(self._places.nodes))
        points = solver.Positions.of(points_of(attached.given))._replace(entrances=numbers).points
        parts = np.split(points, np.cumsum([0 if each is None else len(each) for each in given[:-1]]))
        existing, candidates, start, self._competitors, sources = (
            None if each is None else part for each, part in zip(given, parts, strict=True)
        )
        return Encoding(network, points_of(attached.customers), existing, candidates, start, sources=sources)

    def _with_facilities(self, points: Floats) -> tuple[Graph, Stops]:
        at, chains = solver.Positions.of(points), self.attached.chains
        graph, nodes, legs = chains.graph, self._graph_nodes(at), np.zeros(len(points))
        placed, along = at.entrances >= 0, at.stretches >= 0
        nodes[placed], legs[placed] = self._places.take(at.entrances[placed])[1:]
        legs[along] = self.attached.stretches.metres[at.stretches[along]]
        cut, nodes[along] = graph.cut(*self._along_stretches(at), graph.rounding)
        return cut, Stops(self.in_plane(points), nodes, legs)

    def _graph_nodes(self, at: solver.Positions) -> Ints:
        """Any node for a point on a stretch, whose own may be on a lane that only the solver has."""
        return self.attached.chains.nodes[np.where(at.stretches < 0, at.nodes, 0)]

    def _along_stretches(self, at: solver.Positions) -> tuple[Ints, Floats]:
        along = at.stretches >= 0
        return self.attached.chains.locate(
            self.attached.stretches.chains[at.stretches[along]], at.shares[along]
        )
