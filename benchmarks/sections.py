"""The report's tables. Each asks the runner for what it needs, and yields its rows as they are measured."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from benchmarks import discrete_tables
from benchmarks.cases import Case
from benchmarks.cells import DASH, Row, above, number, percent, seconds, time_and_memory, times
from benchmarks.contenders import CONTENDERS
from benchmarks.covering import tables as covering
from benchmarks.covering.contenders import PEER_SECONDS
from benchmarks.models import choice, references, variants
from benchmarks.roads import drive_times, whole_command
from benchmarks.roads import tables as roads
from benchmarks.runner import Runner
from benchmarks.runs import Run
from benchmarks.terrain import tables as terrain

FINE_GAP = 0.0001
# The most customers that a peer is given: a 2 GB matrix, and a programme that takes seconds.
MOST_CUSTOMERS = {"kmeans": np.inf, "fasterpam": 22_000, "spopt": 100}


def costs(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        ours, rivals = _contest(case, runner)
        totals = np.array([run.total for run in ours])
        best = case.best or min(run.total for run in ours + rivals)
        yield {
            "Case": case.name,
            "Mean": above(totals.mean(), best),
            "Worst": above(totals.max(), best),
            "Proven gap": percent(np.max([run.gap for run in ours])),
            "Known gap": percent(1 - case.lower_bound / best) if case.lower_bound else DASH,
            **{_label(run): above(run.total, best) for run in rivals},
        }


def resources(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        ours, rivals = _contest(case, runner)
        yield {"Case": case.name, **{_label(run): time_and_memory(run) for run in [ours[0], *rivals]}}


def published(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        run = runner.certified(case.with_options(gap=FINE_GAP))
        yield {
            "Case": case.name,
            "Published": number(case.published, 4),
            "Ours": number(run.total, 4),
            "Above, %": number(100 * (run.total / (case.published or np.nan) - 1), 5),
            "Proven gap, %": percent(run.gap),
            "Seconds": seconds(run.seconds),
        }


def against_spopt(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        ours = runner.certified(case)
        yield from _compare([ours, runner.rival(case, "spopt")], ours)


def against_fasterpam(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        peer, runs = runner.rival(case, "fasterpam"), [runner.certified(case)]
        if peer.facilities:
            runs.append(runner.certified(case, time_limit=peer.seconds))
        yield from _compare([peer, *runs], peer)


def constraints(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        runs = [runner.certified(case)]
        if case.options.candidates:
            runs.append(runner.rival(case, "spopt"))
        for run in runs:
            yield {
                "Case": case.name,
                "Contender": _label(run),
                "Built": number(run.facilities),
                "Total": number(run.total),
                "Proven gap, %": percent(run.gap),
                "Seconds": seconds(run.seconds),
                "MB": number(run.megabytes),
            }


def tight_limits(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        runs = [runner.certified(case, seed) for seed in runner.seeds]
        totals = [run.total for run in runs]
        yield {
            "Case": case.name,
            "Cheapest": number(np.min(totals)),
            "Dearest, % above": above(np.max(totals), np.min(totals)),
            "Widest gap, %": percent(np.max([run.gap for run in runs])),
            "Mean seconds": seconds(float(np.mean([run.seconds for run in runs]))),
            "Most seconds": seconds(np.max([run.seconds for run in runs])),
        }


def million(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        runs = [runner.rival(case, "kmeans"), runner.certified(case), runner.rival(case, "no-numba")]
        yield from _compare(runs, runs[0])


def growth(dimension: str, cases: list[Case], runner: Runner) -> Iterator[Row]:
    def size(case: Case) -> int:
        instance = runner.instance(case)
        vertices = int(np.sum(shapely.get_num_coordinates(instance.zones)))
        sizes = {"Customers": len(instance.customers), "Facilities": case.options.facilities or 0}
        return {**sizes, "Vertices": vertices, "Junctions": case.junctions or 0}[dimension]

    before = None
    for case in sorted(cases, key=size):
        run = runner.certified(case)
        yield {
            "Case": case.name,
            dimension: number(size(case)),
            "Proven gap, %": percent(run.gap),
            "Seconds": seconds(run.seconds),
            "Time ratio": times(run.seconds, before.seconds) if before else DASH,
            "With reading": seconds(run.whole_seconds),
            "MB": number(run.megabytes),
            "Memory ratio": times(run.megabytes, before.megabytes) if before else DASH,
        }
        before = run


def _contest(case: Case, runner: Runner) -> tuple[list[Run], list[Run]]:
    """The certified run for each seed, and one run of each rival that can take the case."""
    ours = [runner.certified(case, seed) for seed in runner.seeds]
    size = len(runner.instance(case).customers)
    baselines = [runner.rival(case, method, ours[0].seconds) for method in ("cooper", "annealing")]
    peers = [
        runner.rival(case, peer) if size <= most else runner.skipped(case, peer)
        for peer, most in MOST_CUSTOMERS.items()
    ]
    return ours, baselines + peers


def _compare(runs: list[Run], reference: Run) -> Iterator[Row]:
    for run in runs:
        yield {
            "Case": run.case,
            "Contender": _label(run) + (f", given {run.time_limit:.2f} s" if run.time_limit else ""),
            "Total": number(run.total),
            f"Above {_label(reference)}, %": above(run.total, reference.total),
            "Proven gap, %": percent(run.gap),
            "Seconds": seconds(run.seconds),
            "Time ratio": times(run.seconds, reference.seconds),
            "MB": number(run.megabytes),
        }


def _label(run: Run) -> str:
    return CONTENDERS[run.contender].label


class Section(NamedTuple):
    title: str
    caption: str
    rows: Callable[[list[Case], Runner], Iterator[Row]]


_GROWTH = "Ratios are to the row above. *With reading* adds reading, checking and projecting the layers."
_COVERING = (
    "A case's name gives its objective, count and radius. Seconds are the processor's, and ours include "
    "reading the matrix from a data frame."
)

SECTIONS = {
    "costs": Section(
        "Cost above the best known",
        "All in per cent. *Mean*, *Worst* and the widest *Proven gap* are the certified method's, over the "
        "seeds. *Known gap* is between the table's own best plan and bound.",
        costs,
    ),
    "resources": Section("Time and memory", "Seconds / peak MB, for the first seed.", resources),
    "published": Section("Published records", f"With `--gap {FINE_GAP}`.", published),
    "spopt": Section("Against spopt", "Its p-median may build at any customer.", against_spopt),
    "fasterpam": Section(
        "Against FasterPAM", "The default run, and one given FasterPAM's time.", against_fasterpam
    ),
    "constraints": Section(
        "Constraints",
        "The radius is 8 km, with `--gap 0.01`. Capacity is 90% used, with `--gap 0.02`.",
        constraints,
    ),
    "capacity": Section(
        "Tight limits",
        "Capacities and a radius that bind, over the seeds, with the default gap.",
        tight_limits,
    ),
    "matrices": Section(
        "Matrices: published optima",
        f"*Finely* is with `--gap {discrete_tables.FINE_GAP}`, in units of cost. Our seconds are the default "
        "run's, and include reading the matrix from a data frame. spopt is not tried on sizes above one at "
        "which it finished no case.",
        discrete_tables.matrices,
    ),
    "single-source": Section(
        "Single sourcing: published values",
        f"With `--gap {discrete_tables.FINE_GAP}`. HiGHS has the plain integer programme, and stops after "
        f"{discrete_tables.PEER_SECONDS} s.",
        discrete_tables.single_source,
    ),
    "references": Section(
        "Models: reference values",
        "*Worst* is how far a plan falls short of its reference. Seconds are the processor's, with reading.",
        references.rows,
    ),
    "variants": Section(
        "Models: beside a plain run",
        "Today's sites stand at customers drawn by weight. Seconds are the processor's, with reading.",
        variants.rows,
    ),
    "choice": Section(
        "Choice and fairness",
        f"Free siting on zones, with {choice.COMPETITORS} competitors at customers drawn by weight. "
        "Seconds are the processor's, with reading.",
        choice.free_siting,
    ),
    "logit": Section(
        "Market share, against HiGHS",
        "HiGHS has the linear programme with a share for each customer and site, and stops after "
        f"{choice.PEER_SECONDS} s. Seconds are the processor's, and ours include reading.",
        choice.against_highs,
    ),
    "million": Section(
        "A million customers", "Equal customers, scattered around places drawn by population.", million
    ),
    "million-ports": Section(
        "A million customers, with sources", "Inbound freight is at 0.3 of the rate.", variants.with_ports
    ),
    "more-customers": Section("Growth in customers", _GROWTH, partial(growth, "Customers")),
    "more-facilities": Section("Growth in facilities", _GROWTH, partial(growth, "Facilities")),
    "more-vertices": Section("Growth in zone vertices", _GROWTH, partial(growth, "Vertices")),
    "roads": Section(
        "On roads",
        "The first four figures are in per cent, over the seeds, and all but the gap are above the best "
        "known plan. *Straight lines* is what the plan for straight lines costs on the roads; it is given "
        "the roads' mean speed and a detour of 1.3.",
        roads.costs,
    ),
    "roads-peers": Section(
        "On roads, against SciPy and spopt",
        "spopt chooses among 300 random junctions, with HiGHS's presolve off, which is much quicker. Its "
        "time includes SciPy's matrix. The search from every customer finds no plan; its time is scaled up "
        "from 2,000 of them.",
        roads.peers,
    ),
    "more-roads": Section(
        "Growth in roads",
        f"Generated cities, with a customer for every five junctions and 20 facilities. {_GROWTH}",
        partial(growth, "Junctions"),
    ),
    "regions": Section(
        "Regions",
        "The whole command, with `--out` and `--report` and no Numba. The ratio and the share after the "
        "proof are of processor seconds. So are the last two columns: GeoPandas reading the roads, and one "
        "search of them by SciPy.",
        whole_command.rows,
    ),
    "osrm": Section(
        "Times, against OSRM",
        f"The median of our time over OSRM's / the share of pairs within {drive_times.CLOSE:.0%}. Trips "
        f"run from {drive_times.ORIGINS} random points on streets to those of {drive_times.DESTINATIONS} "
        f"others that are within {drive_times.FARTHEST / 1000:g} km, and count where both find a route.",
        drive_times.times,
    ),
    "osrm-coverage": Section(
        "Coverage, against OSRM",
        f"The per cent of people within {drive_times.MINUTES} minutes of our best sites at each pace: by our "
        "times / by OSRM's.",
        drive_times.coverage,
    ),
    "accessmod": Section(
        "Terrain, against AccessMod",
        "Its times between ten clinics in Malawi are over land cover with slopes, and rounded up. The people "
        "are those within an hour of those clinics on the friction raster.",
        terrain.against_accessmod,
    ),
    "terrain": Section(
        "Terrain",
        "The most people within an hour: 10 more clinics in Malawi with `--gap 0.01`, and 20 sites for "
        f"{terrain.VILLAGES:,} generated villages in Senegal with `--gap 0.015`. Each raster is also "
        "resampled, and ratios are to the one with a tenth of the cells. Greedy siting tries every cell. "
        "Seconds are the processor's, with reading. *Writing* adds the layers with runner-ups and leeway, "
        "the times and the report.",
        terrain.coverage,
    ),
    "covering": Section(
        "Covering: published optima",
        f"With `--gap 0`. {_COVERING}",
        covering.optima,
    ),
    "large-covering": Section("Covering: the large published cases", _COVERING, covering.large),
    "covering-spopt": Section(
        "Covering, against spopt",
        f"{_COVERING} spopt's include building its programme, and HiGHS stops after {PEER_SECONDS} s.",
        covering.against_spopt,
    ),
}
