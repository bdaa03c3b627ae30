"""As much of Protocol Buffers as a PBF file uses, with thousands of messages decoded in step."""

from collections import defaultdict

import numpy as np

from zfl_geo.arrays import Bools, Column, Ints
from zfl_geo.files.osm.elements import DamageError
from zfl_geo.solver.numerics.ragged import Lists, ranges

VARINT, DELIMITED = 0, 2  # the wire types
LONGEST_VARINT = 10  # bytes
MORE = 0x80  # marks each byte of a varint but its last


def fields(message: bytes) -> defaultdict[int, list[bytes]]:
    """The bytes of every field of one message, by its number."""
    found, position, end = defaultdict(list), 0, len(message)
    while position < end:
        key, size, start = message[position], message[position + 1], position + 2
        if key >= MORE or size >= MORE:  # which is rare, and slow
            key, position = _varint(message, position)
            size, start = _varint(message, position)
            position -= 1
        if key & 7 == DELIMITED:
            position = start + size
        elif key & 7 == VARINT:
            start, position = position + 1, start
        else:
            raise DamageError("a field is of an unknown type")
        found[key >> 3].append(message[start:position])
    if position > end:
        raise DamageError("a field is cut short")
    return found


def number(field: list[bytes], default: int = 0) -> int:
    return int(numbers(field)[-1]) if field else default


def numbers(field: list[bytes]) -> Ints:
    return _all_varints(np.frombuffer(b"".join(field), np.uint8))[0]


def signed(values: Ints) -> Ints:
    """From the zigzag form: 0, −1, 1, −2 and so on."""
    return (values.view(np.uint64) >> np.uint64(1)).view(np.int64) ^ -(values & 1)


class Messages:
    """Many messages of one type, in which every field is a number or a packed list of them."""

    def __init__(self, messages: list[bytes]) -> None:
        self._data = np.frombuffer(b"".join(messages), np.uint8)
        sizes = np.fromiter(map(len, messages), np.int64, len(messages))
        # For each field, where it starts in each message, and its size.
        self._spans: defaultdict[int, Ints] = defaultdict(lambda: np.zeros((2, len(sizes)), np.int64))
        ends, rows = np.cumsum(sizes), np.flatnonzero(sizes)
        positions: Ints = (ends - sizes)[rows]
        while len(rows):
            keys, starts = _varints(self._data, positions)
            values, positions = _varints(self._data, starts)
            delimited = keys & 7 == DELIMITED
            starts[delimited] = positions[delimited]
            positions[delimited] += values[delimited]
            if (~delimited & (keys & 7 != VARINT) | (positions < starts) | (positions > ends[rows])).any():
                raise DamageError("a field is cut short")
            self._record(keys >> 3, rows, starts, positions - starts)
            rows, positions = rows[positions < ends[rows]], positions[positions < ends[rows]]

    def lists(self, field: int, rows: Bools | slice = slice(None)) -> Lists:
        starts, sizes = self._spans[field][:, rows]
        values, ends = _all_varints(self._data[ranges(starts, sizes)])
        counts = np.diff(np.searchsorted(ends, np.cumsum(sizes), side="right"), prepend=0)
        return Lists.packed(values, counts)

    def running_sums(self, field: int, rows: Bools) -> Lists:
        """Of lists that are stored as the difference from each number to the next."""
        lists = self.lists(field, rows)
        sums = np.append(0, np.cumsum(signed(lists.members)))
        return lists._replace(members=sums[1:] - np.repeat(sums[lists.starts], lists.counts))

    def single(self, field: int) -> Ints:
        lists = self.lists(field)
        if (lists.counts != 1).any():
            raise DamageError("an element has no id or no place")
        return lists.members

    def _record(self, found: Ints, rows: Ints, starts: Ints, sizes: Ints) -> None:
        for field in np.unique(found).tolist():
            own, spans = found == field, self._spans[field]
            if spans[1, rows[own]].any():
                raise DamageError("a list is not packed")
            spans[:, rows[own]] = starts[own], sizes[own]


def _varint(data: bytes, position: int) -> tuple[int, int]:
    value = 0
    for place, byte in enumerate(data[position : position + LONGEST_VARINT]):
        value |= (byte & ~MORE) << 7 * place
        if byte < MORE:
            return value, position + place + 1
    raise DamageError("a number has no end")


def _varints(data: Column, starts: Ints) -> tuple[Ints, Ints]:
    """The numbers that start at these positions, and where each ends."""
    firsts = data[starts]
    values, ends = (firsts & 0x7F).astype(np.int64), starts + 1
    longer = np.flatnonzero(firsts >= MORE)
    for place in range(1, LONGEST_VARINT):
        if not len(longer):
            break
        following = data[starts[longer] + place]
        values[longer] |= (following & 0x7F).astype(np.int64) << 7 * place
        ends[longer] += 1
        longer = longer[following >= MORE]
    return values, ends


def _all_varints(data: Column) -> tuple[Ints, Ints]:
    return _varints(data, np.append(0, np.flatnonzero(data < MORE) + 1)[:-1])
