"""From a layer's lines to the graph that can be travelled, with an account of what was left out."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import InputError
from zfl_geo.options import HOURS_PER_UNIT, METRES_PER_UNIT, Options
from zfl_geo.progress import phase
from zfl_geo.study.geometry.plane import Plane
from zfl_geo.study.ground.roads import faults, noding, turns
from zfl_geo.study.ground.roads.delays import delay_hours
from zfl_geo.study.ground.roads.graph import Graph, label_groups
from zfl_geo.study.ground.roads.pieces import keep_large_pieces
from zfl_geo.study.inputs.roads.lines import Roads
from zfl_geo.study.inputs.roads.modes import MODES
from zfl_geo.study.wording import Warn, counted

TOLERANCE = 0.01  # metres
MUCH_DROPPED = 0.05  # of the length. Any extract has a little that its edges cut off


@dataclass(frozen=True)
class Layout:
    roads: Roads
    graph: Graph
    pieces: int  # the largest, and any islands
    dropped_pieces: int
    dropped_metres: float
    leg_pace: float  # travel in a metre between a point and its road


@phase("Building the road graph")
def lay_out(roads: Roads, plane: Plane, options: Options, warn: Warn) -> Layout:
    name = roads.layer.name
    graph = noding.trace_lines(roads, plane)
    graph = graph.paced(*_edge_paces(graph, roads, plane, options.unit))
    if roads.nodes is None:
        graph = _joined(graph, roads, plane, options, warn)
    else:
        graph = _joined(turns.with_bans(graph, roads.nodes.turns), roads, plane, options, warn)
        graph = turns.with_turning_places(turns.severed(graph, roads.nodes.barriers))
    if roads.is_delayed.any():
        graph = graph.delayed(delay_hours(graph, roads) / HOURS_PER_UNIT[options.unit])

    kept, pieces, dropped = keep_large_pieces(graph)
    if not kept.frontage.any():
        raise InputError(
            f"{name} has no road to stand on that can be travelled there and back: each is a motorway, "
            "bridge or tunnel, or a one-way street with no way round. Check --oneway, any fields named "
            "'bridge' and 'tunnel', and that the lines meet."
        )
    strays = len(np.unique(label_groups(dropped.tail, dropped.head, len(dropped.xy))[dropped.tail]))
    share = dropped.metres.sum() / graph.metres.sum()
    if share > MUCH_DROPPED:
        warn(
            f"{name}: left out {share:.0%} of the roads' length, in {counted(strays, 'piece')} that cannot "
            "be reached from the rest, or left again. If that is wrong, see --roads-tolerance, --roads-join "
            "and --oneway."
        )
    access_speed = options.access_speed or MODES[options.travel].access_speed
    leg_pace = float(_paces(np.array([access_speed]), plane, options.unit)[0])
    return Layout(roads, kept, pieces, strays, float(dropped.metres.sum()), leg_pace)


def _joined(graph: Graph, roads: Roads, plane: Plane, options: Options, warn: Warn) -> Graph:
    overpasses = noding.Overpasses(roads, plane)
    if options.roads_join == "crossings":
        graph = noding.join_crossings(graph, roads, overpasses)
    tolerance = _tolerance(options, plane)
    if roads.nodes is None or options.roads_tolerance is not None:
        graph = noding.join_ends(graph, roads, overpasses, tolerance)
    graph = graph.without_doubles()
    if not roads.is_osm:  # where it is, the ways that meet share a node
        if options.roads_join != "crossings":
            faults.warn_of_unjoined_crossings(graph, roads, overpasses, warn)
        if options.roads_tolerance is None:
            faults.warn_of_near_misses(graph, roads, nominal_metre(plane), tolerance, warn)
    return graph


def _edge_paces(graph: Graph, roads: Roads, plane: Plane, unit: str) -> list[Floats]:
    """As drawn, and against that."""
    source = roads.source
    feature_km = np.bincount(source[graph.line], graph.metres, source.max() + 1)[source] / 1000
    timed = np.isfinite(roads.hours) & (feature_km > 0)
    return [
        _paces(np.where(timed, feature_km / roads.hours, speeds), plane, unit)[graph.line]
        for speeds in (roads.speeds, roads.back_speeds)
    ]


def _paces(speeds: Floats, plane: Plane, unit: str) -> Floats:
    """The travel in a metre at each speed in km/h. With no CRS, both are in the data's own units."""
    if unit in HOURS_PER_UNIT:
        return 1 / (speeds * HOURS_PER_UNIT[unit] * (METRES_PER_UNIT["km"] if plane.crs else 1))
    return np.full(len(speeds), 1 / METRES_PER_UNIT[unit] if plane.crs else 1.0)


def _tolerance(options: Options, plane: Plane) -> float:
    """With no CRS, one that is given is in the data's own units."""
    if options.roads_tolerance is None:
        return TOLERANCE * nominal_metre(plane)
    return options.roads_tolerance


def nominal_metre(plane: Plane) -> float:
    """With no CRS, data is taken to be in metres unless it would then be smaller than a village."""
    return 1.0 if plane.crs else min(1.0, plane.extent / 1000)
