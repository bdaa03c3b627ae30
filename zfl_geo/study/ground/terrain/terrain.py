"""A window of the rasters, with its barriers and roads, as a graph."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from zfl_geo.arrays import Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.options import HOURS_PER_UNIT, Options
from zfl_geo.solver.spaces.network.paths.roads import Splits
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.plane import Plane, convert
from zfl_geo.study.ground.roads.search_graph import SearchGraph
from zfl_geo.study.ground.terrain.cells import Cells
from zfl_geo.study.ground.terrain.heights import heights_at
from zfl_geo.study.ground.terrain.overlay import overlay
from zfl_geo.study.ground.terrain.steps import step_minutes
from zfl_geo.study.inputs.roads.lines import Roads
from zfl_geo.study.inputs.terrain.barriers import read_barriers
from zfl_geo.study.inputs.terrain.land_cover import cover_surface, read_land_speeds
from zfl_geo.study.inputs.terrain.surface import friction_surface
from zfl_geo.study.layer import Crs, Inputs
from zfl_geo.study.wording import Warn

OVERHANG = 2  # cells. A point that is farther off the raster is not moved onto it.


@dataclass(frozen=True)
class Terrain:
    """Each passable cell is a node. Two more come last, which no step leads to: one for the customers that
    are off the raster, and one for such sites."""

    cells: Cells
    passable: Ints  # the cell of each node
    paces: Floats  # of each, in minutes for each metre on the flat
    xy: Floats  # of the nodes, in the plane
    matrix: csr_matrix  # the time of each step, in the reported unit

    @cached_property
    def search(self) -> SearchGraph:
        return SearchGraph(self.matrix, np.arange(len(self.xy)), Splits.none())

    @cached_property
    def pieces(self) -> Ints:
        """Of each node. Every step can be taken both ways."""
        return connected_components(self.matrix, connection="strong")[1]

    def nodes_at(
        self, points: Floats, crs: Crs | None, plane: Plane, *, are_sites: bool
    ) -> tuple[Ints, Floats]:
        """Each point's node, and how many metres it was moved to find a passable one: inf if it is off."""
        grid, places = self.cells.grid, self.cells.places(points, crs)
        cells = grid.cells_at(places)
        nodes, moves = np.searchsorted(self.passable, cells), np.zeros(len(points))
        is_near = ((places >= -OVERHANG) & (places <= np.add((grid.width, grid.height), OVERHANG))).all(
            axis=1
        )
        if (moved := is_near & (self.passable[nodes.clip(max=len(self.passable) - 1)] != cells)).any():
            projected = plane.project(points[moved], crs)
            lengths, nodes[moved] = self._tree.query(projected)
            moves[moved] = lengths / plane.scale_at(projected)
        nodes[~is_near], moves[~is_near] = len(self.passable) + are_sites, np.inf
        return nodes, moves

    def on_grid(self, values: np.ndarray, elsewhere: float) -> np.ndarray:
        """(rows, columns) from a value for each node."""
        grid = self.cells.grid
        table = np.full(grid.width * grid.height, elsewhere, values.dtype)
        table[self.passable] = values[: len(self.passable)]
        return table.reshape(grid.height, grid.width)

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.xy[: len(self.passable)], balanced_tree=False)


class Surveyor:
    """Checks the terrain's layers once, and then makes a graph of any window."""

    def __init__(
        self, inputs: Inputs, roads: Roads | None, plane: Plane, options: Options, warn: Warn
    ) -> None:
        self._elevation, self._roads, self._plane, self._options = inputs.elevation, roads, plane, options
        self._speeds = read_land_speeds(inputs.land_speeds) if inputs.land_speeds else None
        self._barriers = [
            (read_barriers(each, options.skip_invalid, warn), each.crs) for each in inputs.barriers
        ]

    def survey(self, cells: Cells, warn: Warn) -> Terrain | None:
        """None if no cell is passable."""
        layer, plane, values = cells.layer, self._plane, cells.read(warn)
        speeds, on_foot = self._speeds, self._options.travel == "walk"
        land = (
            friction_surface(layer, values, warn) if speeds is None else cover_surface(layer, values, speeds)
        )
        surface = overlay(land, cells, self._barriers, self._roads, on_foot)
        if not len(passable := np.flatnonzero(np.isfinite(surface.paces))):
            return None
        centres = cells.grid.centres(passable)
        xy = plane.project(centres, layer.crs)
        if not np.isfinite(xy).all():
            raise InputError(f"{layer.name} has cells that are nowhere on Earth. Check its CRS, or clip it.")
        heights = None if self._elevation is None else heights_at(self._elevation, centres, layer.crs, warn)
        in_space = (
            centres if layer.crs is None else earth.geocentric(convert(centres, layer.crs, plane.wgs84))
        )
        matrix = step_minutes(surface, cells.grid.width, in_space, heights)
        matrix.data *= HOURS_PER_UNIT["min"] / HOURS_PER_UNIT[self._options.unit]
        matrix.resize(len(passable) + 2, len(passable) + 2)
        return Terrain(cells, passable, surface.paces[passable], np.vstack([xy, xy[:1], xy[:1]]), matrix)
