"""Whether the layers lie where their CRSs say: missing CRSs, swapped axes, distant layers."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries
from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.file_options import REPEATABLE
from zfl_geo.options import HOURS_PER_UNIT, Options
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.plane import convert, extent_of
from zfl_geo.study.inputs.features import Points, Polygons, are_coordinates, in_degrees
from zfl_geo.study.inputs.placement.off_earth import within_domain
from zfl_geo.study.layer import Crs, CrsFactory, Inputs, Layer
from zfl_geo.study.wording import Warn, format_number

SAMPLE = 2_000  # features; plenty to tell where a layer is

# Gaps between layers, in extents of the larger one. Customers may lie anywhere, so a gap is only an
# error once it is also wide on the ground. An existing site may well be remote; zones hardly.
SUSPECT_GAP = 2
WRONG_METRES = {"zones": 100e3, "roads": 100e3, "candidates": 2_000e3, "existing": 5_000e3, "start": 2_000e3}
WRONG_METRES["competitors"] = WRONG_METRES["candidates"]
WRONG_METRES["plan"] = WRONG_METRES["existing"]
WRONG_PLAIN_GAP = 100
NEAR_METRES = 1_000  # never far, though a layer of one point has no extent
RUN_ON_DEGREES = 25  # the widest gap between swapped longitudes on either side of 90°


@dataclass(frozen=True)
class _Footprint:
    """A sample of a layer's coordinates, in its own CRS."""

    role: str
    layer: Layer
    xy: Floats

    def __str__(self) -> str:
        (west, south), (east, north) = self.xy.min(axis=0), self.xy.max(axis=0)
        crs = self.layer.crs.name if self.layer.crs else "no CRS"
        return f"{self.layer.name} spans x {west:.7g} to {east:.7g}, y {south:.7g} to {north:.7g} ({crs})"

    @property
    def crs_flag(self) -> str:
        return flag(f"{self.role}_crs")

    def swapped(self) -> "_Footprint":
        return replace(self, xy=self.xy[:, ::-1])

    def within(self, crs: Crs | None) -> Floats:
        """The points that the given CRS can show."""
        points = convert(self.xy, self.layer.crs, crs)
        shown = np.isfinite(points).all(axis=1)
        return points[shown & (np.abs(points[:, 1]) <= 90.000001) if in_degrees(crs) else shown]


@dataclass(frozen=True)
class Located:
    """The inputs, either all with a CRS or all without, and samples of where they are."""

    inputs: Inputs
    customers: Floats  # in WGS 84, or on the plain plane
    everything: Floats


def layers_of(inputs: Inputs) -> Iterator[tuple[str, Layer]]:
    """Each layer with its role, the customers first."""
    for role, given in vars(inputs).items():
        for layer in given if isinstance(given, tuple | list) else [given]:
            if isinstance(layer, Layer):
                yield role, layer


def locate(inputs: Inputs, options: Options, make_crs: CrsFactory, warn: Warn) -> Located:
    """Settle every layer's CRS, and refuse layers that cannot be where it puts them."""
    footprints = [_footprint(role, layer) for role, layer in layers_of(inputs) if role != "land_speeds"]
    donors = [footprint for footprint in footprints if footprint.layer.crs is not None]
    for footprint in donors:
        _check_degrees(footprint, warn)
    if donors:
        footprints = [_with_crs(footprint, donors, warn) for footprint in footprints]
    elif inputs.matrix is None:  # a matrix has its own unit, and needs the plane only for the map
        _check_plain_plane(footprints[0], options, warn)
    common = make_crs(earth.WGS84) if donors else None
    # A raster of terrain may span the globe, so it says nothing of where the study is.
    settled: dict[str, Any] = {each.role: each.layer for each in footprints if each.layer.raster}
    footprints = [each for each in footprints if not each.layer.raster]
    if common is not None:
        footprints = [_on_earth(footprint, common, options.skip_invalid, warn) for footprint in footprints]
        footprints = _in_the_order_that_meets(footprints, common, warn)
    samples = [footprint.within(common) for footprint in footprints]
    for footprint in footprints[1:]:
        _check_nearness(footprints[0], footprint, common, options, warn)
    settled |= {each.role: each.layer for each in footprints}
    settled |= {role: tuple(each.layer for each in footprints if each.role == role) for role in REPEATABLE}
    return Located(replace(inputs, **settled), samples[0], np.vstack(samples))


