"""A result in words."""

import math
from decimal import ROUND_CEILING, Context, Decimal
from functools import partial

import numpy as np

from zfl_geo.solver.solution import Step
from zfl_geo.study.inputs.capacities import limits_loads
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.against_best import against_best, no_land_note
from zfl_geo.study.results.text.changes import change_lines, customers_sentence
from zfl_geo.study.results.text.money import money, period_text
from zfl_geo.study.results.text.people import everyone
from zfl_geo.study.results.text.reasons import (
    UNDER_CAPACITY,
    extra_text,
    land_blind_sentence,
    runner_up_heading,
    runner_up_names,
    saving_sentence,
    saving_text,
)
from zfl_geo.study.results.text.shown_coordinates import shown_coordinates
from zfl_geo.study.results.text.size_mix import named_sizes, size_mix
from zfl_geo.study.results.text.skipped import skipped_sentence
from zfl_geo.study.results.time_margin import margin_text
from zfl_geo.study.wording import aligned, counted, fitted, format_cost, format_number, one_line, wrapped

FACILITIES_SHOWN = 20  # more would push the totals off a terminal's screen
COMPETITORS_SHOWN = 8
LONGEST_NAME = 30
SMALLEST_PERCENTAGE = Decimal("0.001")

STOP_REASONS = {
    "gap": "the target gap was proven",
    "stalled": "progress ended",
    "converged": "the method ran its course",
    "time_limit": "the time limit was reached",
    "cancelled": "it was cancelled; this is the best plan so far",
}


def gap_percentage(gap: float) -> str:
    """Rounded up, since it is a promise: to two decimals, or to one figure where that is finer."""
    percentage = max(Decimal(f"{gap * 100:.12f}"), SMALLEST_PERCENTAGE)
    if percentage < Decimal("0.01"):
        return f"{Context(prec=1, rounding=ROUND_CEILING).plus(percentage).normalize():f}%"
    return f"{percentage.quantize(Decimal('0.01'), ROUND_CEILING).normalize():f}%"


def gap_sentence(result: Result) -> str:
    if result.is_given:
        return against_best(result)
    if result.finding is not None:
        return result.finding.proof
    if result.gap is None:
        return "No bound is proven, so a cheaper plan may exist."
    if result.gap == 0:
        return "No plan can be cheaper."
    return f"No plan can be more than {gap_percentage(result.gap)} cheaper."


def progress_text(step: Step) -> str:
    if not math.isfinite(step.total_cost):
        return f"Round {step.iteration}: no plan meets the limits yet"
    facilities = counted(len(step.facilities), "facility")
    if step.objective_value is not None and step.objective_bound is not None:
        value, bound = step.objective_value, step.objective_bound
        gap = gap_percentage(abs(value - bound) / (max(value, bound) or 1))
        return f"Round {step.iteration}: {facilities}, objective {format_number(value)}, gap {gap}"
    text = f"Round {step.iteration}: cost {format_number(step.total_cost)} with {facilities}"
    if step.lower_bound is None or step.total_cost <= 0:
        return text
    return f"{text}, gap {gap_percentage(1 - step.lower_bound / step.total_cost)}"


