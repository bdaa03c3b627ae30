"""The inputs that a map draws under a plan, in WGS 84 or on the plain plane.

They skip the output's CRS, which may be a local one that cannot show a layer of the whole world.
"""

from dataclasses import replace

import numpy as np
import shapely

from zfl_geo.arrays import Geometries, Ints
from zfl_geo.solver.numerics.ragged import least_of_each
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.antimeridian import in_wgs84
from zfl_geo.study.geometry.plane import convert, densified, extent_of
from zfl_geo.study.ground.given_sites import GivenSites
from zfl_geo.study.inputs.features import Polygons
from zfl_geo.study.inputs.names import Names
from zfl_geo.study.inputs.zones import Zoning
from zfl_geo.study.layer import Crs
from zfl_geo.study.layer.grid import MOST_CELLS_DRAWN
from zfl_geo.study.results.layers.table import Table

LONGEST_EDGE = 1 / 500  # of a layer's extent: shorter edges do not visibly bend in another CRS


def zones_table(zoning: Zoning, names: Names, wgs84: Crs | None) -> Table:
    """A large raster is drawn in blocks, each of which shows its cheapest cell."""
    polygons, grid = zoning.polygons, zoning.polygons.layer.grid
    shown: Ints = np.arange(len(zoning.costs))
    if grid is not None and polygons.cells is not None and len(shown) > MOST_CELLS_DRAWN:
        block, outlines = grid.blocks(polygons.cells, int(np.ceil(np.sqrt(len(shown) / MOST_CELLS_DRAWN))))
        polygons, shown = replace(polygons, shapes=outlines), least_of_each(block, zoning.costs)
    columns = {"zone_id": zoning.ids[shown], "cost": zoning.costs[shown]}
    if names.cells is not None:
        columns["name"] = np.array(names.at(polygons.source[shown]), dtype=object)
    return Table(_outlines(polygons, wgs84), columns)


def excluded_land(exclusions: list[Polygons], wgs84: Crs | None) -> Geometries:
    return np.concatenate([np.empty(0, dtype=object), *(_outlines(layer, wgs84) for layer in exclusions)])


def candidates_table(candidates: GivenSites, names: Names, wgs84: Crs | None) -> Table:
    points = candidates.points
    columns = {"cost": candidates.costs, "name": np.array(names.at(points.source), dtype=object)}
    return Table(shapely.points(convert(points.xy, points.layer.crs, wgs84)), columns)


def _outlines(polygons: Polygons, wgs84: Crs | None) -> Geometries:
    crs = polygons.layer.crs
    if crs is None or wgs84 is None or crs.name == earth.WGS84:
        return polygons.shapes
    step = LONGEST_EDGE * extent_of(shapely.bounds(polygons.shapes).reshape(-1, 2))
    return in_wgs84(densified(polygons.shapes, step), crs, wgs84)