def check_swap_against_zones(customers: Points, zones: Polygons, options: Options, warn: Warn) -> None:
    """Refuse customers that miss the zones as given, and meet them with their axes swapped."""
    if customers.layer.crs is None:
        return

    def share_inside(xy: Floats) -> float:
        points = shapely.points(convert(xy, customers.layer.crs, zones.layer.crs))
        _, inside = shapely.STRtree(points).query(zones.shapes, predicate="intersects")
        return len(np.unique(inside)) / len(xy)

    sample = customers.xy[:: len(customers.xy) // SAMPLE + 1]
    if share_inside(sample[:, ::-1]) > 0.5 and share_inside(sample) < 0.05:
        _refuse_unless_trusted(_swap_text(customers.layer, zones.layer), options, warn)


def _footprint(role: str, layer: Layer) -> _Footprint:
    if not len(layer.geometry):
        raise InputError(f"{layer.name} is empty: there are no rows to use for --{role}.")
    for step in (len(layer.geometry) // SAMPLE + 1, 1):
        xy = shapely.get_coordinates(layer.geometry[::step])
        xy = xy[are_coordinates(xy)]
        if len(xy):
            sample = xy[:: len(xy) // (5 * SAMPLE) + 1]
            return _Footprint(role, layer, np.vstack([sample, _across_largest(layer.geometry[::step])]))
    raise InputError(f"{layer.name}: every row has no geometry.")


def _across_largest(shapes: Geometries) -> Floats:
    """Points across the largest polygon, whose corners say little: a world box has all four at the poles."""
    parts = shapely.get_parts(shapes)
    areas = np.nan_to_num(shapely.area(parts), posinf=0)
    if not areas.any():
        return np.empty((0, 2))
    largest = parts[areas.argmax()]
    diagonal = np.linspace(largest.bounds[:2], largest.bounds[2:], 9)
    return diagonal[shapely.contains_xy(largest, *diagonal.T)]


def _check_degrees(footprint: _Footprint, warn: Warn) -> None:
    if not in_degrees(footprint.layer.crs):
        _warn_if_degrees(footprint, warn)
        return
    x, y = np.abs(footprint.xy).T
    if np.mean((x > 360) | (y > 360)) > 0.5:
        raise InputError(
            f"{footprint}, which cannot be degrees. Give its true CRS with {footprint.crs_flag}."
        )
    if (x <= 90).all() and _runs_past_pole(y[y <= 180]):
        raise InputError(
            f"{footprint}, but no latitude is beyond 90°: latitude and longitude look swapped. "
            "Swap them in the file or, for a table, name the longitude with --x and the latitude with --y."
        )


def _runs_past_pole(latitudes: Floats) -> bool:
    """Swapped longitudes mostly pass 90°, or run on across it. A slip or a placeholder stands apart."""
    is_beyond = latitudes > 90.000001
    beyond, within = np.unique(latitudes[is_beyond]), latitudes[~is_beyond]
    if not len(beyond):
        return False
    if is_beyond.mean() > 0.5 and (len(beyond) > 1 or not len(within)):
        return True
    runs_on = beyond[0] - within.max() <= RUN_ON_DEGREES
    return bool(runs_on and len(beyond) / len(latitudes) > (0.02 if len(beyond) > 2 else 0.2))


def _with_crs(footprint: _Footprint, donors: list[_Footprint], warn: Warn) -> _Footprint:
    layer = footprint.layer
    if layer.crs is not None:
        return footprint
    # A few sites or a lake need not lie among the customers to be in their CRS.
    slack = 0.0 if footprint.role in ("customers", "zones") else 1.0
    for donor in donors:
        margin = slack * extent_of(donor.xy)
        if _gap(footprint.xy, donor.xy) <= margin and donor.layer.crs is not None:
            warn(
                f"{layer.name} has no CRS; took {donor.layer.crs.name} from {donor.layer.name}, "
                "as they overlap."
            )
            return replace(footprint, layer=replace(layer, crs=donor.layer.crs))
        if _gap(footprint.swapped().xy, donor.xy) <= margin:
            raise InputError(
                f"{_swap_text(layer, donor.layer)} If they are right, give its CRS with {footprint.crs_flag}."
            )
    raise InputError(
        f"{layer.name} has no CRS, and does not fit that of the other layers: {footprint}; {donors[0]}. "
        f"Give its CRS with {footprint.crs_flag}."
    )


def _on_earth(footprint: _Footprint, wgs84: Crs, skip_invalid: bool, warn: Warn) -> _Footprint:
    if not len(footprint.within(wgs84)):
        raise InputError(f"{footprint}, which is nowhere on Earth. Give its CRS with {footprint.crs_flag}.")
    layer = within_domain(footprint.layer, footprint.role, wgs84, skip_invalid, warn)
    return footprint if layer is footprint.layer else _footprint(footprint.role, layer)


def _check_plain_plane(customers: _Footprint, options: Options, warn: Warn) -> None:
    if options.crs is not None:
        raise InputError(
            f"--crs sets the CRS to solve in, but {customers.layer.name} has none to start from. "
            "Give the data's own CRS with --customers-crs."
        )
    if options.unit in HOURS_PER_UNIT:
        if options.speed is not None:
            warn("With no CRS, --speed is in the data's own units an hour. See --customers-crs.")
    elif "unit" in options.changed():
        warn("--unit is ignored: with no CRS, distances are in the data's own units. See --customers-crs.")
    _warn_if_degrees(customers, warn)


def _warn_if_degrees(footprint: _Footprint, warn: Warn) -> None:
    """Small made-up coordinates are whole numbers, or start near the origin. Degrees are seldom either."""
    xy = footprint.xy
    if (np.abs(xy) <= [180, 90]).all() and (xy % 1).any() and _gap(xy, np.zeros((1, 2))) > extent_of(xy):
        warn(
            f"{footprint}, and is taken as a plane. If those are longitudes and latitudes, "
            f"give {footprint.crs_flag} EPSG:4326."
        )


def _in_the_order_that_meets(footprints: list[_Footprint], wgs84: Crs, warn: Warn) -> list[_Footprint]:
    """Where the order of latitude and longitude was a guess, a layer that is sure of it may know better."""
    sure = [each for each in footprints if each.layer.is_placed and not each.layer.is_order_guessed]

    def settled(footprint: _Footprint) -> _Footprint:
        layer = footprint.layer
        if not (sure and layer.is_order_guessed and _meets_only_swapped(footprint, sure[0], wgs84)):
            return footprint
        warn(
            f"{layer.name} meets {sure[0].layer.name} only with latitude and longitude swapped, so it is "
            "read in the other order."
        )
        points = shapely.transform(layer.geometry, lambda xy: xy[:, ::-1])
        return replace(footprint.swapped(), layer=replace(layer, geometry=points))

    return list(map(settled, footprints))


def _meets_only_swapped(footprint: _Footprint, other: _Footprint, common: Crs | None) -> bool:
    given, swapped, theirs = (_in_space(each, common) for each in (footprint, footprint.swapped(), other))
    if not len(swapped):
        return False
    gap, other_gap = _gap(given, theirs), _gap(swapped, theirs)
    return (
        _are_apart(given, theirs, common) and not _are_apart(swapped, theirs, common) and other_gap < gap / 10
    )


def _in_space(footprint: _Footprint, common: Crs | None) -> Floats:
    return footprint.xy if common is None else earth.geocentric(footprint.within(common))


def _are_apart(first: Floats, second: Floats, common: Crs | None) -> bool:
    extent = max(extent_of(first), extent_of(second))
    return _gap(first, second) > max(SUSPECT_GAP * extent, 0 if common is None else NEAR_METRES)


def _check_nearness(
    customers: _Footprint, other: _Footprint, common: Crs | None, options: Options, warn: Warn
) -> None:
    ours, theirs = _in_space(customers, common), _in_space(other, common)
    if not _are_apart(ours, theirs, common):
        return
    gap, extent = _gap(ours, theirs), max(extent_of(ours), extent_of(theirs))
    if common is None:
        wrong = other.role == "zones" and gap > WRONG_PLAIN_GAP * extent
    else:
        wrong = gap > WRONG_METRES.get(other.role, np.inf)
    width = format_number(gap) if common is None else f"{format_number(round(gap / 1000, 1))} km"
    message = (
        f"The layers lie far apart, by {width} or more: {customers}; {other}. "
        f"If a CRS is wrong, correct it with --customers-crs or {other.crs_flag}."
    )
    for layer, partner in ((customers, other), (other, customers)):
        if _meets_only_swapped(layer, partner, common):
            swap = _swap_text(layer.layer, partner.layer)
            message = swap if wrong else f"{message} {swap}"
            break
    if not wrong:
        return warn(message)
    _refuse_unless_trusted(message, options, warn)


def _refuse_unless_trusted(message: str, options: Options, warn: Warn) -> None:
    """For signs that true data can show too: Cairo with its axes swapped is Alexandria."""
    if not options.trust_coordinates:
        raise InputError(f"{message} If the layers are right as they are, give --trust-coordinates.")
    warn(message)


def _gap(first: Floats, second: Floats) -> float:
    """The distance between the boxes around two sets of points."""
    apart = np.maximum(first.min(axis=0) - second.max(axis=0), second.min(axis=0) - first.max(axis=0))
    return float(np.linalg.norm(np.maximum(apart, 0)))


def _swap_text(layer: Layer, other: Layer) -> str:
    return (
        f"{layer.name} meets {other.name} only with latitude and longitude (y and x) swapped. "
        "Swap them in the layer at fault or, for a table, name the columns with --x and --y."
    )
