"""The terrain as the solver's network, and its answers back on the map."""

from functools import partial
from typing import cast

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.errors import NoPlanError
from zfl_geo.options import HOURS_PER_UNIT
from zfl_geo.solver.model import Leeway
from zfl_geo.solver.spaces.network.paths import roads as solver
from zfl_geo.solver.spaces.raster.raster import RasterNetwork
from zfl_geo.study.ground.roads.attachments import Stops
from zfl_geo.study.ground.terrain.terrain import Terrain
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.off_borders import place_inside
from zfl_geo.study.travel.routed import Routed
from zfl_geo.study.travel.terrain import reach
from zfl_geo.study.travel.terrain.account import give_account
from zfl_geo.study.travel.terrain.outlines import NONE, outlines
from zfl_geo.study.travel.travel import REACH_ROUNDING, Doubts, Encoding, Positions, Times, Trips
from zfl_geo.study.wording import Warn


class OverTerrain(Routed[Terrain]):
    """A site of the solver's is a node. A given one also carries its number in `_given`, as an entrance."""

    precision = 1e-7  # the solver rounds steps to a share of the longest trip, which one cliff makes vast

    def __init__(self, scene: Scene, terrain: Terrain, warn: Warn) -> None:
        self.scene, self._terrain, self.account = scene, terrain, give_account(scene, terrain)
        nodes = reach.nodes_of(scene.customers.points, terrain, scene, warn)
        self._customers = Stops(scene.projected, nodes, np.zeros(len(nodes)))
        entrances, self._given = self._open_cells(), np.empty((0, 2))
        self._first_given = len(entrances.nodes)
        existing, candidates, sources, self._competitors = (
            self._points_of(reach.nodes_of(sites.points, terrain, scene, warn), sites.projected)
            if sites
            else None
            for sites in (scene.existing, scene.candidates, scene.sources, scene.competitors)
        )
        if sources is not None:
            self._sources = self._with_facilities(sources)[1]
            reach.check_sources(scene, terrain, self._sources.nodes, nodes)
        start = None
        if scene.start is not None:
            nodes = terrain.nodes_at(scene.start, scene.plane.crs, scene.plane, are_sites=True)[0]
            start = self._points_of(nodes, scene.start)
        direction = cast(solver.Direction, scene.options.direction)
        network = RasterNetwork(terrain.matrix, terrain.xy, direction, entrances=entrances)
        self.encoding = Encoding(
            network, solver.points_at(self._customers.nodes), existing, candidates, start, sources=sources
        )

    def in_plane(self, points: Floats) -> Floats:
        at = solver.Positions.of(points)
        places, is_given = self._terrain.xy[at.nodes], at.entrances >= self._first_given
        places[is_given] = self._given[at.entrances[is_given] - self._first_given]
        return places

    def into_zones(self, spots: Floats, zones: Ints) -> Floats:
        return place_inside(self.scene, spots, zones, None)

    def check_count(self, most: int) -> None:
        existing = np.empty((0, 5)) if self.encoding.existing is None else self.encoding.existing
        nodes = solver.Positions.of(existing).nodes
        reach.check_pieces(self.scene, self._terrain, self._customers.nodes, nodes, most)

    def service_areas(self, positions: Positions, trips: Trips) -> Geometries:
        times, owners = self._everywhere(positions)
        owners = np.where(times <= self.scene.customers.widest_radius * REACH_ROUNDING, owners, NONE)
        return outlines(self._terrain, owners, len(positions.points), self.scene.plane)

    def land_of(self, leeway: Leeway, most_vertices: int) -> shapely.Geometry:
        if self.scene.candidates is not None:
            return super().land_of(leeway, most_vertices)
        labels = np.full(len(self._terrain.xy), NONE)
        labels[solver.Positions.of(leeway.sites.points).nodes] = 0
        return outlines(self._terrain, labels, 1, self.scene.plane)[0]

    def times(self, positions: Positions) -> Times:
        terrain, times = self._terrain, self._everywhere(positions)[0]
        minutes = times * (HOURS_PER_UNIT[self.account.unit] / HOURS_PER_UNIT["min"])
        draw = partial(outlines, terrain, plane=self.scene.plane)
        layer, table = terrain.cells.layer, terrain.on_grid(minutes, np.nan)
        return Times(terrain.cells.grid, layer.crs, table, minutes, self._customers.nodes, draw)

    def doubts(self, positions: Positions, trips: Trips, demand: Floats) -> Doubts:
        if not (is_cut_off := self.nearest(positions.points) < 0).any():
            return Doubts()
        return Doubts(
            (f"There is no way from any facility to {reach.cut_off_text(self.scene, is_cut_off)}.",)
        )

    def _open_cells(self) -> solver.Entrances:
        """The nodes whose centres are on open land. One on a border comes once for each side."""
        scene, land, xy = self.scene, self.scene.land, self._terrain.xy[: len(self._terrain.passable)]
        nodes, zones = np.arange(len(xy)), np.zeros(len(xy), np.intp)
        if scene.candidates is not None:
            nodes, zones = nodes[:0], zones[:0]
        elif not land.is_unbounded and len(land.open) and scene.options.facilities != 0:
            zones, nodes = shapely.STRtree(shapely.points(xy)).query(land.pieces[land.open], "intersects")
            if not len(nodes):
                raise NoPlanError(
                    f"No passable cell of {self._terrain.cells.layer.name} has its centre on open land, so "
                    "there is nowhere to build. For plots that are smaller than a cell, give --candidates."
                )
        return solver.Entrances(nodes, np.zeros(len(nodes)), zones)

    def _points_of(self, nodes: Ints, projected: Floats) -> Floats:
        numbers = self._first_given + len(self._given) + np.arange(len(nodes))
        self._given = np.vstack([self._given, projected])
        return solver.Positions.of(solver.points_at(nodes))._replace(entrances=numbers).points

    def _everywhere(self, positions: Positions) -> tuple[Floats, Ints]:
        return self._routes(positions.points).nearest(np.arange(len(self._terrain.xy)))

    def _with_facilities(self, points: Floats) -> tuple[Terrain, Stops]:
        nodes = solver.Positions.of(points).nodes
        return self._terrain, Stops(self.in_plane(points), nodes, np.zeros(len(points)))
