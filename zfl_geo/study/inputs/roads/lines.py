"""The usable lines of the roads layer, with what is known of each."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.limits import check_vertices
from zfl_geo.options import HOURS_PER_UNIT, Options
from zfl_geo.study.inputs.attributes.fields import match_field
from zfl_geo.study.inputs.features import reject_rows, usable_rows
from zfl_geo.study.inputs.roads.access import classify
from zfl_geo.study.inputs.roads.levels import Vertices, read_levels
from zfl_geo.study.inputs.roads.modes import MODES
from zfl_geo.study.inputs.roads.nodes import Nodes, read_nodes
from zfl_geo.study.inputs.roads.oneway import read_directions
from zfl_geo.study.inputs.roads.other_fields import warn_of_unused_classes, with_speed_field
from zfl_geo.study.inputs.roads.parts import single_lines
from zfl_geo.study.inputs.roads.schemas.choice import in_osm_terms
from zfl_geo.study.inputs.roads.schemas.translation import Translation
from zfl_geo.study.inputs.roads.speeds import Speeds, are_typical, crossing_hours, read_speeds
from zfl_geo.study.inputs.roads.tags import Tags
from zfl_geo.study.layer import Layer
from zfl_geo.study.wording import Warn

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
    levels: Ints  # (v,) vertices that coincide meet only if this is the same; above 0 at overpasses alone
    source: Ints  # position in the layer
    forward: Bools  # may be travelled as drawn
    backward: Bools
    speeds: Floats  # km/h as drawn; not to be relied on unless time is asked for
    back_speeds: Floats
    speed_origins: Ints  # each an `Origin`
    is_delayed: Bools  # at junctions and signals
    hours: Floats  # the whole feature takes, where a ferry's timetable says; else NaN
    frontage: Bools  # may be attached to, and built on
    aloft: Bools
    rank: Floats  # higher for main roads; 0 where the layer does not say
    nodes: Nodes | None  # of an OpenStreetMap file


def read_roads(layer: Layer, options: Options, warn: Warn) -> Roads:
    check_vertices(int(shapely.get_num_coordinates(layer.geometry).sum()), name=layer.name, role="roads")
    present = usable_rows(layer, options.skip_invalid, warn)
    not_lines = present & (shapely.get_dimensions(layer.geometry) != 1)
    reject_rows(layer, not_lines, "points or polygons where lines are needed", options.skip_invalid, warn)

    is_line = present & ~not_lines
    given = Translation.of(layer)
    translated = in_osm_terms(given if is_line.all() else given.take(is_line), options, warn)
    tags = Tags(translated.layer)
    kinds = classify(tags, MODES[options.travel])
    if not kinds.usable.any():
        raise InputError(f"{layer.name} has no road that is open to --travel {options.travel}.")
    if not kinds.is_osm:
        warn_of_unused_classes(layer, warn)
    is_osm = kinds.is_osm and not translated.borrows_classes
    forward, backward = read_directions(tags, replace(kinds, is_osm=is_osm), options, warn)
    forward, backward = forward & kinds.forward, backward & kinds.backward
    speeds, is_asked_for = Speeds.all(0.0, len(forward)), options.speed is not None
    if options.unit in HOURS_PER_UNIT:
        speeds = read_speeds(
            tags, kinds, with_speed_field(layer, tags, options, warn), warn, is_asked_for=is_asked_for
        )
        if layer.crs is None and options.speed is None:
            warn("With no CRS, speeds are in the data's own units an hour. See --customers-crs.")
    elif idle := [flag(name) for name in ("speed", "access_speed", "pace") if name in options.changed()]:
        warn(f"{idle[0]} is ignored: with --unit {options.unit}, routes are the shortest. See --unit min.")
    elif not kinds.is_osm:
        with suppress(InputError):  # they only tell the map which are the main roads
            speeds = read_speeds(tags, kinds, options, lambda _: None, is_asked_for=is_asked_for)

    features = np.flatnonzero(forward | backward)
    lines, owner = single_lines(translated.layer.geometry[features])
    drawn = shapely.length(lines) > 0
    if not drawn.any():
        raise InputError(f"{layer.name}: no usable road has any length.")
    source = features[owner[drawn]]
    vertices = Vertices.of(lines[drawn], source)
    levels, off_the_ground = read_levels(translated, vertices, is_osm, warn)
    aloft, nodes = kinds.aloft | off_the_ground, None
    if topology := translated.layer.topology:
        nodes = read_nodes(topology.take(source), vertices.xy, vertices.line_of, MODES[options.travel])
    return Roads(
        layer,
        is_osm,
        _credit(layer, translated.credit or (OSM_CREDIT if is_osm else "")),
        vertices.xy,
        vertices.line_of,
        levels,
        translated.source[source],
        forward[source],
        backward[source],
        speeds.forward[source],
        speeds.backward[source],
        speeds.origins[source],
        are_typical(speeds.origins[source], options) & (options.unit in HOURS_PER_UNIT),
        crossing_hours(tags, kinds.ferry)[source],
        ~(aloft | kinds.motorway)[source],
        aloft[source],
        (kinds.rank if kinds.is_osm else speeds.forward)[source],
        nodes,
    )


def _credit(layer: Layer, usual: str) -> str:
    """The text in a field named `attribution`, or else what the licence of the layer's source asks."""
    if field := match_field(layer, "attribution"):
        texts = dict.fromkeys(cell.strip() for cell in layer.columns[field].tolist() if isinstance(cell, str))
        if credits := [text for text in texts if text][:MOST_CREDITS]:
            return "; ".join(credits)
    return usual or (OSM_CREDIT if any(match_field(layer, name) for name in ("osm_id", "osmid")) else "")
