"""OpenStreetMap's turn restrictions, as they bind one mode of travel."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from zfl_geo.study.inputs.roads.modes import Mode
from zfl_geo.study.layer.topology import Restriction, Topology


class Turn(NamedTuple):
    """Lines that follow on, end to end: each is 2 × its number, or 1 more against the way it is drawn."""

    lines: tuple[int, ...]
    is_only: bool  # from the first line, a trip must take the others; or else it may not take them all


class _Run(NamedTuple):
    """A line taken one way, as in a `Turn`, and the ids of the nodes where it then starts and ends."""

    line: int
    start: int
    end: int


def read_turns(topology: Topology, mode: Mode) -> tuple[list[Turn], int]:
    """The turns among these lines, and the number of restrictions whose members are here but do not meet."""
    binding = [(each, kind) for each in topology.restrictions if (kind := _kind(each.tags, mode))]
    runs = _runs_of(topology, {way for each, _ in binding for way in _ways(each)})
    turns, broken = [], 0
    for restriction, kind in binding:
        paths = list(_paths(restriction, runs))
        if kind == "only" and len({path[0] for path in paths}) < len(paths):
            paths = []  # it names two ways on, as where the last is a loop, and each would ban the other
        turns += [Turn(path, kind == "only") for path in paths]
        is_whole = (
            restriction.from_ways and restriction.to_ways and all(way in runs for way in _ways(restriction))
        )
        broken += bool(is_whole and not paths)
    return turns, broken


def _kind(tags: dict[str, str], mode: Mode) -> str | None:
    """'no' or 'only'. One that holds only at some hours is not heeded."""
    vehicles = mode.access_keys[:-1]
    keys = [f"restriction:{vehicle}" for vehicle in vehicles]
    named = tags.get("type", "").partition(":")[2]  # as in type=restriction:hgv
    if named in vehicles or (not named and "vehicle" in vehicles):
        keys.append("restriction")
    value = next((tags[key] for key in keys if key in tags), "").strip().lower()
    is_spared = {each.strip() for each in tags.get("except", "").split(";")} & set(vehicles)
    is_timed = tags.keys() & {"hour_on", "day_on", "time"}
    kind = value.partition("_")[0]
    return (
        kind if kind in ("no", "only") and not (is_spared or is_timed or value.endswith("on_red")) else None
    )


def _ways(restriction: Restriction) -> list[int]:
    return restriction.from_ways + restriction.via_ways + restriction.to_ways


def _runs_of(topology: Topology, ways: set[int]) -> dict[int, list[_Run]]:
    lines = np.flatnonzero(np.isin(topology.way_ids, list(ways)))
    ids, starts, counts = topology.nodes.rows(lines)
    runs: defaultdict[int, list[_Run]] = defaultdict(list)
    columns = (lines, topology.way_ids[lines], ids[starts], ids[starts + counts - 1])
    for line, way, first, last in zip(*(column.tolist() for column in columns), strict=True):
        runs[way] += [_Run(2 * line, first, last), _Run(2 * line + 1, last, first)]
    return dict(runs)


def _paths(restriction: Restriction, runs: dict[int, list[_Run]]) -> Iterator[tuple[int, ...]]:
    """Mappers list the ways between in any order."""
    before, after = (
        [run for way in ways for run in runs.get(way, [])]
        for ways in (restriction.from_ways, restriction.to_ways)
    )
    for first in before:
        via: list[int] = []
        node, left = first.end, dict.fromkeys(restriction.via_ways)
        while found := [(way, run) for way in left for run in runs.get(way, []) if run.start == node]:
            way, run = found[0]
            del left[way]
            via, node = [*via, run.line], run.end
        if not left and (via or node in restriction.via_nodes):
            yield from ((first.line, *via, last.line) for last in after if last.start == node)
