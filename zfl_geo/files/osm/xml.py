"""The XML format, as the API, Overpass and JOSM write it."""

from collections.abc import Callable, Iterator
from typing import BinaryIO
from xml.parsers import expat

import numpy as np

from zfl_geo.arrays import Bools
from zfl_geo.files.osm.elements import DEGREE, Block, DamageError, Nodes, TagLists, Ways, restriction
from zfl_geo.solver.numerics.ragged import Lists

BYTES_AT_ONCE = 2**20

Attributes = dict[str, str]
Element = tuple[Attributes, dict[str, str], list[Attributes]]  # its own, its tags, and its nodes' or members'


def blocks(file: BinaryIO, is_wanted: Callable[[TagLists], Bools]) -> Iterator[Block]:
    """Every node, the ways that are wanted, and the turn restrictions."""
    try:
        for found in _Parser().batches(file):
            yield _nodes(found["node"])
            yield from _ways(found["way"], is_wanted)
            for _, tags, members in found["relation"]:
                if tags.get("type", "").startswith("restriction"):
                    named = [(each.get("role", ""), each["type"], int(each["ref"])) for each in members]
                    yield restriction(tags, named)
    except KeyError as error:
        raise DamageError(f"an element has no {error}") from error
    except (expat.ExpatError, LookupError, ValueError, OverflowError) as error:
        raise DamageError(str(error)) from error


class _Parser:
    def __init__(self) -> None:
        self._found: dict[str, list[Element]] = {"node": [], "way": [], "relation": []}
        self._kind = ""
        self._element: Element = ({}, {}, [])
        self._expat = expat.ParserCreate()
        self._expat.buffer_text = True
        self._expat.StartElementHandler = self._start
        self._expat.EntityDeclHandler = self._refuse_entity

    def batches(self, file: BinaryIO) -> Iterator[dict[str, list[Element]]]:
        is_last = False
        while not is_last:
            text = file.read(BYTES_AT_ONCE)
            self._expat.Parse(text, is_last := not text)
            if is_last:
                self._finish_element()
            yield self._found
            self._found = {kind: [] for kind in self._found}

    def _start(self, name: str, attributes: Attributes) -> None:
        if name == "tag":
            self._element[1][attributes["k"]] = attributes["v"]
        elif name == "member" or (name == "nd" and self._kind == "way"):
            self._element[2].append(attributes)
        elif name not in ("nd", "bounds", "center"):  # which Overpass puts inside ways and relations
            self._finish_element()
            self._kind, self._element = name, (attributes, {}, [])
            if name == "remark":
                self._expat.CharacterDataHandler = self._check_remark

    def _finish_element(self) -> None:
        own = self._element[0]
        if self._kind in self._found and own.get("action") != "delete" and own.get("visible") != "false":
            self._found[self._kind].append(self._element)

    def _check_remark(self, text: str) -> None:
        if "error" in text:
            raise DamageError(f"the server stopped part of the way, with {text.strip()!r}")

    def _refuse_entity(self, *_: object) -> None:
        raise DamageError("it declares XML entities")


def _nodes(nodes: list[Element]) -> Nodes:
    nodes = [node for node in nodes if "lat" in node[0]]
    return _placed([own for own, _, _ in nodes], "id")._replace(tags=_tags(nodes))


def _ways(ways: list[Element], is_wanted: Callable[[TagLists], Bools]) -> Iterator[Block]:
    tags = _tags(ways)
    wanted = is_wanted(tags)
    ways = [ways[row] for row in np.flatnonzero(wanted)]
    nodes = [node for _, _, own in ways for node in own]
    refs = np.array([int(node["ref"]) for node in nodes], dtype=np.int64)
    counts = np.array([len(own) for _, _, own in ways], dtype=np.intp)
    ids = np.array([int(own["id"]) for own, _, _ in ways], dtype=np.int64)
    yield Ways(ids, Lists.packed(refs, counts), tags.take(wanted))
    yield _placed([node for node in nodes if "lat" in node], "ref")  # as Overpass's `out geom` gives them


def _placed(nodes: list[Attributes], id_name: str) -> Nodes:
    degrees = np.array([(float(node["lon"]), float(node["lat"])) for node in nodes]).reshape(-1, 2)
    if not (np.abs(degrees) <= (180, 90)).all():
        raise DamageError("a node is off the earth")
    ids = np.array([int(node[id_name]) for node in nodes], dtype=np.int64)
    return Nodes.untagged(ids, np.round(degrees * DEGREE).astype(np.int64))


def _tags(elements: list[Element]) -> TagLists:
    return TagLists(
        np.array([len(tags) for _, tags, _ in elements], dtype=np.intp),
        np.array([key for _, tags, _ in elements for key in tags], dtype=object),
        np.array([value for _, tags, _ in elements for value in tags.values()], dtype=object),
    )
