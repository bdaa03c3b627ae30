"""Cutting polygons out of each other in the plane, without leaving slivers of land that is not there."""

import numpy as np
import shapely

from zfl_geo.arrays import Geometries, Ints
from zfl_geo.study.geometry.repair import repair


def overlapping_pairs(polygons: Geometries) -> tuple[Ints, Ints]:
    """The pairs that share some area, each once."""
    suspects = np.arange(len(polygons))
    if hasattr(shapely, "coverage_invalid_edges") and shapely.geos_version >= (3, 12, 0):
        # Most layers are tidy tilings, which newer Shapely can see without relating every pair.
        suspects = suspects[~shapely.is_empty(shapely.coverage_invalid_edges(polygons))]
    found, second = shapely.STRtree(polygons).query(polygons[suspects], predicate="intersects")
    pairs = np.column_stack([suspects[found], second])
    first, second = np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0).T
    overlap = ~shapely.touches(polygons[first], polygons[second])
    return first[overlap], second[overlap]


def subtract(polygons: Geometries, victims: Ints, cutters: Geometries, tolerance: float) -> Geometries:
    """The polygons, with each cutter taken out of the polygon that `victims` gives for it."""
    result = polygons.copy()
    order = np.argsort(victims, kind="stable")
    cut, starts = np.unique(victims[order], return_index=True)
    for victim, group in zip(cut, np.split(order, starts[1:]), strict=False):
        result[victim] = shapely.difference(polygons[victim], shapely.union_all(cutters[group]))
    result[cut] = _without_slivers(repair(result[cut]), tolerance)
    return result


def subtract_everywhere(polygons: Geometries, cutters: Geometries, tolerance: float) -> Geometries:
    """The polygons, with every cutter taken out of all that it meets."""
    cutter, victims = shapely.STRtree(polygons).query(cutters, predicate="intersects")
    shapely.prepare(cutters)
    gone = victims[
        shapely.contains_properly(cutters[cutter], polygons[victims])
    ]  # as most cells in a lake are
    partly = ~np.isin(victims, gone)
    result = subtract(polygons, victims[partly], cutters[cutter[partly]], tolerance)
    result[gone] = shapely.Polygon()
    return result


def _without_slivers(polygons: Geometries, tolerance: float) -> Geometries:
    """Borders that coincide in the user's files differ by up to `tolerance` in the plane. A cheap county
    less the districts that fill it would keep a thread of land along them, and attract facilities."""
    shrunk = shapely.buffer(polygons, -tolerance, join_style="mitre")
    opened = shapely.buffer(shrunk, tolerance, join_style="mitre")
    # A sliver has next to no area, so it shows in the perimeter. Polygons with none stay exact.
    perimeter = shapely.length(polygons)
    had_slivers = (perimeter - shapely.length(opened) > 20 * tolerance) | shapely.is_empty(opened)
    faithful = np.abs(shapely.area(polygons) - shapely.area(opened)) <= 2 * perimeter * tolerance
    return np.where(had_slivers & faithful, opened, polygons)
