"""Where to build, and where else: each site as the page names it."""

from dataclasses import dataclass
from typing import Any

import shapely

from zfl_geo.study.inputs.capacities import is_capacitated
from zfl_geo.study.results.layers.table import Table
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.money import money
from zfl_geo.study.results.text.reasons import UNDER_CAPACITY, extra_text, runner_up_heading, runner_up_names
from zfl_geo.study.results.text.shown_coordinates import shown_coordinates


@dataclass(frozen=True)
class RunnerUp:
    name: str
    extra: str
    position: str  # empty where there are no coordinates
    point: list[float]  # in the result's CRS


@dataclass(frozen=True)
class WhereElse:
    hint: str
    rows: list[tuple[int, str, list[RunnerUp]]]  # each facility's row, its name and its runner-ups


def position_label(result: Result) -> str:
    return "x, y" if result.crs is None else "Lat, lon"


def positions(result: Result, sites: Table) -> list[str]:
    """As text that can be pasted into a web map."""
    if sites.geometry is None:
        return [""] * len(sites.columns["fac_id"])
    points = shown_coordinates(result, sites.geometry, lonlat=True)
    return [", ".join(point if result.crs is None else point[::-1]) for point in points]


def has_names(result: Result) -> bool:
    fields = result.facilities.columns
    return any(name != f"Facility {number}" for number, name in enumerate(fields["name"], 1))


def runner_ups(result: Result) -> list[list[RunnerUp]]:
    """Of each facility."""
    table = result.what_if.alternatives()
    found: list[list[RunnerUp]] = [[] for _ in result.facilities.columns["fac_id"]]
    points: Any = [] if table.geometry is None else shapely.get_coordinates(table.geometry).tolist()
    names, texts = runner_up_names(result, table), positions(result, table)
    for row, facility in enumerate(table.columns["fac_id"].tolist()):
        extra = extra_text(result, table.columns["extra_cost"][row])
        found[facility - 1].append(RunnerUp(names[row], extra, texts[row], points and points[row]))
    return found


def leeway_label(result: Result) -> str:
    if not result.is_priced:
        return "Could move here and do as well"
    return f"Could move here for at most {money(result, result.what_if.allowance)} more"


def where_else(result: Result) -> WhereElse | None:
    names = result.facilities.columns["name"]
    rows = [(row, names[row], sites) for row, sites in enumerate(runner_ups(result)) if sites]
    hint = f"{runner_up_heading(result)}. Each moves one facility, and keeps the others."
    if is_capacitated(result.options):
        hint += f" {UNDER_CAPACITY}"
    return WhereElse(hint, rows) if rows else None
