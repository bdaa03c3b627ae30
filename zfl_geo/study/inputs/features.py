"""A layer's geometry as the points or polygons that its role needs, checked row by row."""

from dataclasses import dataclass

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Column, Floats, Geometries, Ints
from zfl_geo.errors import InputError
from zfl_geo.limits import check_vertices
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.repair import POLYGONAL, repair
from zfl_geo.study.inputs.attributes.fields import NO_DATA, default_ids, name_rows
from zfl_geo.study.layer import Crs, Layer
from zfl_geo.study.wording import Warn, counted


@dataclass(frozen=True)
class Points:
    """The usable points of a layer, in its own CRS."""

    layer: Layer
    source: Ints  # (n,) position in the layer of the feature that each came from
    xy: Floats  # (n, 2)

    def column(self, values: Column) -> Column:
        """One value for each feature of the layer, as one for each point."""
        return values[self.source]


@dataclass(frozen=True)
class Polygons:
    """The usable polygons of a layer, repaired, in its own CRS."""

    layer: Layer
    source: Ints  # (n,) position in the layer
    shapes: Geometries
    cells: Ints | None = None  # where the shapes are whole cells of the layer's grid: their numbers


def in_degrees(crs: Crs | None) -> bool:
    return crs is not None and crs.is_geographic


def are_coordinates(values: Floats) -> Bools:
    """Which rows are free of NaN, infinity and the ±1.8e308 that some programs write for them."""
    return np.abs(values).max(axis=1) < NO_DATA


def reject_rows(layer: Layer, faulty: Bools, fault: str, skip: bool, warn: Warn) -> None:
    """Stop at faulty rows or, where the user allows it, count them so that the caller can drop them."""
    if not faulty.any():
        return
    if faulty.all():
        raise InputError(f"{layer.name}: every row has {fault}.")
    rows = name_rows(layer, faulty)
    if not skip:
        raise InputError(
            f"{layer.name}: {fault} in {rows}. Correct that, or drop such rows with --skip-invalid."
        )
    warn(f"{layer.name}: skipped {counted(int(faulty.sum()), 'row')} with {fault}: {rows}.")


def read_points(layer: Layer, skip_invalid: bool, warn: Warn, wanted: Bools | None = None) -> Points:
    """One point for each wanted feature, or one for each part of a MultiPoint."""
    usable = usable_rows(layer, skip_invalid, warn)
    source = np.flatnonzero(usable if wanted is None else usable & wanted)
    if not len(source):
        raise InputError(f"{layer.name}: no usable row is left.")
    shapes = layer.geometry[source]
    extended = shapely.get_dimensions(shapes) > 0
    if extended.any():
        shapes[extended] = _points_inside(shapes[extended], layer.crs)
        warn(
            f"{layer.name}: took a point inside the polygon or line in {name_rows(layer, source[extended])}."
        )
    xy, feature = shapely.get_coordinates(shapes, return_index=True)
    return Points(layer, source[feature], earth.wrapped(xy) if in_degrees(layer.crs) else xy)


def read_polygons(layer: Layer, skip_invalid: bool, warn: Warn) -> Polygons:
    """Valid flat polygons; in degrees, cut at the 180th meridian."""
    if layer.grid is not None and (not in_degrees(layer.crs) or _within_world(layer.geometry)):
        return Polygons(layer, np.arange(len(layer.geometry)), layer.geometry, default_ids(layer) - 1)
    check_vertices(int(shapely.get_num_coordinates(layer.geometry).sum()), name=layer.name)
    usable = usable_rows(layer, skip_invalid, warn)
    not_areas = usable & (shapely.get_dimensions(layer.geometry) < 2)
    reject_rows(layer, not_areas, "points or lines where polygons are needed", skip_invalid, warn)
    source = np.flatnonzero(usable & ~not_areas)
    shapes = shapely.force_2d(layer.geometry[source])
    if in_degrees(layer.crs) and (jumps := earth.jumps_180(shapes)).any():
        shapes[jumps] = _joined_across_180(shapes[jumps])
        warn(
            f"{layer.name}: took the polygons in {name_rows(layer, source[jumps])} to cross 180°. "
            "If an edge is meant to go the long way round, add a vertex in its middle."
        )
    broken = ~shapely.is_valid(shapes)
    if broken.any():
        warn(f"{layer.name}: repaired invalid polygons in {name_rows(layer, source[broken])}.")
    untidy = broken | ~np.isin(shapely.get_type_id(shapes), POLYGONAL)
    shapes[untidy] = repair(shapes[untidy])
    if in_degrees(layer.crs):
        shapes = earth.split_at_180(shapes)
    flat = shapely.is_empty(shapes)
    if flat.all():
        raise InputError(f"{layer.name}: no polygon encloses any area.")
    if flat.any():
        warn(f"{layer.name}: left out {name_rows(layer, source[flat])}, with no area.")
    return Polygons(layer, source[~flat], shapes[~flat])


def usable_rows(layer: Layer, skip_invalid: bool, warn: Warn) -> Bools:
    bounds = shapely.bounds(layer.geometry)
    usable = are_coordinates(bounds)
    xy, feature = shapely.get_coordinates(layer.geometry, return_index=True)
    usable[feature[~are_coordinates(xy)]] = False  # bounds pass over a NaN vertex
    reject_rows(layer, ~usable, "no geometry", skip_invalid, warn)
    if in_degrees(layer.crs):
        # Latitudes get a little slack for the rounding in files that reach a pole.
        off_globe = usable & (np.abs(bounds) > [360, 90.000001, 360, 90.000001]).any(axis=1)
        reject_rows(layer, off_globe, "an impossible longitude or latitude", skip_invalid, warn)
        usable &= ~off_globe
    return usable


def _within_world(shapes: Geometries) -> bool:
    return bool((np.abs(shapely.total_bounds(shapes)) <= [180, 90, 180, 90]).all())


def _joined_across_180(polygons: Geometries) -> Geometries:
    return shapely.transform(polygons, lambda lonlat: earth.wrapped(lonlat, around=180))


def _points_inside(shapes: Geometries, crs: Crs | None) -> Geometries:
    if in_degrees(crs):
        jumps = earth.jumps_180(shapes)
        shapes[jumps] = _joined_across_180(shapes[jumps])
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken])
    return shapely.point_on_surface(shapes)
