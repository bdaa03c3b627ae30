"""The report's tables of covering cases."""

import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from benchmarks.cases import Case
from benchmarks.cells import DASH, Row, number, percent, seconds, times
from benchmarks.covering import contenders
from benchmarks.covering.cases import Covering, read_covering
from benchmarks.evaluator import BrokenPlan
from benchmarks.runner import Runner

ROUNDING = 1e-6  # published values have two decimals
BESIDE_SPOPT = (
    *("sf-coverage-4-5000", "sjc324-coverage-3-800", "sjc500-coverage-5-800", "sjc818-coverage-5-800"),
    *("newyork-coverage-50-400", "sf-fewest-5000", "sjc324-fewest-300", "sjc818-fewest-300"),
    *("sf-minimax-4", "pmed1-minimax-5", "pmed4-minimax-20"),
)


def optima(_: list[Case], runner: Runner) -> Iterator[Row]:
    yield from (_published(case, runner) for case in _chosen(runner) if case.is_optimum)


def large(_: list[Case], runner: Runner) -> Iterator[Row]:
    yield from (_published(case, runner) for case in _chosen(runner) if not case.is_optimum)


def against_spopt(_: list[Case], runner: Runner) -> Iterator[Row]:
    cases = read_covering(runner.folder)
    paths = dict.fromkeys(case.path for case in cases)
    cases += [Covering(path, "fewest", None, 300) for path in paths]  # few such values are published
    cases = [case for case in cases if case.name in BESIDE_SPOPT and runner.is_chosen(case.name)]
    totals = np.zeros(2)
    for case in (
        sorted(cases, key=lambda case: BESIDE_SPOPT.index(case.name)) if "spopt" in runner.rivals else []
    ):
        ours, peer = _ours(case, runner), contenders.spopt(case)
        try:
            theirs = case.judge(peer.sites)
        except BrokenPlan:  # HiGHS had none when its time was up
            theirs = np.nan
        if case.shortfall(theirs, ours.bound) < -ROUNDING:
            runner.faults.append(f"{case.name}: spopt's {theirs} beats the bound {ours.bound}")
        totals += ours.seconds, peer.seconds
        yield _beside(case.name, number(ours.value, 2), number(theirs, 2), ours.seconds, peer.seconds)
    if totals.any():
        yield _beside("All", DASH, DASH, *totals)


def _beside(name: str, ours: str, theirs: str, our_seconds: float, their_seconds: float) -> Row:
    return {
        "Case": name,
        "Ours": ours.removesuffix(".00"),
        "spopt": theirs.removesuffix(".00"),
        "Our seconds": seconds(our_seconds),
        "Its seconds": seconds(their_seconds),
        "Time ratio": times(their_seconds, our_seconds),
    }


def _chosen(runner: Runner) -> Iterator[Covering]:
    """Copies, so that each matrix is dropped after its run."""
    return (replace(case) for case in read_covering(runner.folder) if runner.is_chosen(case.name))


def _published(case: Covering, runner: Runner) -> Row:
    ours = _ours(case, runner)
    return {
        "Case": case.name,
        "Best known": number(case.value, 2).removesuffix(".00"),
        "Ours": number(ours.value, 2).removesuffix(".00"),
        "Worse by, %": percent(case.shortfall(ours.value, case.value)),
        "Proven gap, %": percent(abs(ours.value - ours.bound) / max(ours.value, ours.bound)),
        "Seconds": seconds(ours.seconds),
    }


def _ours(case: Covering, runner: Runner) -> contenders.Answer:
    answer = contenders.ours(case, runner.seeds[0])
    value = case.judge(answer.sites)
    print(f"{case.name}: {value:,.2f} in {answer.seconds:.2f} s", file=sys.stderr)
    faults = {
        f"it claims {answer.value}, but its sites give {value}": abs(answer.value / value - 1) > ROUNDING,
        f"the best known beats its bound {answer.bound}": case.shortfall(case.value, answer.bound)
        < -ROUNDING,
        f"{value} beats the optimum": case.is_optimum and case.shortfall(value, case.value) < -ROUNDING,
    }
    runner.faults += [f"{case.name}: {fault}" for fault, is_found in faults.items() if is_found]
    return answer
