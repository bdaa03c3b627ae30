"""The turn restrictions and barriers of the roads, set into their graph."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from zfl_geo.arrays import Ints
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.study.ground.roads.bans import NO_LABEL, Bans, Rules
from zfl_geo.study.ground.roads.edge_index import Spots
from zfl_geo.study.ground.roads.graph import Graph
from zfl_geo.study.inputs.roads.restrictions import Turn

# Metres by which a road stops short of a barrier, so that a point near one is plainly on one side.
BARRIER_GAP = 0.1


def with_bans(graph: Graph, turns: Sequence[Turn]) -> Graph:
    """The graph must be as traced, with the edges of each line together."""
    if not turns:
        return graph
    starts = np.column_stack([graph.tail, graph.head]).ravel()
    paths = list(_banned_steps(graph, starts, turns))
    if not paths:
        return graph
    # Labels go by the nodes that a step joins, so that lines drawn on top of each other share them.
    named = np.unique(np.concatenate(paths))
    is_named = np.zeros(len(graph.xy), dtype=bool)
    is_named[starts[named]] = is_named[starts[named ^ 1]] = True
    edges = np.flatnonzero(is_named[graph.tail] & is_named[graph.head])
    tail, head = graph.tail[edges], graph.head[edges]
    pairs = np.minimum(tail, head) * len(graph.xy) + np.maximum(tail, head)
    wanted = np.unique(pairs[np.isin(edges, named // 2)])
    forward = 2 * np.searchsorted(wanted, pairs) + (tail > head)
    labels = np.full((len(graph.tail), 2), NO_LABEL, dtype=np.int32)
    labels[edges] = np.where(np.isin(pairs, wanted), [forward, forward ^ 1], NO_LABEL).T

    rules = Rules.of({tuple(labels.ravel()[path].tolist()) for path in paths}, 2 * len(wanted))
    return replace(graph, bans=Bans(rules, labels, turning_places=named[:0]))


def with_turning_places(graph: Graph) -> Graph:
    """Once all lines are joined: a trip may turn round at a junction, a dead end or the end of a two-way
    road. Only next to a ban could it gain by that."""
    if graph.bans is None:
        return graph
    ends, is_two_way = np.array([graph.tail, graph.head]), np.isfinite(graph.forward + graph.backward)
    roads, two_way = (
        np.bincount(each.ravel(), minlength=len(graph.xy)) for each in (ends, ends[:, is_two_way])
    )
    places = np.flatnonzero((two_way > 0) & ((roads != 2) | (two_way != 2)))
    return replace(graph, bans=replace(graph.bans, turning_places=places))


def junction_mouths(graph: Graph, distance: float) -> tuple[Ints, Spots]:
    """The junctions that bans pass, and the spots at this distance along their roads."""
    junctions = graph.tail[:0] if graph.bans is None else graph.bans.junctions(graph.tail, graph.head)
    at_head, edges = np.nonzero(np.isin([graph.tail, graph.head], junctions) & graph.frontage)
    shares = np.minimum(distance / graph.lengths[edges], 0.5)
    return junctions, Spots(edges, edges, np.where(at_head, 1 - shares, shares))


def severed(graph: Graph, barriers: Ints) -> Graph:
    """With every edge at these nodes ending just short of them."""
    if not len(barriers):
        return graph
    is_barrier = np.zeros(len(graph.xy), dtype=bool)
    is_barrier[barriers] = True
    ends = np.array([graph.tail, graph.head])
    at_head, edges = np.nonzero(is_barrier[ends])
    gaps = np.minimum(BARRIER_GAP / graph.metres[edges], 1 / 3)
    ends[at_head, edges] = len(graph.xy) + np.arange(len(edges))
    added = graph.point_at(edges, np.where(at_head, 1 - gaps, gaps))
    return replace(graph, xy=np.vstack([graph.xy, added]), tail=ends[0], head=ends[1])


def _banned_steps(graph: Graph, starts: Ints, turns: Sequence[Turn]) -> Iterator[list[int]]:
    """From the last step of each turn's first line to the first step of its last."""
    firsts = np.searchsorted(graph.line, np.arange(max(max(turn.lines) for turn in turns) // 2 + 2))

    def steps_along(line: int) -> range:
        first, stop = 2 * firsts[line // 2 : line // 2 + 2]
        return range(stop - 1, first, -2) if line % 2 else range(first, stop, 2)

    prescribed = []
    for turn in turns:
        before, *via, after = lines = [steps_along(line) for line in turn.lines]
        if not all(lines):
            continue
        path = [before[-1], *(step for line in via for step in line), after[0]]
        if turn.is_only:
            prescribed += [path[:length] for length in range(2, len(path) + 1)]
        else:
            yield path
    nodes = starts[[path[-1] for path in prescribed]]
    steps = np.flatnonzero(np.isin(starts, nodes))
    leaving = Lists.grouped(starts[steps], len(graph.xy)).rows(nodes)
    for row, step in zip(leaving.owners().tolist(), steps[leaving.flat()].tolist(), strict=True):
        *so_far, right = prescribed[row]
        if starts[step ^ 1] != starts[right ^ 1]:
            yield [*so_far, step]
