"""`solve`, `sweep`, `evaluate`, `compare` and `qgis-plugin`."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import typer
from typer.core import TyperCommand, TyperGroup

from zfl_geo.cli.help import BareFlags, StudyCommand
from zfl_geo.cli.parameters import OUTPUT_PANEL, given, option, with_study_options
from zfl_geo.cli.process import end_process, prepare_process
from zfl_geo.cli.terminal import Terminal
from zfl_geo.errors import InputError, InternalError, NoPlanError, ZflError
from zfl_geo.file_options import PLAN
from zfl_geo.options import DECLARATIONS
from zfl_geo.progress import Phase, phase
from zfl_geo.version import __version__

OWN_FAULT, BAD_INPUT, NO_PLAN, INTERRUPTED = 1, 2, 3, 130  # exit statuses

JSON = option("json", False, "Print one JSON object and nothing else.", " ", rich_help_panel=OUTPUT_PANEL)
RATES = option("rate", None, f"{DECLARATIONS['rate'].help} Repeatable. Default: 1.", "NUMBER")
COUNTS = option("facilities", "auto", "The numbers of new facilities to try, such as 1..10.")
BUDGETS = option("budget", None, f"{DECLARATIONS['budget'].help} Repeatable.", "NUMBER")
TABLE = option("out", None, "File for the table: .csv, .xlsx, .gpkg or .parquet.", "FILE")
JOBS = option("jobs", 1, "Solve this many runs at once, on this machine.", "N", rich_help_panel="Search")
SCHEDULER = option("scheduler", None, "Solve on this Dask cluster.", "ADDRESS", rich_help_panel="Search")
ONE_PLAN = option("plan", None, PLAN, "FILE")
PLANS = option("plan", None, f"{PLAN.removesuffix('.')}; repeatable.", "FILE")
ZIP = typer.Option(None, "--out", metavar="FILE.zip", help="Build a ZIP for QGIS's plugin manager.")


class _Command(BareFlags, TyperCommand):
    pass


class _Group(BareFlags, TyperGroup):
    pass


app = typer.Typer(
    cls=_Group,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def main() -> None:
    prepare_process()
    try:
        # On Windows, Typer would turn a * or a ? in any value, such as a title, into names of files.
        app(prog_name="zfl-geo", windows_expand_args=False)
    except SystemExit as ending:
        end_process(int(ending.code or 0))


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"zfl-geo {__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    """Where to build, and how many, when land costs differ from zone to zone."""


@app.command(cls=StudyCommand)
@with_study_options
def solve(*, context: typer.Context, as_json: bool = JSON, **keywords: Any) -> None:
    """Find the cheapest plan, and prove how close to the best it is."""
    _one_plan("solve", given(context), as_json)


@app.command(cls=StudyCommand)
@with_study_options
def sweep(
    *,
    context: typer.Context,
    rate: list[float] | None = RATES,
    facilities: str = COUNTS,
    budget: list[float] | None = BUDGETS,
    out: str | None = TABLE,
    jobs: int = JOBS,
    scheduler: str | None = SCHEDULER,
    as_json: bool = JSON,
    **keywords: Any,
) -> None:
    """Solve each number of facilities or of closures, or each budget, at each rate, and compare."""
    with _exit_on_error() as terminal:
        from zfl_geo.executors import open_executor
        from zfl_geo.files.crs import make_crs
        from zfl_geo.job import Job
        from zfl_geo.study.results.text.json_summary import sweep_json
        from zfl_geo.study.results.text.sweep_summary import run_text, sweep_text
        from zfl_geo.study.sweep import run_sweep

        job = Job(given(context), "sweep")
        inputs = job.read()
        with (
            open_executor(jobs if scheduler else job.jobs, scheduler) as executor,
            terminal.cancellable() as cancelled,
        ):
            runs = run_sweep(
                inputs,
                job.options,
                job.rates,
                make_crs,
                budgets=job.budgets,
                executor=executor,
                on_run=lambda run: terminal.progress(run_text(run)),
                on_warning=terminal.warn,
                cancelled=cancelled,
            )
            if cancelled():
                terminal.warn("The sweep was cancelled, so it shows only the runs that had ended.")
            if not runs:
                raise KeyboardInterrupt
            if all(run.result is None for run in runs):
                raise NoPlanError(f"No run has a plan. The last: {runs[-1].failure}")
            written = job.save_sweep(runs)
    _finish(terminal, sweep_json(runs) if as_json else sweep_text(runs), written)


@app.command(cls=StudyCommand)
@with_study_options
def evaluate(
    *, context: typer.Context, plan: list[str] | None = ONE_PLAN, as_json: bool = JSON, **keywords: Any
) -> None:
    """Price a given plan, land included, and say how far it is from the best."""
    _one_plan("evaluate", given(context), as_json)


@app.command(cls=StudyCommand)
@with_study_options
def compare(
    *,
    context: typer.Context,
    plan: list[str] | None = PLANS,
    out: str | None = TABLE,
    jobs: int = JOBS,
    scheduler: str | None = SCHEDULER,
    as_json: bool = JSON,
    **keywords: Any,
) -> None:
    """Price given plans and each scenario's best under every scenario, and find the least regret."""
    with _exit_on_error() as terminal:
        from zfl_geo.executors import open_executor
        from zfl_geo.files.crs import make_crs
        from zfl_geo.job import Job
        from zfl_geo.study.compare import compare_plans
        from zfl_geo.study.results.text.regret_summary import comparison_json, comparison_text

        job = Job(given(context), "compare")
        scenarios, plans = job.read_scenarios(), job.read_plans()
        with (
            open_executor(jobs if scheduler else job.jobs, scheduler) as executor,
            terminal.cancellable() as cancelled,
        ):
            table = compare_plans(
                scenarios, make_crs, plans, executor=executor, on_warning=terminal.warn, cancelled=cancelled
            )
            written = job.save_comparison(table)
    _finish(terminal, comparison_json(table) if as_json else comparison_text(table), written)


