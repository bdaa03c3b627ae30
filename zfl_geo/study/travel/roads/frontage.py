"""The roads at a site: what they are called, and the strip of open land along those that will do."""

import numpy as np
import shapely
from scipy.spatial import KDTree

from zfl_geo.arrays import Floats, Geometries, Ints
from zfl_geo.solver.model.space import Runs
from zfl_geo.study.geometry.plane import Plane
from zfl_geo.study.geometry.repair import polygonal
from zfl_geo.study.ground.roads.attachments import Attachments
from zfl_geo.study.ground.roads.edge_index import EdgeIndex
from zfl_geo.study.ground.roads.layout import Layout, nominal_metre
from zfl_geo.study.inputs.names import Names
from zfl_geo.study.scene import Scene

DEPTH_METRES = 15  # on each side of the road's line
STREET_METRES = 100  # a road farther off gives no site its name


def street_names(layout: Layout, plane: Plane, sites: Floats, names: Names) -> list[str]:
    """Of the nearest road that has one, as a site may be on a nameless lane; or an empty text."""
    graph, streets, farthest = layout.graph, [""] * len(sites), STREET_METRES * nominal_metre(plane)
    if names.cells is None or not streets:
        return streets
    near = graph.frontage & (KDTree(sites).query(graph.xy)[0][graph.tail] <= graph.lengths + farthest)
    if near.any():
        spots, gaps = EdgeIndex(graph, np.flatnonzero(near)).within(sites, farthest)
        spots = spots.take(np.argsort(gaps, kind="stable"))
        found = names.at(layout.roads.source[graph.line[spots.edges]])
        for site, name in zip(spots.asked.tolist(), found, strict=True):
            streets[site] = streets[site] or name
    return streets


def frontage(
    scene: Scene, attached: Attachments, runs: Runs, gates: Floats, gate_zones: Ints
) -> shapely.Geometry:
    """In the plane. `gates` are the sites that qualify alone. Zones are counted among the open ones."""
    land, depth = scene.land, DEPTH_METRES * nominal_metre(scene.plane)
    lines, zones = _lines(attached, runs), attached.stretches.plots[runs.stretches]
    strips = []
    for zone in np.union1d(zones, gate_zones):
        roads = shapely.line_merge(shapely.multilinestrings(lines[zones == zone]))
        strip = (
            shapely.buffer(roads, depth, quad_segs=1, cap_style="flat", join_style="bevel") if roads else None
        )
        discs = shapely.buffer(shapely.points(gates[gate_zones == zone]), depth, quad_segs=4)
        strip = shapely.union_all([strip, *discs])
        strips.append(strip if land.is_unbounded else strip & land.pieces[land.open[zone]])
    return shapely.union_all(polygonal(np.array(strips, dtype=object)))


def _lines(attached: Attachments, runs: Runs) -> Geometries:
    """Each run with its bends, on the road or on a front beside it."""
    chains, offsets = attached.stretches.chains[runs.stretches], attached.stretches.offsets[runs.stretches]
    if not len(chains):
        return np.empty(0, dtype=object)
    vertices, owners = attached.chains.vertices(chains, runs.starts, runs.ends)
    return shapely.linestrings(vertices + offsets.mean(axis=1)[owners], indices=owners)
