"""What the nodes and relations of an OpenStreetMap file mean for a trip."""

from dataclasses import dataclass

import numpy as np

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.study.inputs.roads.access import is_forbidden, is_invited
from zfl_geo.study.inputs.roads.modes import Mode
from zfl_geo.study.inputs.roads.restrictions import Turn, read_turns
from zfl_geo.study.inputs.roads.tags import Tags
from zfl_geo.study.layer import Layer
from zfl_geo.study.layer.topology import Topology


@dataclass(frozen=True)
class Nodes:
    """Numbered from 0. Lines meet where they share one, and not where they merely share a place."""

    of_vertices: Ints
    barriers: Ints  # that this mode cannot pass
    signals: Ints
    turns: list[Turn]
    broken_turns: int  # restrictions whose ways do not meet as they say


def read_nodes(lines: Topology, vertices: Floats, line_of: Ints, mode: Mode) -> Nodes:
    distinct, numbers = np.unique(lines.nodes.flat(), return_inverse=True)
    merged = _merging_twins(numbers, vertices, line_of)
    tags = Tags(Layer("nodes", np.full(len(lines.node_tags), None), {"other_tags": lines.node_tags}, None))

    def numbered(marked: Bools) -> Ints:
        return np.unique(merged[np.isin(distinct, lines.tagged_nodes[marked])])

    signals = tags["highway"].among(["traffic_signals"])
    return Nodes(merged[numbers], numbered(_blocks(tags, mode)), numbered(signals), *read_turns(lines, mode))


def _blocks(tags: Tags, mode: Mode) -> Bools:
    """A gate is open unless its tags say otherwise, and a bollard that rises is lowered for some."""
    in_the_way = tags["barrier"].among(mode.barriers) & ~tags["bollard"].among(["rising"])
    in_the_way |= tags["locked"].among(["yes"])
    is_open = is_invited(tags, mode.access_keys)
    return tags.says_yes("barrier") & (is_forbidden(tags, mode.access_keys) | (in_the_way & ~is_open))


def _merging_twins(numbers: Ints, vertices: Floats, line_of: Ints) -> Ints:
    """The node that stands for each. Two that follow each other along a line, at one place, are one."""
    merged = np.arange(numbers.max() + 1)
    still = np.flatnonzero((vertices[1:] == vertices[:-1]).all(axis=1) & (np.diff(line_of) == 0))
    one, other = numbers[still], numbers[still + 1]
    while (merged[one] != merged[other]).any():
        np.minimum.at(merged, one, merged[other])
        np.minimum.at(merged, other, merged[one])
    return merged
