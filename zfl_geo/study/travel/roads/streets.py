"""What the road at a site is called."""

import numpy as np
from scipy.spatial import KDTree

from zfl_geo.arrays import Floats
from zfl_geo.study.geometry.plane import Plane
from zfl_geo.study.ground.roads.edge_index import EdgeIndex
from zfl_geo.study.ground.roads.layout import Layout, nominal_metre
from zfl_geo.study.inputs.names import Names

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
