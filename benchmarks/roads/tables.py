"""The rows of the report's tables on roads."""

from collections.abc import Iterator

import numpy as np

from benchmarks.cases import Case
from benchmarks.cells import Row, above, number, percent, seconds, times
from benchmarks.contenders import CONTENDERS, Task
from benchmarks.isolation import run_alone
from benchmarks.runner import Runner
from benchmarks.runs import Run

MOST_FOR_SPOPT = 2000  # customers; with more, the peer is the search that a matrix would need


def costs(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        runs = [runner.certified(case, seed) for seed in runner.seeds]
        best = case.best or min(run.total for run in runs)
        yield {
            "Case": case.name,
            "Worst": above(np.max([run.total for run in runs]), best),
            "Highest bound": above(np.max([run.total * (1 - run.gap) for run in runs]), best),
            "Proven gap": percent(np.max([run.gap for run in runs])),
            "Straight lines": above(runner.rival(case, "straight").total, best),
            "Seconds": seconds(runs[0].seconds),
            "With reading": seconds(runs[0].whole_seconds),
            "MB": number(runs[0].megabytes),
        }


def peers(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        ours = runner.certified(case)
        if len(runner.instance(case).customers) <= MOST_FOR_SPOPT:
            peer, label = runner.rival(case, "road-spopt"), CONTENDERS["road-spopt"].label
        else:
            taken, _ = run_alone("on_roads:search_from_every_customer", Task(case.options, runner.seeds[0]))
            peer, label = Run(case.name, "", runner.seeds[0], seconds=taken), "SciPy, from every customer"
        for run, name in [(peer, label), (ours, CONTENDERS[ours.contender].label)]:
            yield {
                "Case": case.name,
                "Contender": name,
                "Total": number(run.total),
                "Above certified, %": above(run.total, ours.total),
                "Seconds": seconds(run.seconds),
                "Times quicker": times(peer.seconds, run.seconds),
                "MB": number(run.megabytes),
            }
