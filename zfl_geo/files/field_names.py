"""Field names that a format can hold and tell apart."""

from collections.abc import Collection, Sequence
from itertools import count


def distinct_names(
    names: Sequence[str],
    *,
    reserved: Collection[str] = (),
    first: Collection[str] = (),
    ignore_case: bool = True,
    max_bytes: int | None = None,
) -> list[str]:
    """The names, with _2, _3, … added to those that clash. Names in `first` are the last to give way.

    >>> distinct_names(["population_2020", "population_2021", "Name", "name"], max_bytes=10)
    ['population', 'populati_2', 'Name', 'name_2']
    """

    def cut(name: str, suffix: str = "") -> str:
        room = None if max_bytes is None else max_bytes - len(suffix)
        return name.encode()[:room].decode(errors="ignore").rstrip() + suffix

    key = str.lower if ignore_case else str
    taken = {key(name) for name in reserved}
    chosen: dict[int, str] = {}
    # Names that fit are settled before any is made up, so that a made-up one never displaces them.
    order = sorted(range(len(names)), key=lambda i: (names[i] not in first, cut(names[i]) != names[i]))
    for position in order:
        if key(name := cut(names[position])) not in taken:
            chosen[position] = name
            taken.add(key(name))
    for position in order:
        if position not in chosen:
            numbered = (cut(names[position], f"_{number}") for number in count(2))
            chosen[position] = next(name for name in numbered if key(name) not in taken)
            taken.add(key(chosen[position]))
    return [chosen[position] for position in range(len(names))]
