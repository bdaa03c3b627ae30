"""The end of a page: the inputs, options and versions that repeat the run."""

import json
from dataclasses import dataclass
from typing import Any

from zfl_geo.declaration import flag
from zfl_geo.options import DECLARATIONS
from zfl_geo.report.number_formats import cost_writer
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.summary import STOP_REASONS

# These decide every plan, so they are listed even at their defaults. Other options are listed when set.
ALWAYS_LISTED = ("facilities", "rate", "metric", "method", "seed")


@dataclass(frozen=True)
class Entry:
    label: str
    value: str
    flag: str = ""


def input_entries(result: Result) -> list[Entry]:
    return [
        *(
            Entry(role.replace("_", " ").capitalize(), name, flag(role))
            for role, names in result.inputs.items()
            for name in names
        ),
        *(Entry(f"{each.title} read", each.text) for each in result.readings),
        *(Entry("Read with", value, flag(name)) for name, value in result.read_with.items()),
        *([Entry("CRS", result.crs.name if result.crs else "none: a plain plane")] if result.has_map else []),
        *([Entry("Solved in", result.working_crs)] if result.working_crs else []),
    ]


def option_entries(result: Result, **instead: str) -> list[Entry]:
    """`instead` replaces the values that a sweep varies."""
    options = result.options
    listed = {*ALWAYS_LISTED, *options.changed()}
    if result.crs is not None and result.unit == options.unit:
        listed.add("unit")
    if result.travel.name != options.metric:
        listed.remove("metric")
    if not result.is_priced:
        listed.remove("rate")
    if options.method == "certified":
        listed.add("gap")
    return [
        Entry(declaration.label, instead.get(name) or exactly(getattr(options, name)), flag(name))
        for name, declaration in DECLARATIONS.items()
        if name in listed
    ]


def scenario_entries(results: dict[str, Result]) -> list[Entry]:
    """For each scenario, what is not the same in all."""
    said = {
        name: {entry.flag: entry.value for entry in (*input_entries(result), *option_entries(result))}
        for name, result in results.items()
    }
    flags = dict.fromkeys(each for own in said.values() for each in own if each not in ("", "--plan"))
    varied = [each for each in flags if len({own.get(each) for own in said.values()}) > 1]
    return [
        Entry(name, "; ".join(f"{each} {own[each]}" for each in varied if each in own) or "the defaults")
        for name, own in said.items()
    ]


def search_entries(result: Result) -> list[Entry]:
    bound = "none proven" if result.lower_bound is None else cost_writer(result)(result.lower_bound)
    proof = Entry("Lower bound", bound)
    if result.finding is not None and result.objective_bound is not None:
        proof = Entry("Proven limit", result.finding.gauge.write_bound(result.objective_bound))
    return [
        proof,
        Entry("Stopped because", STOP_REASONS[result.stop_reason]),
        Entry("Solving time", f"{result.seconds:.1f} s"),
    ]


def version_entries(result: Result) -> list[Entry]:
    run = result.run.columns
    versions = {"zfl-geo": run["version"][0], **json.loads(run["libraries"][0])}
    return [Entry(name, version) for name, version in versions.items()]


def exactly(value: Any) -> str:
    """An option's value, unrounded, as it would be typed."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return "; ".join(map(str, value))
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
