"""A file's roads and ferries as a layer with their topology. The study interprets the tags."""

import re
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import shapely

from zfl_geo import limits
from zfl_geo.arrays import Bools, Column, Ints
from zfl_geo.errors import InputError
from zfl_geo.files.osm import pbf, xml
from zfl_geo.files.osm.elements import DEGREE, Block, DamageError, Nodes, TagLists, Ways
from zfl_geo.solver.numerics.ragged import Lists
from zfl_geo.study.layer import Layer
from zfl_geo.study.layer.topology import Restriction, Settlements, Topology

CRS = "EPSG:4326"
FIELDS = ("osm_id", "name", "highway", "other_tags")
# For each extension, how a file must begin, and what reads it.
FORMATS = {".pbf": (rb"(?s).{6}OSMHeader", pbf.blocks), ".osm": (rb"(?s).*<osm[\s>]", xml.blocks)}
# Besides highways, the ways that can be travelled.
OTHER_WAYS = {"route": ("ferry", "shuttle_train"), "man_made": ("pier",), "railway": ("platform",)}
NODE_KEYS = ("highway", "barrier")  # of the nodes that may delay or stop a trip
SETTLEMENTS = ("city", "town", "village", "hamlet", "suburb", "quarter", "neighbourhood")  # values of `place`


def check_file(path: Path) -> None:
    with path.open("rb") as file:
        opening = file.read(4096)
    # Without its zero bytes, UTF-16 looks like any other XML.
    if not any(
        re.match(FORMATS[path.suffix.lower()][0], each) for each in (opening, opening.replace(b"\0", b""))
    ):
        raise InputError(f"{path.name} is not an OpenStreetMap file, or it is damaged. Get a new copy.")
    if path.suffix.lower() == ".pbf":
        limits.check_extract_bytes(path.stat().st_size, name=path.name)


def read_osm(path: Path, name: str, watched: Callable[[Iterable[Block]], Iterable[Block]] = iter) -> Layer:
    """With the fields that GDAL gives, and no CRS yet. The blocks pass through `watched`, which may stop."""
    found = _Found(name)
    try:
        with path.open("rb") as file:
            for block in watched(FORMATS[path.suffix.lower()][1](file, _can_be_travelled)):
                found.add(block)
    except DamageError as error:
        raise InputError(f"{name} could not be read: {error}. Get a new copy.") from error
    return found.layer()


def _can_be_travelled(tags: TagLists) -> Bools:
    telling = tags.keys == "highway"
    for key, values in OTHER_WAYS.items():
        own = np.flatnonzero(tags.keys == key)
        telling[own] = [value in values for value in tags.values[own]]
    return np.bincount(tags.owners()[telling], minlength=len(tags.counts)) > 0


class _Found:
    """Every node's place is kept to the end, since a file may list ways and nodes in any order."""

    def __init__(self, name: str) -> None:
        self._name, self._vertices = name, 0
        self._places: list[tuple[Ints, Column]] = []
        self._tagged: list[tuple[Ints, Column]] = []
        self._settlements: list[Settlements] = []
        self._ways: list[tuple[Column, ...]] = []
        self._restrictions: list[Restriction] = []

    def add(self, block: Block) -> None:
        if isinstance(block, Nodes):
            self._add_nodes(block)
        elif isinstance(block, Ways):
            self._add_ways(block)
        else:
            self._restrictions.append(block)

    def layer(self) -> Layer:
        nothing = InputError(
            f"{self._name} holds no roads: no way has a highway tag, or the ways came without their nodes."
        )
        if not (self._vertices and self._places):
            raise nothing
        refs, counts, ids, names, classes, others = map(np.concatenate, zip(*self._ways, strict=True))
        places, is_known = self._locate(refs)
        parts, ways = _unbroken_parts(Lists.packed(np.arange(len(refs)), counts), is_known)
        if not len(ways):
            raise nothing
        vertices = parts.flat()
        tagged, node_tags = map(np.concatenate, zip(*self._tagged, strict=True))
        topology = Topology(
            ids[ways],
            Lists.packed(refs[vertices], parts.counts),
            tagged,
            node_tags,
            self._restrictions,
            Settlements(*map(np.concatenate, zip(*self._settlements, strict=True))),
        )
        columns = ids.astype(str).astype(object), names, classes, others
        return Layer(
            self._name,
            shapely.linestrings(places[vertices] / DEGREE, indices=parts.owners()),
            {field: cells[ways] for field, cells in zip(FIELDS, columns, strict=True)},
            None,
            topology=topology,
        )

    def _add_nodes(self, nodes: Nodes) -> None:
        if len(nodes.ids) != len(nodes.places):
            raise DamageError("a node has no place")
        # osmium marks a node that it could not find with a place off the earth.
        known = (np.abs(nodes.places) <= (180 * DEGREE, 90 * DEGREE)).all(axis=1)
        self._places.append((nodes.ids[known], nodes.places[known].astype(np.int32)))
        telling = np.zeros(len(nodes.ids), dtype=bool)
        telling[nodes.tags.owners()[np.isin(nodes.tags.keys, NODE_KEYS)]] = True
        self._tagged.append((nodes.ids[telling], nodes.tags.take(telling).packed()))
        self._settlements.append(_settlements(nodes, np.asarray(known)))

    def _add_ways(self, ways: Ways) -> None:
        self._vertices += len(ways.nodes.members)
        limits.check_vertices(self._vertices, name=self._name, role="roads")
        tags = ways.tags
        others = tags.without("name").without("highway").packed()
        self._ways.append(
            (
                ways.nodes.members,
                ways.nodes.counts,
                ways.ids,
                tags.value("name"),
                tags.value("highway"),
                others,
            )
        )

    def _locate(self, refs: Ints) -> tuple[Column, Bools]:
        """The place of each of these nodes, and whether the file has it."""
        wanted, node = np.unique(refs, return_inverse=True)
        places, is_known = np.zeros((len(wanted), 2), dtype=np.int32), np.zeros(len(wanted), dtype=bool)
        while self._places:
            ids, found = self._places.pop()
            rows = np.minimum(np.searchsorted(wanted, ids), len(wanted) - 1)
            used = wanted[rows] == ids
            places[rows[used]], is_known[rows[used]] = found[used], True
        return places[node], is_known[node]


def _settlements(nodes: Nodes, known: Bools) -> Settlements:
    tags, is_one = nodes.tags, np.zeros(len(known), dtype=bool)
    kinds = np.flatnonzero(tags.keys == "place")
    is_one[tags.owners()[kinds]] = [kind in SETTLEMENTS for kind in tags.values[kinds]]
    names = tags.take(is_one & known).value("name")
    is_named = names.astype(bool)
    return Settlements(nodes.places[is_one & known][is_named] / DEGREE, names[is_named])


def _unbroken_parts(ways: Lists, is_known: Bools) -> tuple[Lists, Ints]:
    """The runs of two or more known nodes, and the way of each. An extract lacks the nodes beyond its edge,
    and a way that leaves and comes back must not be joined across the gap."""
    owners = ways.owners()
    goes_on = np.append(is_known[:-1] & is_known[1:] & (np.diff(owners) == 0), False)
    changes = np.diff(goes_on.astype(np.int8), prepend=0)
    starts, lasts = np.flatnonzero(changes > 0), np.flatnonzero(changes < 0)
    return Lists(ways.members, starts, lasts - starts + 1), owners[starts]
