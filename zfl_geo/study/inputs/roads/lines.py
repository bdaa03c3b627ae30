"""The usable lines of the roads layer, with what is known of each."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.limits import check_vertices
from zfl_geo.options import HOURS_PER_UNIT, Options
from zfl_geo.study.inputs.features import reject_rows, usable_rows
from zfl_geo.study.inputs.fields import match_field
from zfl_geo.study.inputs.roads.access import classify
from zfl_geo.study.inputs.roads.modes import MODES
from zfl_geo.study.inputs.roads.oneway import read_directions
from zfl_geo.study.inputs.roads.speeds import crossing_hours, read_speeds
from zfl_geo.study.inputs.roads.tags import Tags
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn

LINES = (shapely.GeometryType.LINESTRING, shapely.GeometryType.LINEARRING)
OSM_CREDIT = "© OpenStreetMap contributors"
MOST_CREDITS = 3


@dataclass(frozen=True)
class Roads:
    """Each part of a multi-part feature is a line. From `source` on, arrays have an entry for each line."""

    layer: Layer
    is_osm: bool
    credit: str  # what a map that shows these roads must say
    vertices: Floats  # (v, 2) in the layer's CRS
    line_of: Ints  # (v,)
    source: Ints  # position in the layer
    forward: Bools  # may be travelled as drawn
    backward: Bools
    speeds: Floats  # km/h; not to be relied on unless time is asked for
    hours: Floats  # the whole feature takes, where a ferry's timetable says; else NaN
    frontage: Bools  # may be attached to, and built on
    aloft: Bools
    rank: Floats  # higher for main roads; 0 where the layer does not say


def read_roads(layer: Layer, options: Options, warn: Warn) -> Roads:
    check_vertices(int(shapely.get_num_coordinates(layer.geometry).sum()), name=layer.name, role="roads")
    present = usable_rows(layer, options.skip_invalid, warn)
    not_lines = present & (shapely.get_dimensions(layer.geometry) != 1)
    reject_rows(layer, not_lines, "points or polygons where lines are needed", options.skip_invalid, warn)

    tags = Tags(layer)
    kinds = classify(tags, MODES[options.travel])
    if not kinds.usable.any():
        raise InputError(f"{layer.name} has no road that is open to --travel {options.travel}.")
    forward, backward = read_directions(tags, kinds, options, warn)
    speeds: Floats = np.zeros(len(present))
    if options.unit in HOURS_PER_UNIT:
        speeds = read_speeds(tags, kinds, options, warn)
        if layer.crs is None and options.speed is None:
            warn("With no CRS, speeds are in the data's own units an hour. See --customers-crs.")
    elif idle := [flag(name) for name in ("speed", "access_speed") if name in options.changed()]:
        warn(f"{idle[0]} is ignored: with --unit {options.unit}, routes are the shortest. See --unit min.")
    elif not kinds.is_osm:
        with suppress(InputError):  # they only tell the map which are the main roads
            speeds = read_speeds(tags, kinds, options, lambda _: None)

    features = np.flatnonzero(present & ~not_lines & kinds.usable & (forward | backward))
    lines, owner = _single_lines(layer.geometry[features])
    drawn = shapely.length(lines) > 0
    if not drawn.any():
        raise InputError(f"{layer.name}: no usable road has any length.")
    source = features[owner[drawn]]
    vertices, line_of = shapely.get_coordinates(lines[drawn], return_index=True)
    return Roads(
        layer,
        kinds.is_osm,
        _credit(layer, kinds.is_osm),
        vertices,
        line_of,
        source,
        forward[source],
        backward[source],
        speeds[source],
        crossing_hours(tags, kinds.ferry)[source],
        ~(kinds.aloft | kinds.motorway)[source],
        kinds.aloft[source],
        (kinds.rank if kinds.is_osm else speeds)[source],
    )


def _credit(layer: Layer, is_osm: bool) -> str:
    """The text in a field named `attribution`, or else what OpenStreetMap's licence asks of its data."""
    if field := match_field(layer, "attribution"):
        texts = dict.fromkeys(cell.strip() for cell in layer.columns[field].tolist() if isinstance(cell, str))
        if credits := [text for text in texts if text][:MOST_CREDITS]:
            return "; ".join(credits)
    return OSM_CREDIT if is_osm or any(match_field(layer, name) for name in ("osm_id", "osmid")) else ""


def _single_lines(shapes: Geometries) -> tuple[Geometries, Ints]:
    owner = np.arange(len(shapes))
    while (shapely.get_type_id(shapes) >= shapely.GeometryType.MULTIPOINT).any():
        shapes, whole = shapely.get_parts(shapes, return_index=True)
        owner = owner[whole]
    is_line = np.isin(shapely.get_type_id(shapes), LINES)
    return shapes[is_line], owner[is_line]