def summary_text(result: Result) -> str:
    options, unit = result.options, result.unit
    existing = int(result.facilities.columns["existing"].sum())
    count = len(result.facilities.columns["existing"])
    # First, since these have a claim on the time before the land-blind plan.
    tables = (
        [
            "",
            *_facility_lines(result),
            *_source_lines(result),
            *_competitor_lines(result),
            *_runner_up_lines(result),
        ]
        if count
        else []
    )
    of_which = f" ({count - existing:,} new, {existing:,} existing)" if existing else ""
    weight = ", weight 1 each" if options.weight is None else f", weighted by {options.weight!r}"
    weight *= not result.counts_people
    costs = [(f"{name.capitalize()} cost", cost) for name, cost in result.cost_parts.items()]
    costs.append(("Total cost", result.total_cost))

    if not result.is_priced:
        costs = [(label, cost) for label, cost in costs[:-1] if cost and label != "Transport cost"]
    totals = aligned([(label, money(result, cost)) for label, cost in costs], left=[0])
    totals[-1:] = [f"{line} {period_text(result)}".rstrip() for line in totals[-1:]]
    proof = [*([result.finding.headline] if result.finding else []), gap_sentence(result)]
    if "existing" in result.inputs and not result.is_today:
        proof += filter(None, [saving_sentence(result), customers_sentence(result)])
    proof += [text for _, text in (result.finding.remarks if result.finding else ())]
    proof += filter(None, [no_land_note(result)])
    if result.time_margin:
        proof.append(margin_text(result.time_margin))

    lines = [
        *([one_line(options.title), ""] if options.title else []),
        f"{counted(count, 'facility')}{of_which} for {everyone(result)}{weight}.",
        *change_lines(result),
        *_violation_lines(result),
        *([f"Sizes to build: {mix}."] if (mix := size_mix(result)) else []),
        "",
        *([*proof, *([""] if totals else []), *totals] if result.finding else [*totals, "", *proof]),
    ]
    if options.unserved_cost is not None:
        demand = result.customer_weights.sum()
        lines.append(f"Unserved demand: {format_number(result.unserved_demand)} of {format_number(demand)}.")
    lines += filter(None, [land_blind_sentence(result)])
    lines.append(
        f"Distance ({result.travel.name}): mean {format_number(result.mean_distance)} {unit}, "
        f"longest {format_number(result.max_distance)} {unit}."
    )
    lines += result.travel.notes
    if result.crs is None and "matrix" not in result.inputs:
        lines.append("No layer has a CRS, so this is a plain plane in the data's own units.")
    stop = STOP_REASONS.get(result.stop_reason, result.stop_reason)
    lines.append(f"The {options.method} method stopped after {result.seconds:.1f} s: {stop}.")
    lines += filter(None, [skipped_sentence(result)])
    return "\n".join([*lines, "", *reading_lines(result), *tables])


def _violation_lines(result: Result) -> list[str]:
    if not result.violations:
        return ["It keeps every rule of the study."] * result.is_given
    return [
        "",
        "It breaks these rules, and is priced all the same:",
        *(f"- {one_line(each)}" for each in result.violations),
    ]


def reading_lines(result: Result) -> list[str]:
    return [f"{each.title} from {each.layer}: {each.text}." for each in result.readings]


def _facility_lines(result: Result) -> list[str]:
    table = result.facilities
    rows = result.new_first[:FACILITIES_SHOWN]
    columns = {name: column[rows].tolist() for name, column in table.columns.items()}
    points = [] if table.geometry is None else shown_coordinates(result, table.geometry[rows])
    has_site_ids = result.options.candidate_id or result.options.existing_id or "matrix" in result.inputs
    savings = result.what_if.savings[rows].tolist()
    amount = "{:,.0f}".format if result.counts_people else format_number
    shown = {
        "Facility": [
            f"{number} (existing)" if existing else str(number)
            for number, existing in zip(columns["fac_id"], columns["existing"], strict=True)
        ],
        "Name": [
            "-" if name == f"Facility {number}" else _shortened(name)
            for number, name in zip(columns["fac_id"], columns["name"], strict=True)
        ],
        "Site": ["-" if site is None else str(site) for site in columns.get("site_id", []) if has_site_ids],
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "Zone": ["-" if zone is None else str(zone) for zone in columns["zone_id"]],
        "Size": [name or "-" for name in named_sizes(result, columns.get("size", []))],
        "Adds": ["-" if math.isnan(added) else amount(added) for added in columns.get("adds", [])],
        "Customers": [f"{count:,}" for count in columns["n_cust"] if not result.counts_people],
        "People" if result.counts_people else "Demand": [amount(demand) for demand in columns["demand"]],
        **{
            label: ["-" if math.isnan(part) else format_number(part) for part in columns[name]]
            for name, label in origin_labels(result).items()
        },
        "Fixed": [format_cost(cost, result.total_cost) for cost in columns["fixed_cost"]],
        "Running": [format_cost(cost, result.total_cost) for cost in columns.get("run_cost", [])],
        "Inbound": [format_cost(cost, result.total_cost) for cost in columns.get("inb_cost", [])],
        "Handling": [format_cost(cost, result.total_cost) for cost in columns.get("hand_cost", [])],
        "Transport": [format_cost(cost, result.total_cost) for cost in columns["trans_cost"]],
        "Saving": [saving_text(result, saving) or "-" for saving in savings],
    }
    if not result.is_priced:
        del shown["Transport"]
        shown["Fixed"] *= bool(result.fixed_cost)
    if shown["Site"] == shown["Name"]:
        del shown["Site"]
    shown = {heading: cells for heading, cells in shown.items() if set(cells) - {"-"}}
    if "util" in columns:
        shown["Used"] = ["-" if math.isnan(used) else f"{used:.0%}" for used in columns["util"]]
    lines = fitted([list(shown), *zip(*shown.values(), strict=True)], left=[1] * ("Name" in shown))
    hidden = len(result.facilities.columns["fac_id"]) - FACILITIES_SHOWN
    return [*lines, f"  and {hidden:,} more"] if hidden > 0 else lines


