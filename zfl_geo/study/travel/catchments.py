"""Service areas where only the customers' trips are known: the land nearest to each facility's customers."""

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.study.ground.plane import extent_of
from zfl_geo.study.ground.repair import repair

MARGIN = 0.03  # of the extent, around the customers
MOST_CELLS = 10_000  # more would only add detail that no map shows
GRID = 1e-6  # of the extent: nearer points count as one, which keeps the triangulation sound


def catchments(customers: Floats, owners: Ints, count: int, least_extent: float) -> Geometries:
    """A polygon for each of `count` facilities. `owners` has each customer's, or -1 if it is unserved."""
    extent = max(extent_of(customers), least_extent)
    outline = shapely.convex_hull(shapely.multipoints(customers)).buffer(MARGIN * extent, quad_segs=4)
    evenly = np.arange(0, len(customers), len(customers) // MOST_CELLS + 1)
    kept = np.union1d(evenly, np.unique(owners, return_index=True)[1])
    kept = kept[np.unique(np.round(customers[kept] / (GRID * extent)), axis=0, return_index=True)[1]]
    points = shapely.points(customers[kept])
    cells = np.array([outline])
    if len(points) > 1:
        cells = repair(
            shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(points), extend_to=outline))
        )
    cell, point = shapely.STRtree(points).query(cells, predicate="contains")
    owner = owners[kept[point]]
    merged = np.array([shapely.union_all(cells[cell[owner == facility]]) for facility in range(count)])
    return repair(shapely.intersection(merged, outline))
