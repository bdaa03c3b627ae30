"""Each tool's run, stage by stage."""

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingFeedback

from zfl_geo import report
from zfl_geo.errors import InputError
from zfl_geo.progress import cancellable, phase, watching
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import SweepRun, sweep_table
from zfl_geo.study.results.text.money import money
from zfl_geo.study.results.text.skipped import skipped_in_sweep, skipped_sentence
from zfl_geo.study.results.text.summary import summary_text
from zfl_geo.study.results.text.sweep_summary import sweep_text
from zfl_geo.study.run import run_study
from zfl_geo.study.sweep import run_sweep
from zfl_geo.study.sweep_axis import choose_axis
from zfl_geo.study.wording import counted
from zfl_geo.styles import layer_style, times_style

from ..outputs import OUTPUT_LAYERS, OUTPUT_NUMBERS, TIMES
from ..values import Values
from .crs import crs_factory
from .destinations import check_destinations, report_path
from .log import Cancelled, Log
from .reading import read_inputs
from .sources import Sources
from .styling import style_when_loaded
from .times import times_path, write_times
from .writing import write_report, write_table

Outputs = dict[str, Any]


def run_tool(values: Values, sources: Sources, feedback: QgsProcessingFeedback) -> Outputs:
    job = _sweep if values.tool.name() == "sweep" else _locate
    log = Log(feedback, values.tool)
    try:
        with watching(log.phase), cancellable(log.should_stop):
            outputs = job(values, sources, log)
    except Cancelled:  # Processing throws away the outputs of a cancelled run
        log.warn("Cancelled. To keep the best plan so far, press “Stop and keep”, or give --time-limit.")
        return {}
    feedback.setProgress(100)
    return outputs


def _locate(values: Values, sources: Sources, log: Log) -> Outputs:
    options = values.options()
    check_destinations(values, [layer.key for layer in OUTPUT_LAYERS])
    (page, tiles), times = _checked_report(values), times_path(values, sources)
    inputs = read_inputs(sources, values, log)

    log.solving()
    result = run_study(
        inputs,
        options,
        crs_factory(values),
        on_progress=log.step,
        on_warning=log.warn,
        cancelled=log.should_stop,
        compiled=False,
    )

    log.solving(1.0)
    outputs = _write_layers(values, result, times, log)
    if page is not None:
        outputs["REPORT"] = write_report(page, report.render_html(result, tiles), log.warn)
    log.show(summary_text(result))
    if sentence := skipped_sentence(result):
        log.warn(sentence)
    return outputs | {
        key: getattr(result, key.lower()) for key in OUTPUT_NUMBERS if values.tool.outputDefinition(key)
    }


def _sweep(values: Values, sources: Sources, log: Log) -> Outputs:
    options, rates = values.options(without=["rate"]), values.numbers("RATE")
    check_destinations(values, ["TABLE"])
    page, tiles = _checked_report(values)
    inputs = read_inputs(sources, values, log)
    finished = []

    def on_run(run: SweepRun) -> None:
        finished.append(run)
        log.scenario(run, len(finished), len(choose_axis(options, [])[1]) * max(len(set(rates)), 1))

    log.solving()
    runs = run_sweep(
        inputs,
        options,
        rates,
        crs_factory(values),
        on_run=on_run,
        on_warning=log.warn,
        cancelled=log.should_stop,
        compiled=False,
    )

    if not runs:
        raise InputError("The sweep was stopped before its first run.")
    if log.should_stop():
        log.warn("The sweep was stopped, so it shows only the runs that had begun.")
    outputs = {}
    if table := write_table(values, "TABLE", sweep_table(runs), None, log):
        outputs["TABLE"] = table
    if page is not None:
        outputs["REPORT"] = write_report(page, report.render_sweep_html(runs, tiles), log.warn)
    log.show(sweep_text(runs))
    for sentence in skipped_in_sweep(runs):
        log.warn(sentence)
    return outputs


def _checked_report(values: Values) -> tuple[Path | None, str | None]:
    """The report's path and basemap, checked first so that a slip in either does not cost a solve."""
    tiles = values.text("TILES")
    report.check_tiles(tiles)
    return report_path(values), tiles


@phase("Writing the layers")
def _write_layers(values: Values, result: Result, times: Path | None, log: Log) -> Outputs:
    outputs, styles = {}, {}
    for layer in OUTPUT_LAYERS:
        if values.destination(layer.key) is None:  # some take a search to build
            continue
        table, crs = result.layer(layer.table), result.wgs84 if layer.table == "zones" else result.crs
        if table is not None and (destination := write_table(values, layer.key, table, crs, log)):
            outputs[layer.key] = destination
            styles[destination] = "" if table.geometry is None else layer_style(layer.table, result)
    if times is not None and result.times is not None:
        outputs[TIMES] = write_times(times, result.times, log.warn)
        styles[outputs[TIMES]] = times_style(result)
    is_hiding = result.customers_hide_times and bool(outputs.keys() & {"TIME_BANDS", TIMES})
    unticked = [outputs.get(key) for key in ("CUSTOMERS_OUT", "ALLOCATIONS") if is_hiding]
    style_when_loaded(values.context, _plan_name(result), styles, unticked)
    return outputs


def _plan_name(result: Result) -> str:
    if result.finding is not None:
        return result.finding.headline.removesuffix(".")
    facilities = counted(len(result.facilities.columns["fac_id"]), "facility")
    return f"{result.options.title or 'Plan'}: {facilities}, cost {money(result, result.total_cost)}"