def _one_plan(verb: Literal["solve", "evaluate"], keywords: dict[str, Any], as_json: bool) -> None:
    with _exit_on_error() as terminal:
        from zfl_geo.files.crs import make_crs
        from zfl_geo.job import Job
        from zfl_geo.study.evaluate import evaluate_plan
        from zfl_geo.study.results.text.json_summary import summary_json
        from zfl_geo.study.results.text.summary import progress_text, summary_text
        from zfl_geo.study.run import run_study

        job = Job(keywords, verb)
        inputs, plans = job.read(), job.read_plans().values()
        run: Any = evaluate_plan if plans else run_study
        with terminal.cancellable() as cancelled:
            result = run(
                inputs,
                job.options,
                make_crs,
                *plans,
                on_progress=lambda step: terminal.progress(progress_text(step)),
                on_warning=terminal.warn,
                cancelled=cancelled,
            )
            written = job.save(result)
            with phase("Summing up"):
                summary = (
                    summary_json(result) | {"warnings": terminal.warnings}
                    if as_json
                    else summary_text(result)
                )
    _finish(terminal, summary, written)


def _contact(metavar: str, help: str) -> Any:
    return typer.Option(None, metavar=metavar, help=help, rich_help_panel="For QGIS's plugin repository")


@app.command(cls=_Command)
def qgis_plugin(
    out: Path | None = ZIP,
    overwrite: bool = typer.Option(False, "--overwrite", help="Replace the ZIP if it exists."),
    install: bool = typer.Option(False, "--install", help="Put it in your QGIS profile, ready to run."),
    profile: str | None = typer.Option(
        None, metavar="NAME", help="The profile to install in. Default: the one that QGIS opens."
    ),
    email: str | None = _contact("ADDRESS", "Where the publisher can be reached."),
    tracker: str | None = _contact("URL", "Where to report faults."),
    repository: str | None = _contact("URL", "Where the source is."),
    homepage: str | None = _contact("URL", "Where the manual is."),
) -> None:
    """Build the QGIS plugin, or install it."""
    messages = []
    with _exit_on_error() as terminal:
        from zfl_geo import plugin

        if out is None and not install:
            raise InputError("Give --out FILE.zip to build the plugin, or --install to put it in QGIS.")
        if profile is not None and not install:
            raise InputError("--profile says where to install the plugin, so it needs --install.")
        contact = plugin.Contact(email, tracker, repository, homepage)
        if out is None and contact != plugin.Contact():
            raise InputError("The contact details go into the ZIP, so they need --out.")
        terminal.show(Phase("Gathering the plugin"))
        if out is not None:
            messages.append(f"Wrote {plugin.build_zip(out, overwrite, contact)}")
            if missing := contact.missing_flags():
                messages.append(f"To upload it to QGIS's plugin repository, also give {', '.join(missing)}.")
        if install:
            messages.append(plugin.install(profile))
    typer.echo("\n".join(messages))


@contextmanager
def _exit_on_error() -> Iterator[Terminal]:
    terminal = Terminal()
    try:
        with terminal:
            yield terminal
    except ZflError as error:
        terminal.fail(str(error))
        raise typer.Exit(
            {NoPlanError: NO_PLAN, InternalError: OWN_FAULT}.get(type(error), BAD_INPUT)
        ) from None
    except MemoryError:
        terminal.fail("Memory ran out. Merge nearby customers, simplify the zones, or split the study.")
        raise typer.Exit(BAD_INPUT) from None
    except KeyboardInterrupt:
        terminal.fail("Interrupted.")
        raise typer.Exit(INTERRUPTED) from None


def _finish(terminal: Terminal, summary: str | dict[str, Any], written: list[Path]) -> None:
    from zfl_geo.study.wording import wrapped

    if isinstance(summary, str):
        typer.echo("\n".join(part for line in summary.split("\n") for part in wrapped(line, "  ")))
    else:
        typer.echo(json.dumps(summary, allow_nan=False))
    for path in written:
        terminal.say(f"Wrote {path}")
