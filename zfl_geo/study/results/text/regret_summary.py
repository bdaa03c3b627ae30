"""A comparison of plans in words, and as `--json` prints it."""

from typing import Any

from zfl_geo.study.results.regret import Pair, PlanName, RegretTable
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.shared_sites import SharedSites, shared_sites
from zfl_geo.study.results.text.json_summary import plan_json
from zfl_geo.study.results.text.money import money
from zfl_geo.study.wording import counted, fitted, format_number, listed, one_line

BROKEN = "*"  # marks the figure of a plan that breaks a rule


def value_name(result: Result) -> str:
    return "Total cost" if result.finding is None else result.finding.gauge.name


def value_text(pair: Pair) -> str:
    if (result := pair.result) is None:
        return "-"
    value = result.objective_value
    return (result.finding.gauge.write(value) if result.finding else money(result, value)) + BROKEN * bool(
        pair.faults
    )


def regret_text(table: RegretTable, regret: float | None) -> str:
    if regret is None:
        return "-"
    result = table.results[0]
    return money(result, regret) if result.finding is None else result.finding.gauge.write_gain(regret)


def headline(table: RegretTable) -> str:
    plan = table.least_regret
    name = {None: f"The plan '{plan.name}'", plan.name: f"The best plan for {plan.name}"}.get(plan.best_for)
    if len(table.scenarios) > 1:
        return one_line(f"{name} has the least regret")
    return one_line(f"{name or 'The plan that the search found'} does best")


def verdict(table: RegretTable) -> str:
    """What the plan with the least regret risks, beside the next."""
    plan = table.least_regret
    sentences = []
    if len(table.scenarios) > 1 and (worst := table.worst_regret(plan)) is not None:
        sentences.append(
            f"In no scenario does it fall short of the best plan by more than {regret_text(table, worst)}."
            if worst > 0
            else "No other plan does better in any scenario."
        )
    if broken := table.broken(plan):
        sentences.append(f"Every plan breaks a rule somewhere, and this one does so in {listed(broken)}.")
    elif others := sum(bool(table.broken(each)) for each in table.plans):
        verb = "does" if others == 1 else "do"
        sentences.append(f"It keeps every rule, which {counted(others, 'other plan')} {verb} not.")
    return " ".join(sentences)


def wanted_by_all(table: RegretTable) -> SharedSites | None:
    """None where there are not several scenarios, each with a best plan."""
    bests = table.bests
    if len(table.scenarios) < 2 or len(bests) < len(table.scenarios):
        return None
    # They are shown where the plan with the least regret has them, if that is one of these.
    return shared_sites(sorted(bests, key=lambda best: best is not _own_result(table, table.least_regret)))


def wanted_heading(shared: SharedSites) -> str:
    within = f", to within {shared.nearness}" if shared.nearness else ""
    return (
        f"Every scenario wants {counted(len(shared.rows), 'site')}{within}"
        if shared.rows
        else f"No site is wanted by every scenario{within}"
    )


def fault_lines(table: RegretTable) -> list[str]:
    where = len(table.scenarios) > 1
    return [
        one_line(f"{pair.plan.label}{f', under {pair.scenario}' * where}: {' '.join(pair.faults)}")
        for pair in table.pairs
        if pair.faults
    ]


def comparison_text(table: RegretTable) -> str:
    first = table.results[0]
    lines = [one_line(first.options.title), ""] if first.options.title else []
    lines.append(f"{headline(table)}. {verdict(table)}".strip())
    if len(table.scenarios) > 1:
        rows = [["Regret", *map(one_line, table.scenarios), "Worst"]]
        for plan in table.plans:
            cells = [
                regret_text(table, pair.regret) + BROKEN * bool(pair.faults) for pair in table.of_plan(plan)
            ]
            rows.append([one_line(plan.label), *cells, regret_text(table, table.worst_regret(plan))])
        lines += ["", *fitted(rows, left=[0])]
    for scenario in table.scenarios:
        heading = one_line(f"Under {scenario}") if len(table.scenarios) > 1 else "Plan"
        rows = [[heading, "New", value_name(first), "Regret", f"Mean {first.unit}", "Longest"]]
        rows += [_row(table, pair) for pair in table.under(scenario)]
        lines += ["", *fitted(rows, left=[0])]
    if (shared := wanted_by_all(table)) is not None:
        names = "; ".join(shared.result.facilities.columns["name"][shared.rows])
        lines += ["", f"{wanted_heading(shared)}{f': {names}' * bool(names)}."]
    if faults := fault_lines(table):
        lines += ["", *(f"{BROKEN} {fault}" for fault in faults)]
    return "\n".join(lines)


def comparison_json(table: RegretTable) -> dict[str, Any]:
    shared = wanted_by_all(table)
    sites = [] if shared is None else plan_json(shared.result)["facilities"]
    return {
        "least_regret": table.least_regret.name,
        "shared_sites": [sites[row] for row in shared.rows] if shared else [],
        "warnings": table.warnings,
        "plans": [
            {"plan": pair.plan.name, "scenario": pair.scenario, "given": pair.plan.best_for is None}
            | (plan_json(pair.result) if pair.result else {"total_cost": None, "facilities": []})
            | {"regret": pair.regret, "violations": pair.faults}
            for pair in table.pairs
        ],
    }


def _own_result(table: RegretTable, plan: PlanName) -> Result | None:
    return next((pair.result for pair in table.of_plan(plan) if pair.scenario == plan.best_for), None)


def _row(table: RegretTable, pair: Pair) -> list[str]:
    if (result := pair.result) is None:
        return [one_line(pair.plan.label), *"-----"]
    return [
        one_line(pair.plan.label),
        f"{result.new_count:,}",
        value_text(pair),
        regret_text(table, pair.regret),
        format_number(result.mean_distance),
        format_number(result.max_distance),
    ]
