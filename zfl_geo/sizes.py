"""The sizes that a new facility may have, and how users write them. Imports nothing heavy."""

import math
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import Any, NamedTuple

from zfl_geo.errors import InputError

MOST_SIZES = 12  # each is one more copy of all open land to search
LARGEST = 1e50  # so that no product with a land cost overflows
NAMES = {2: ("small", "large"), 3: ("small", "medium", "large")}


class Size(NamedTuple):
    capacity: float
    factor: float  # of the land's cost
    build: float = 0.0  # added to that

    def __str__(self) -> str:
        return ":".join(str(part).removesuffix(".0") for part in (self if self.build else self[:2]))


def checked_sizes(value: Any) -> tuple[Size, ...] | None:
    """From text with semicolons between sizes, or from several texts or (capacity, factor[, build])."""
    items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    sizes: list[Size] = []
    for item in items:
        sizes += map(_size, filter(str.strip, item.split(";")) if isinstance(item, str) else [item])
    if len(sizes) > MOST_SIZES:
        raise InputError(f"--size is given {len(sizes):,} times, which is past the limit of {MOST_SIZES}.")
    return tuple(sizes) or None


def size_names(sizes: Sequence[Size]) -> list[str]:
    """Small to large where that tells them apart, and otherwise their numbers."""
    capacities = sorted({size.capacity for size in sizes})
    if len(capacities) == len(sizes) and len(sizes) in NAMES:
        return [NAMES[len(sizes)][capacities.index(size.capacity)] for size in sizes]
    return [f"size {number}" for number in range(1, len(sizes) + 1)]


def _size(item: Any) -> Size:
    parts = item.split(":") if isinstance(item, str) else item if isinstance(item, Iterable) else []
    numbers = [_number(part) for part in parts]
    if len(numbers) not in (2, 3) or any(map(math.isnan, numbers)):
        raise InputError(
            f"--size must be CAPACITY:FACTOR or CAPACITY:FACTOR:BUILD, such as 5000:1.5:200, not {item!r}. "
            "Use decimal points and no mark between thousands. For several, repeat it or put ; between them."
        )
    if numbers[0] == 0 or not all(0 <= number < LARGEST for number in numbers):
        raise InputError(f"--size {item!r} needs a capacity above 0 and costs of 0 or more, all finite.")
    return Size(*numbers)


def _number(part: Any) -> float:
    try:
        return float(part) if isinstance(part, str | Real) and not isinstance(part, bool) else math.nan
    except (ValueError, OverflowError):
        return math.nan
