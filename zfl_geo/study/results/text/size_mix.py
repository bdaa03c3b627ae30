"""The sizes that a plan chose, in words."""

from collections.abc import Iterable

from zfl_geo.sizes import size_names
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.money import in_currency
from zfl_geo.study.wording import format_number


def named_sizes(result: Result, numbers: Iterable[int | None]) -> list[str | None]:
    """For the cells of a field `size`."""
    names = size_names(result.options.size or ())
    return [None if number is None else names[number - 1] for number in numbers]


def size_terms(result: Result) -> list[str]:
    """A sentence on each size: what it holds and costs."""
    sizes, sentences = result.options.size or (), []
    for size, name in sorted(zip(sizes, size_names(sizes), strict=True)):
        costs = ["its land" if size.factor == 1 else f"{size.factor:g} times its land"] * (size.factor > 0)
        costs += [in_currency(result, format_number(size.build))] * (size.build > 0)
        holds = f"holds up to {format_number(size.capacity)}"
        sentences.append(f"{name.capitalize()} {holds} and costs {' plus '.join(costs) or 'nothing'}.")
    return sentences


def size_mix(result: Result) -> str:
    """Such as '2 small, 1 large'. Empty where there was no choice."""
    sizes = result.options.size or ()
    if len(sizes) < 2:
        return ""
    built, names = named_sizes(result, result.facilities.columns["size"]), size_names(sizes)
    smallest_first = [name for _, name in sorted(zip(sizes, names, strict=True))]
    times = " of " if names[0].startswith("size") else " "
    return ", ".join(f"{built.count(name):,}{times}{name}" for name in smallest_first if name in built)