def _source_lines(result: Result) -> list[str]:
    if result.sources is None:
        return []
    fields, rows = result.sources.columns, [["Source", "Supplies", "Capacity", "Inbound"]]
    for row in np.argsort(-fields["demand"], kind="stable")[:FACILITIES_SHOWN]:
        limit = "-" if math.isnan(fields["capacity"][row]) else format_number(fields["capacity"][row])
        cost = format_cost(fields["cost"][row], result.total_cost)
        rows.append([_shortened(fields["name"][row]), format_number(fields["demand"][row]), limit, cost])
    hidden = len(fields["name"]) - FACILITIES_SHOWN
    return ["", *aligned(rows, left=[0]), *[f"  and {hidden:,} more"] * (hidden > 0)]


def origin_labels(result: Result) -> dict[str, str]:
    """Under market share, the fields that say where the new facilities' demand comes from."""
    labels = {"from_comp": "From competitors", "from_own": "From our own", "from_none": "Newly reached"}
    fields = result.facilities.columns
    return {name: label for name, label in labels.items() if name in fields and (fields[name] > 0).any()}


def _competitor_lines(result: Result) -> list[str]:
    """Those who lose most."""
    if result.competitors is None:
        return []
    fields, rows = result.competitors.columns, [["Competitor", "Before", "After", "Lost"]]
    write = partial(format_cost, total=result.customer_weights.sum())
    for row in np.argsort(-fields["lost"], kind="stable")[:COMPETITORS_SHOWN]:
        amounts = (write(fields[name][row]) for name in ("was_demand", "demand", "lost"))
        rows.append([_shortened(fields["name"][row]), *amounts])
    hidden = len(fields["name"]) - COMPETITORS_SHOWN
    return ["", *aligned(rows, left=[0]), *[f"  and {hidden:,} more"] * (hidden > 0)]


def _runner_up_lines(result: Result) -> list[str]:
    alternatives = result.what_if.alternatives(FACILITIES_SHOWN)
    fields = alternatives.columns
    rows: dict[int, list[str]] = {}
    names = runner_up_names(result, alternatives)
    for facility, name, extra in zip(fields["fac_id"].tolist(), names, fields["extra_cost"], strict=True):
        # A no-break space keeps a site's name with its cost.
        rows.setdefault(facility, []).append(
            f"{_shortened(name)} {extra_text(result, extra)}".strip().replace(" ", "\xa0")
        )
    if not rows:
        return []
    lines, width = ["", f"{runner_up_heading(result)}:"], len(str(max(rows)))
    for facility, sites in rows.items():
        lines += wrapped(f"  {facility:>{width}}  {'; '.join(sites)}", " " * (width + 4))
    return [line.replace("\xa0", " ") for line in lines] + [UNDER_CAPACITY] * limits_loads(result.options)


def _shortened(name: str) -> str:
    """From the middle, since the end often tells two apart."""
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 13]}…{name[-12:]}"
