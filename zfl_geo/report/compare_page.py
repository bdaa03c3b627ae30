"""The report of a comparison: the plan with the least regret, and how the others differ from it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from string import ascii_uppercase

import numpy as np

from zfl_geo.progress import phase
from zfl_geo.report import assets, record
from zfl_geo.report.columns import MISSING, TableColumn, number_column
from zfl_geo.report.number_formats import cost_writer, demand_writer, distance_writer
from zfl_geo.report.other_plans import SAME_SHARE, OtherPlans
from zfl_geo.report.overview import overview
from zfl_geo.report.places import positions
from zfl_geo.report.plan_page import plan_parts
from zfl_geo.study.results.regret import Pair, PlanName, RegretTable
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.shared_sites import has_twin
from zfl_geo.study.results.text import regret_summary as words


@dataclass(frozen=True)
class PlanTable:
    """It has a row for each plan."""

    heading: str
    hint: str
    columns: list[TableColumn]


@phase("Making the report")
def render_comparison_html(table: RegretTable, tiles: str | None = None) -> str:
    """The whole page. Its map shows the plan with the least regret, and every other plan's sites."""
    chosen, has_scenarios = table.least_regret, len(table.scenarios) > 1
    shown = {plan: pair for plan in table.plans if (pair := _at_home(table, plan))}
    if chosen not in shown:
        chosen = next(iter(shown))
    result, scenario = shown[chosen].result, shown[chosen].scenario
    assert result is not None
    letters = {plan: _letter(row) for row, plan in enumerate(table.plans)}
    others = [
        (letters[plan], plan.label, pair.result)
        for plan, pair in shown.items()
        if plan != chosen and pair.result
    ]
    shared = words.wanted_by_all(table)
    eyebrow = f"Plan {letters[chosen]}: {chosen.label}" + f", under {scenario}" * (
        scenario != chosen.best_for and has_scenarios
    )
    return assets.render(
        "compare.html",
        **plan_parts(result, tiles, OtherPlans(others, shared)),
        title=words.headline(table),
        verdict=words.verdict(table),
        plans=[(letters[plan], plan.label, plan == chosen) for plan in table.plans],
        first_table=_regrets(table) if has_scenarios else _figures(table, scenario, result),
        more_tables=[_figures(table, each, result) for each in table.scenarios if has_scenarios],
        shared_heading=shared and words.wanted_heading(shared),
        shared_sites=[] if shared is None else _named(shared.result, shared.rows),
        faults=words.fault_lines(table),
        overview=replace(overview(result), eyebrow=eyebrow),
        facilities_title="Facilities of that plan",
        warnings=table.warnings,
        record={
            "Inputs": record.input_entries(result),
            "Options": record.option_entries(result),
            **({"Scenarios": record.scenario_entries(_one_each(table))} if has_scenarios else {}),
            "Run": record.version_entries(result),
        },
    )


def _letter(row: int) -> str:
    return (_letter(row // 26 - 1) if row >= 26 else "") + ascii_uppercase[row % 26]


def _at_home(table: RegretTable, plan: PlanName) -> Pair | None:
    """The plan under its own scenario, or else under the first that prices it."""
    priced = [pair for pair in table.of_plan(plan) if pair.result is not None]
    return min(priced, key=lambda pair: pair.scenario != plan.best_for, default=None)


def _one_each(table: RegretTable) -> dict[str, Result]:
    return {pair.scenario: pair.result for pair in table.pairs if pair.result is not None}


def _named(result: Result, rows: list[int]) -> list[tuple[str, str]]:
    names, places = result.facilities.columns["name"], positions(result, result.facilities)
    return [(names[row], places[row]) for row in rows]


def _regrets(table: RegretTable) -> PlanTable:
    worst = np.array([table.worst_regret(plan) for plan in table.plans], dtype=float)
    name = words.value_name(table.results[0]).lower()
    hint = (
        f"A plan's regret is how much worse its {name} is than the best plan's, if that scenario comes true."
    )
    return PlanTable(
        "Regret",
        hint + _legend(table.pairs),
        [
            *(_regret_column(table, scenario, scenario) for scenario in table.scenarios),
            number_column("Worst", worst, lambda regret: words.regret_text(table, regret)),
        ],
    )


def _regret_column(table: RegretTable, scenario: str, label: str) -> TableColumn:
    pairs = table.under(scenario)
    texts = [words.regret_text(table, pair.regret) + words.BROKEN * bool(pair.faults) for pair in pairs]
    return TableColumn(label, texts, [pair.regret or 0.0 for pair in pairs])


def _figures(table: RegretTable, scenario: str, chosen: Result) -> PlanTable:
    pairs, distance = table.under(scenario), distance_writer(chosen)
    results = [pair.result for pair in pairs if pair.result is not None]

    def column(
        label: str, read: Callable[[Result], float], write: Callable[[float], str] = "{:,.0f}".format
    ) -> TableColumn:
        return number_column(
            label, np.array([pair.result and read(pair.result) for pair in pairs], dtype=float), write
        )

    def cost(part: str) -> TableColumn:
        return column(
            f"{part.capitalize()} cost", lambda each: getattr(each, f"{part}_cost"), cost_writer(chosen)
        )

    def elsewhere(each: Result) -> float:
        return float((~has_twin(each, chosen, SAME_SHARE) & ~each.facilities.columns["existing"]).sum())

    value = column(words.value_name(chosen), lambda each: each.objective_value)
    parts = dict.fromkeys(
        part for each in results for part in each.cost_parts if each.is_priced or part != "transport"
    )
    columns = [
        replace(value, texts=[words.value_text(pair) if pair.result else MISSING for pair in pairs]),
        _regret_column(table, scenario, "Regret"),
        column("New sites", lambda each: each.new_count),
        column("Not in the ticked plan", elsewhere),
        *[column("Closed", lambda each: each.change.closed if each.change else 0)]
        * any(each.change for each in results),
        *(cost(part) for part in parts if any(getattr(each, f"{part}_cost") for each in results)),
        column(f"Mean {chosen.trip_measure} ({chosen.unit})", lambda each: each.mean_distance, distance),
        column(f"Longest ({chosen.unit})", lambda each: each.max_distance, distance),
    ]
    if any(each.unserved_demand for each in results):
        columns.append(column("Demand not served", lambda each: each.unserved_demand, demand_writer(chosen)))
    heading = f"Under {scenario}" if len(table.scenarios) > 1 else "Side by side"
    return PlanTable(heading, _legend(pairs).strip(), columns)


def _legend(pairs: list[Pair]) -> str:
    return f" {words.BROKEN} The plan breaks a rule there, which may flatter it." * any(
        pair.faults for pair in pairs
    )
