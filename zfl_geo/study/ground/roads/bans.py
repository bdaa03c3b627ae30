"""Turn bans, as paths that no trip may follow.

A step is an edge taken one way: 2 × edge from its tail, and 2 × edge + 1 from its head. The steps that bans
name have labels, which are paired in the same way. The parts of a cut edge keep its label.
"""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from zfl_geo.arrays import Bools, Ints
from zfl_geo.solver.numerics.ragged import Lists

NO_LABEL = -1
BANNED = -2

Path = tuple[int, ...]  # the labels of steps that follow one another


@dataclass(frozen=True)
class Rules:
    """Aho and Corasick's automaton. A trip's state is the longest start of a banned path that it has just
    followed, and is numbered as its last label unless it is longer than one step."""

    label_count: int
    states: Lists  # for each label, the states that end with it; none if no banned path goes on from it
    moves: Ints  # rising: state × label_count + label, where that leads anywhere but to the label's own state
    outcomes: Ints  # of each move: a state, or BANNED
    firsts: Ints  # the labels that begin a banned path
    lasts: Ints

    @classmethod
    def of(cls, paths: Collection[Path], label_count: int) -> "Rules":
        onward: defaultdict[Path, set[int]] = defaultdict(set)
        for path in paths:
            for length in range(1, len(path)):
                onward[path[:length]].add(path[length])
        longer = [start for start in onward if len(start) > 1]
        numbers = {start: label_count + place for place, start in enumerate(longer)}
        numbers |= {(start[-1],): start[-1] for start in onward}
        moves: dict[int, int] = {}
        for start, state in numbers.items():
            for skipped in reversed(range(len(start))):  # so that the longest has the last word
                for label in onward.get(start[skipped:], ()):
                    path, move = (*start[skipped:], label), state * label_count + label
                    if moves.get(move) != BANNED:
                        moves[move] = BANNED if path in paths else numbers[path]
        keys, outcomes = np.array(sorted(moves.items()), dtype=np.int64).T
        by_label = Lists.grouped(np.array([start[-1] for start in numbers]), label_count)
        states = by_label._replace(members=np.array(list(numbers.values()))[by_label.members])
        firsts, lasts = (np.unique([path[end] for path in paths]) for end in (0, -1))
        return cls(label_count, states, keys, outcomes, firsts, lasts)

    def after(self, states: Ints, labels: Ints) -> Ints:
        """The state of each trip once it has gone on to a step with this label."""
        asked = states.astype(np.int64) * self.label_count + labels
        places = np.minimum(np.searchsorted(self.moves, asked), len(self.moves) - 1)
        is_listed = (self.moves[places] == asked) & (states != NO_LABEL) & (labels != NO_LABEL)
        return np.where(is_listed, self.outcomes[places], labels)


@dataclass(frozen=True)
class Bans:
    rules: Rules
    labels: Ints  # (edges, 2) of the step from each edge's tail, and from its head
    turning_places: Ints  # the nodes where a trip may turn round

    def take(self, edges: Ints | Bools) -> "Bans":
        return replace(self, labels=self.labels[edges])

    def with_free_edges(self, count: int) -> "Bans":
        return replace(self, labels=np.pad(self.labels, ((0, count), (0, 0)), constant_values=NO_LABEL))

    def on_nodes(self, kept: Ints) -> "Bans":
        """For a graph of only these nodes, which are in rising order."""
        return replace(self, turning_places=np.flatnonzero(np.isin(kept, self.turning_places)))

    def junctions(self, tail: Ints, head: Ints) -> Ints:
        """The nodes where it matters by which road a trip has come, or is to go on."""
        labels, ends = self.labels, np.column_stack([tail, head])
        return np.union1d(
            ends[np.isin(labels, self.rules.firsts)[:, ::-1]], ends[np.isin(labels, self.rules.lasts)]
        )
