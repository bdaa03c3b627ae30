"""Which plane a study is solved in."""

from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.solver.spaces.globe.chart import Chart
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.plane import SHORTEST_EDGE, Plane, extent_of, metres_in_unit
from zfl_geo.study.layer import Crs, CrsFactory

TRUE_ENOUGH = 0.001  # a projected CRS this close to ground distance over the data is used as it is
EDGE_SHARE = 1 / 2000  # of the data's extent: the longest edge that is projected whole
LEAST_EXTENT = 100.0  # metres; tolerances are shares of the extent, and one customer has none
# A border through the antipode would be drawn across the middle of the plane. Where the data may reach that
# far, the centre moves by these degrees, since both customers and borders often lie on round numbers.
WORLD_WIDE = 1.9 * earth.MEAN_RADIUS
OFF_CENTRE = 0.0137
NEAREST_POLE = 89.99  # for the centre: nearer, the formulas lose digits


def choose_plane(
    customers: Floats, everything: Floats, crs: Crs | None, options: Options, make_crs: CrsFactory
) -> Plane:
    """The plane for samples of the customers and of all the data: in WGS 84, or as they are with no CRS."""
    angle = np.radians(options.grid_angle)
    if crs is None:
        extent = extent_of(everything) or float(np.abs(everything).max()) or 1.0
        return Plane(None, None, None, extent, turn=angle)

    wgs84 = make_crs(earth.WGS84)
    lon, lat = (round(degrees, 5) for degrees in earth.centre_of(customers))
    widest = extent_of(earth.geocentric(everything))
    if widest > WORLD_WIDE:
        lon, lat = round(lon + OFF_CENTRE, 5), round(lat - np.copysign(OFF_CENTRE / 3, lat), 5)
    lat = min(max(lat, -NEAREST_POLE), NEAREST_POLE)
    definition = f"+proj=stere +lat_0={lat} +lon_0={lon} +datum=WGS84 +units=m +no_defs"
    centred = make_crs(definition)
    extent = max(extent_of(earth.geocentric(customers)), widest / 100, LEAST_EXTENT)
    edge = max(widest * EDGE_SHARE, SHORTEST_EDGE)
    plane = Plane(centred, wgs84, definition, extent, edge, true_scale=False)
    plane = replace(plane, antipode=earth.wrapped(np.array([[lon + 180, -lat]])))
    chosen = None if options.crs is None else make_crs(options.crs)
    if chosen is not None and chosen.is_geographic:
        raise InputError(f"--crs {options.crs} is in degrees. Give a projected CRS, or leave it out.")
    if options.metric == "euclidean":
        return replace(plane, chart=Chart.at_latitude(lat))
    if chosen is not None:
        plane = _in_projection(chosen, everything, plane)
    elif not crs.is_geographic and (own := _in_projection(crs, everything, plane)).true_scale:
        plane = own
    # North is straight up at the middle of the centred projection, so a street can be drawn there.
    street = 100 * np.array([[0, 0], [np.sin(angle), np.cos(angle)]])
    start, end = plane.project(street, centred)
    return replace(plane, turn=float(np.arctan2(*(end - start))))


def _in_projection(crs: Crs, lonlat: Floats, centred: Plane) -> Plane:
    unit = metres_in_unit(crs)
    plane = Plane(crs, centred.wgs84, crs.name, centred.extent / unit, centred.edge_metres, 1 / unit)
    scales = plane.metre_at(plane.project(lonlat, centred.wgs84)) * unit
    return replace(plane, true_scale=bool((np.abs(scales - 1) <= TRUE_ENOUGH).all()))
