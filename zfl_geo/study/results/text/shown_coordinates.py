"""Facilities' coordinates as text, with enough decimals to stay in the zone that was paid for.

The best site is often a hair from a dearer zone or an exclusion, and the usual decimals round it across.
"""

from collections.abc import Iterator

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries
from zfl_geo.study.geometry.plane import convert
from zfl_geo.study.ground.open_land import OpenLand
from zfl_geo.study.layer import Crs
from zfl_geo.study.results.result import Result

# About a metre in degrees, and a decimetre in a projected CRS.
DEGREE_DECIMALS, PROJECTED_DECIMALS, PLAIN_DECIMALS = 5, 1, 3
FLOAT_FIGURES = 17  # all that a float holds


def shown_coordinates(result: Result, sites: Geometries, lonlat: bool = False) -> list[list[str]]:
    """[x, y] of these points of the result's CRS: in that CRS or, if it has one, in WGS 84."""
    exact = shapely.get_coordinates(sites)
    crs = result.wgs84 if lonlat and result.crs else result.crs
    points = convert(exact, result.crs, crs)
    usual = PLAIN_DECIMALS if crs is None else DEGREE_DECIMALS if crs.is_geographic else PROJECTED_DECIMALS
    land = set(_land_under(result.land, exact, result.crs))
    for decimals in _decimals_to_try(points, usual):
        texts = [[f"{value:.{decimals}f}" for value in point] for point in points.tolist()]
        if set(_land_under(result.land, np.array(texts, dtype=float).reshape(-1, 2), crs)) == land:
            break
    return texts


def _decimals_to_try(points: Floats, usual: int) -> range:
    """A plain plane may be tiny, and then needs more than the usual to show three figures."""
    zeros = -int(np.floor(np.log10(np.abs(points).max(initial=0) or 1))) - 1
    fewest = max(usual, zeros + 3)
    return range(fewest, max(fewest, zeros + FLOAT_FIGURES) + 1)


def _land_under(land: OpenLand, points: Floats, crs: Crs | None) -> Iterator[tuple[int, str, int, int]]:
    """Each zone and exclusion that a point is in or on, as a spatial join in that layer's CRS finds."""
    layers = [*land.exclusions, *([land.zoning.polygons] if land.zoning else [])]
    for number, polygons in enumerate(layers if len(points) else []):
        tree = shapely.STRtree(shapely.points(convert(points, crs, polygons.layer.crs)))
        for predicate in ("intersects", "contains"):
            for polygon, point in tree.query(polygons.shapes, predicate=predicate).T.tolist():
                yield number, predicate, polygon, point
