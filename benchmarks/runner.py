"""Makes each measurement once: runs the contender alone, prices its plan, and keeps the record."""

import sys
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from fnmatch import fnmatch
from importlib.util import find_spec
from pathlib import Path

from benchmarks.cases import Case
from benchmarks.contenders import CONTENDERS, Task
from benchmarks.evaluator import price
from benchmarks.instance import Instance, read_instance
from benchmarks.isolation import run_alone
from benchmarks.roads.evaluator import RoadInstance, read_road_instance
from benchmarks.runs import Run, allowance, contradictions
from zfl_geo.solver.methods import COMPILED_FROM


class Runner:
    def __init__(
        self,
        rivals: Collection[str],
        seeds: Sequence[int],
        on_run: Callable[[], None],
        folder: Path = Path(),
        patterns: Sequence[str] = ("*",),
        shrink: int = 1,
        beside: Path | None = None,
    ) -> None:
        """From `folder` on, the arguments are for the sections that read their own cases."""
        self.shrink, self.beside = shrink, beside
        self.folder, self._patterns = folder, patterns
        self.rivals, self.seeds, self._on_run = rivals, seeds, on_run
        self.faults: list[str] = []
        self._runs: dict[tuple[str, Task], Run] = {}
        self._instances: dict[str, Instance] = {}
        self._numba_is_cold = find_spec("numba") is not None

    @property
    def runs(self) -> list[Run]:
        return list(self._runs.values())

    def is_chosen(self, name: str) -> bool:
        return any(fnmatch(name, pattern) for pattern in self._patterns)

    def instance(self, case: Case) -> Instance:
        if case.name not in self._instances:
            read = read_road_instance if case.options.roads else read_instance
            self._instances[case.name] = read(case.options)
        return self._instances[case.name]

    def certified(self, case: Case, seed: int | None = None, time_limit: float | None = None) -> Run:
        if self._numba_is_cold and self.instance(case).size >= COMPILED_FROM:
            run_alone("ours:fill_numba_cache")
            self._numba_is_cold = False
        task = Task(case.options, self.seeds[0] if seed is None else seed, time_limit)
        return self._run(case, "certified", task)

    def rival(self, case: Case, contender: str, time_limit: float | None = None) -> Run:
        """A rival is told how many facilities the certified method built."""
        count = self.certified(case).facilities
        if contender not in self.rivals or count is None:
            return self.skipped(case, contender)
        task = Task(replace(case.options, facilities=count), self.seeds[0], time_limit)
        return self._run(case, contender, task)

    def skipped(self, case: Case, contender: str) -> Run:
        return Run(case.name, contender, self.seeds[0])

    def _run(self, case: Case, contender: str, task: Task) -> Run:
        if (contender, task) not in self._runs:
            run = Run(case.name, contender, task.seed, task.time_limit, task.options.gap)
            try:
                run = self._measure(run, self.instance(case), task)
                others = [other for other in self.runs if other.case == case.name]
                faults = contradictions(run, case, others, allowance(self.instance(case)))
            except Exception as error:  # one broken run must not cost the rest of a long benchmark
                faults = [f"{type(error).__name__}: {error}"]
            self._runs[contender, task] = run
            self._announce(run, faults)
        return self._runs[contender, task]

    @staticmethod
    def _measure(run: Run, instance: Instance, task: Task) -> Run:
        answer, megabytes = run_alone(CONTENDERS[run.contender].function, task)
        if isinstance(instance, RoadInstance):
            total = instance.price(answer.sites)
        else:
            total = price(instance, answer.sites, answer.assignment)
        return replace(
            run,
            facilities=len(answer.sites),
            total=total,
            claimed_total=answer.claimed_total,
            bound=answer.bound,
            seconds=answer.seconds,
            whole_seconds=answer.whole_seconds,
            megabytes=megabytes,
            stop_reason=answer.stop_reason,
        )

    def _announce(self, run: Run, faults: list[str]) -> None:
        name = f"{run.case}, {run.contender}, seed {run.seed}"
        print(f"{name}: {run.total:,.4f} in {run.seconds:.2f} s", file=sys.stderr)
        for fault in faults:
            print(f"FAULT: {fault}", file=sys.stderr)
            self.faults.append(f"{name}: {fault}")
        self._on_run()
