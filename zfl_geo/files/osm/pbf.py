"""The PBF format. Its field numbers are those of OpenStreetMap's fileformat.proto and osmformat.proto."""

import zlib
from collections.abc import Callable, Iterator
from typing import BinaryIO

import numpy as np

from zfl_geo.arrays import Bools, Ints
from zfl_geo.files.osm.elements import DEGREE, Block, DamageError, Nodes, TagLists, Ways, restriction
from zfl_geo.files.osm.protobuf import Messages, fields, number, numbers, signed

LARGEST_BLOCK = 32 * 2**20  # bytes, by the format's rule
KNOWN_FEATURES = {b"OsmSchema-V0.6", b"DenseNodes"}
MEMBER_KINDS = ("node", "way", "relation")

BLOB_TYPE, BLOB_SIZE = 1, 3
RAW, ZLIB = 1, 3
REQUIRED_FEATURES = 4
STRINGS, GROUPS, GRANULARITY, LAT_OFFSET, LON_OFFSET = 1, 2, 17, 19, 20
NODES, DENSE_NODES, WAYS, RELATIONS = 1, 2, 3, 4
ID, KEYS, VALUES = 1, 2, 3
LAT, LON, DENSE_TAGS = 8, 9, 10
REFS, REF_LATS, REF_LONS = 8, 9, 10
ROLES, MEMBER_IDS, MEMBER_TYPES = 8, 9, 10


def blocks(file: BinaryIO, is_wanted: Callable[[TagLists], Bools]) -> Iterator[Block]:
    """Every node, the ways that are wanted, and the turn restrictions."""
    try:
        while size := file.read(4):
            header = fields(_read(file, int.from_bytes(size, "big")))
            content = _unpacked(_read(file, number(header[BLOB_SIZE])))
            if header[BLOB_TYPE] == [b"OSMData"]:
                yield from _DataBlock(content).elements(is_wanted)
            elif header[BLOB_TYPE] != [b"OSMHeader"]:
                raise DamageError("a block is of an unknown type")
            elif unknown := set(fields(content)[REQUIRED_FEATURES]) - KNOWN_FEATURES:
                raise DamageError(f"it is no plain extract, but has {min(unknown).decode(errors='replace')}")
    except (IndexError, ValueError, zlib.error) as error:
        raise DamageError("a block is damaged") from error


def _read(file: BinaryIO, size: int) -> bytes:
    if not 0 < size <= LARGEST_BLOCK or len(content := file.read(size)) < size:
        raise DamageError("it is cut short")
    return content


def _unpacked(blob: bytes) -> bytes:
    forms = fields(blob)
    if forms[RAW]:
        return forms[RAW][0]
    if not forms[ZLIB]:
        raise DamageError("its compression is not the usual zlib, which osmium cat would give it")
    stream = zlib.decompressobj()
    content = stream.decompress(forms[ZLIB][0], LARGEST_BLOCK)
    if not stream.eof:
        raise DamageError("a block is damaged")
    return content


class _DataBlock:
    def __init__(self, content: bytes) -> None:
        self._fields = fields(content)
        strings = fields(b"".join(self._fields[STRINGS]))[STRINGS]
        self._strings = np.array([text.decode(errors="replace") for text in strings], dtype=object)

    def elements(self, is_wanted: Callable[[TagLists], Bools]) -> Iterator[Block]:
        for group in map(fields, self._fields[GROUPS]):
            yield from map(self._dense_nodes, group[DENSE_NODES])
            if group[NODES]:
                yield self._nodes(Messages(group[NODES]))
            if group[WAYS]:
                yield from self._ways(Messages(group[WAYS]), is_wanted)
            if group[RELATIONS]:
                yield from self._restrictions(Messages(group[RELATIONS]))

    def _dense_nodes(self, message: bytes) -> Nodes:
        dense = fields(message)
        ids, lons, lats = (np.cumsum(signed(numbers(dense[field]))) for field in (ID, LON, LAT))
        nodes, codes = Nodes.untagged(ids, self._places(lons, lats)), numbers(dense[DENSE_TAGS])
        if not codes.any():
            return nodes
        # Keys and values alternate, and a 0 in place of a key ends each node's. A 0 after a key is its value.
        zeros = np.flatnonzero(codes == 0)
        ends = zeros[np.diff(zeros, prepend=-1) % 2 == 1]
        if len(ids) != len(ends):
            raise DamageError("the nodes and their tags do not match")
        keys, values = self._strings[np.delete(codes, ends).reshape(-1, 2).T]
        return nodes._replace(tags=TagLists(np.diff(ends, prepend=-1) // 2, keys, values))

    def _nodes(self, nodes: Messages) -> Nodes:
        ids, lons, lats = (signed(nodes.single(field)) for field in (ID, LON, LAT))
        return Nodes(ids, self._places(lons, lats), self._tags(nodes))

    def _ways(self, ways: Messages, is_wanted: Callable[[TagLists], Bools]) -> Iterator[Block]:
        tags = self._tags(ways)
        wanted = is_wanted(tags)
        refs, lons, lats = (ways.running_sums(field, wanted) for field in (REFS, REF_LONS, REF_LATS))
        yield Ways(ways.single(ID)[wanted], refs, tags.take(wanted))
        if len(lons.members):  # as osmium add-locations-to-ways leaves them
            yield Nodes.untagged(refs.rows(lons.counts > 0).flat(), self._places(lons.members, lats.members))

    def _restrictions(self, relations: Messages) -> Iterator[Block]:
        tags = self._tags(relations)
        wanted = np.array([str(kind).startswith("restriction") for kind in tags.value("type")])
        tags, ids = tags.take(wanted), relations.running_sums(MEMBER_IDS, wanted)
        roles = self._strings[relations.lists(ROLES, wanted).members]
        kinds = [MEMBER_KINDS[kind] for kind in relations.lists(MEMBER_TYPES, wanted).members]
        members = list(zip(roles, kinds, ids.members.tolist(), strict=True))
        pairs = list(zip(tags.keys, tags.values, strict=True))
        for end, count, first, size in zip(np.cumsum(tags.counts), tags.counts, *ids[1:], strict=True):
            yield restriction(dict(pairs[end - count : end]), members[first : first + size])

    def _tags(self, elements: Messages) -> TagLists:
        keys, values = elements.lists(KEYS), elements.lists(VALUES)
        if not np.array_equal(keys.counts, values.counts):
            raise DamageError("a tag has no value")
        return TagLists(keys.counts, self._strings[keys.members], self._strings[values.members])

    def _places(self, lons: Ints, lats: Ints) -> Ints:
        offsets = [number(self._fields[field]) for field in (LON_OFFSET, LAT_OFFSET)]
        billionths = np.column_stack([lons, lats]) * number(self._fields[GRANULARITY], 100) + offsets
        return (billionths // (10**9 // DEGREE)).astype(np.int64, copy=False)
