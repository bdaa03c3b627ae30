"""The tables of OR-Library's cases, which zfl-geo takes as matrices."""

from collections.abc import Iterator

import numpy as np

from benchmarks.cases import Case
from benchmarks.cells import DASH, Row, above, number, percent, seconds, times
from benchmarks.contenders import listed
from benchmarks.discrete import Listed, read_listed
from benchmarks.isolation import run_alone
from benchmarks.runner import Runner

PEER_SECONDS = 60
FINE_GAP = 0.0001
ROUNDING = 0.002  # of the published values


def matrices(_: list[Case], runner: Runner) -> Iterator[Row]:
    """spopt is not tried on sizes above one at which it finished no case."""
    cases = _chosen(runner, "p-median", "uncapacitated facility location")
    sizes: list[int] = []
    raced, finished = [], set()
    for case in cases:
        (total, ours), (fine_total, _fine) = _ours(case, runner, None), _ours(case, runner, FINE_GAP)
        size, peer = len(case.lengths()), None
        smaller = [other for other in sizes if other < size]
        if case.count and "spopt" in runner.rivals and (not smaller or max(smaller) in finished):
            peer = run_alone("listed:spopt", case, PEER_SECONDS)[0]
        sizes.append(size)
        if peer and peer.finished:
            finished.add(size)
            raced.append((ours.seconds, peer.seconds))
        yield {
            "Case": case.name,
            "Optimum": number(case.value),
            "Above, %": above(total, case.value),
            "Proven gap, %": percent(1 - ours.bound / total),
            "Finely, above": number(fine_total - case.value),
            "Seconds": seconds(ours.seconds),
            "spopt": DASH
            if peer is None
            else seconds(peer.seconds)
            if peer.finished
            else f"over {PEER_SECONDS}",
        }
    if raced:
        own, theirs = np.sum(raced, axis=0)
        blanks = dict.fromkeys(("Optimum", "Above, %", "Proven gap, %", "Finely, above"), "")
        name = f"The {len(raced)} that spopt finished"
        yield {
            "Case": name,
            **blanks,
            "Seconds": seconds(own),
            "spopt": f"{seconds(theirs)} ({times(theirs, own)})",
        }


def single_source(_: list[Case], runner: Runner) -> Iterator[Row]:
    spent = []
    for case in _chosen(runner, "capacitated p-median"):
        total, ours = _ours(case, runner, FINE_GAP)
        peer = run_alone("listed:plain_programme", case, PEER_SECONDS)[0]
        spent.append((ours.seconds, peer.seconds))
        yield {
            "Case": case.name,
            "Published": number(case.value),
            "Ours": number(total),
            "Proven gap, %": percent(1 - ours.bound / total),
            "Seconds": seconds(ours.seconds),
            "HiGHS": DASH if peer.sites is None else number(case.price(peer.sites, peer.serving)),
            "Its seconds": seconds(peer.seconds),
        }
    if spent:
        own, theirs = map(seconds, np.sum(spent, axis=0))
        blanks = dict.fromkeys(("Published", "Ours", "Proven gap, %"), "")
        yield {"Case": "All", **blanks, "Seconds": own, "HiGHS": "", "Its seconds": theirs}


def _chosen(runner: Runner, *problems: str) -> list[Listed]:
    return [case for case in read_listed(runner.folder, *problems) if runner.is_chosen(case.name)]


def _ours(case: Listed, runner: Runner, gap: float | None) -> tuple[float, listed.Choice]:
    """In this process, since these runs are short and their memory is not reported."""
    choice = listed.certified(case, runner.seeds[0], gap)
    assert choice.sites is not None and choice.serving is not None
    total = case.price(choice.sites, choice.serving)
    if not choice.bound - ROUNDING <= case.value <= total + ROUNDING:
        runner.faults.append(f"{case.name}: {case.value} is not between its bound and its total, {total}")
    return total, choice
