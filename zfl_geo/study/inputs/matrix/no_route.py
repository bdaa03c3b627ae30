"""The numbers that tools write for 'no route', which must never become trips."""

import re

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.study.inputs.attributes.fields import NO_DATA
from zfl_geo.study.wording import Warn, counted

_LARGEST_SHORTS = (2**15 - 1, 2**16 - 1)
# R5 writes the largest integer. pandana counts thousandths in one, and people then convert the unit.
_LARGEST_INTEGERS = np.outer(
    [2.0**31 - 1, 2.0**32 - 1], 1 / np.outer(10.0 ** np.arange(7), [1, 60, 3600, 1609.344])
).ravel()
_FAR_ABOVE = 100  # times all other values, or a tenth of that for a number that repeats


def no_route_numbers(values: Floats, name: str, warn: Warn) -> list[float]:
    """The numbers that stand for 'no route': -1 or -999, and a 99999 that is far above all the rest."""
    negative = np.unique(values[values < 0]).tolist()
    found = [number for number in negative if re.fullmatch(r"-1|-9+(\.9+)?|-214748364[78]", f"{number:.15g}")]
    largest = float(values.max(initial=0))
    if largest >= NO_DATA or _stands_out(largest, float(values.max(initial=0, where=values < largest))):
        found.append(largest)
    for number in found:
        pairs = counted(int((values == number).sum()), "pair")
        warn(f"{name}: took {number:.12g} for 'no route', in {pairs}.")
    return found


def warn_of_placeholders(values: Floats, places: int, name: str, warn: Warn) -> None:
    """Other numbers that may stand for 'no route' are trips, since they could be true.

    `places` counts the ids of the shorter side, each of which may well have one trip of 0.
    """
    advice = "If that stands for 'no route', empty those cells, or leave such rows out with --matrix-where."
    largest = float(values.max())
    is_top = values > 0.9 * largest  # a tool may add the legs to and from the road to its placeholder
    rest = float(values.max(initial=0, where=~is_top))
    repeats = (values == largest).sum() > 1
    if rest and largest > rest * (_FAR_ABOVE / 10 if repeats else _FAR_ABOVE):
        pairs = counted(int(is_top.sum()), "pair")
        warn(f"{name} has up to {largest:.12g} in {pairs}, and at most {rest:.12g} in the others. {advice}")
    zeros = int((values == 0).sum())
    if zeros > max(places, len(values) / 20):
        warn(f"{name} has 0 in {counted(zeros, 'pair')}, which are trips that cost nothing. {advice}")


def _stands_out(largest: float, runner_up: float) -> bool:
    misfit = float(np.abs(largest / _LARGEST_INTEGERS[_LARGEST_INTEGERS > 1000] - 1).min())
    if misfit < 1e-10:  # ten digits are no chance
        return True
    if not runner_up:
        return False
    is_nines = re.fullmatch(r"9{3,}(\.9+)?", f"{largest:.15g}")
    if misfit < 1e-5 or largest in (*_LARGEST_SHORTS, 2**63, 2**64) or is_nines:
        return largest > 2 * runner_up
    return (
        bool(re.fullmatch("10{5,}", f"{largest:.0f}") or largest >= 1e15) and largest > _FAR_ABOVE * runner_up
    )
