"""What is said of each facility, in the table and in its panel on the map."""

from functools import partial
from typing import Any

import numpy as np

from zfl_geo.arrays import Column
from zfl_geo.declaration import LARGEST_NUMBER
from zfl_geo.report.columns import MISSING, TableColumn, number_column, with_meters
from zfl_geo.report.competitor_data import competitor_columns
from zfl_geo.report.number_formats import demand_writer, distance_writer, three_figures_of
from zfl_geo.report.places import has_names, position_label, positions
from zfl_geo.report.supply_data import source_columns
from zfl_geo.study.results.facilities.colours import PALETTE
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.money import period_text
from zfl_geo.study.results.text.reasons import saving_text
from zfl_geo.study.results.text.size_mix import named_sizes
from zfl_geo.study.results.text.summary import origin_labels
from zfl_geo.study.wording import format_cost, one_line

DARK_INK = "#10161e"


def facility_columns(result: Result) -> list[TableColumn]:
    return [
        *_identity(result),
        *_load(result),
        *_distances(result),
        *_costs(result),
        *_savings(result),
        *_position(result),
    ]


def side_tables(result: Result) -> list[tuple[str, str, list[TableColumn]]]:
    """The anchor, heading and columns of each table that follows the facilities'."""
    tables = [
        ("closed", "Sites to close", closed_columns(result)),
        ("sources", "Sources", source_columns(result)),
        ("competitors", "Competitors", competitor_columns(result)),
    ]
    return [table for table in tables if table[2]]


def closed_columns(result: Result) -> list[TableColumn]:
    """What is said of each site that closes. Empty where none does."""
    if result.closed is None or not len(result.closed.columns["name"]):
        return []
    fields, write = result.closed.columns, partial(format_cost, total=result.total_cost)
    costs = {"running": ("Running cost saved", "run_cost"), "closing": ("Closing cost", "close_cost")}
    return [
        TableColumn("Name", fields["name"].tolist()),
        number_column("Demand today", fields["demand"], demand_writer(result)),
        *(
            number_column(label, fields[name], write)
            for part, (label, name) in costs.items()
            if part in result.cost_parts
        ),
    ]


def facility_hint(result: Result) -> str:
    """What the table's bare numbers mean."""
    currency = one_line(result.options.currency or "")
    terms = " ".join(filter(None, [currency and f"in {currency}", period_text(result)]))
    saving = "A facility's saving is how much the total would rise without it." if _savings(result) else ""
    if saving and result.change and result.change.kept:
        saving += " For a site that stays, that is what closing it would cost."
    if "adds" in result.facilities.columns:
        saving = "What a new facility adds is the demand that today's sites do not reach."
    return f"Costs are {terms}. {saving}" if terms else saving


def badges(result: Result, count: int | None = None) -> list[dict[str, Any]]:
    """The numbered discs of the plan's facilities, or of `count` in a step of the search."""
    fields = result.facilities.columns
    colours, existing = fields["colour"].tolist() or PALETTE, int(fields["existing"].sum())
    return [
        {
            "id": row + 1,
            "existing": row < existing,
            "colour": (colour := colours[row % len(colours)]),
            "ink": _ink_on(colour),
        }
        for row in range(len(fields["fac_id"]) if count is None else count)
    ]


def _ink_on(colour: str) -> str:
    """Dark text or white, whichever has more contrast by WCAG's measure."""
    own = _luminance(colour) + 0.05
    return DARK_INK if own / (_luminance(DARK_INK) + 0.05) > 1.05 / own else "#ffffff"


def _luminance(colour: str) -> float:
    parts = np.array(list(bytes.fromhex(colour[1:]))) / 255
    linear = np.where(parts <= 0.04045, parts / 12.92, ((parts + 0.055) / 1.055) ** 2.4)
    return float(linear @ (0.2126, 0.7152, 0.0722))


def _identity(result: Result) -> list[TableColumn]:
    fields = result.facilities.columns
    columns = [TableColumn("Name", fields["name"].tolist())] if has_names(result) else []
    if fields["existing"].any():
        columns.append(TableColumn("Status", ["Existing" if old else "New" for old in fields["existing"]]))
    has_ids = result.options.candidate_id or result.options.existing_id
    if has_ids and "site_id" in fields and (fields["site_id"] != fields["name"]).any():
        columns.append(_text_column("Site", fields["site_id"]))
    if result.zones is not None:
        columns.append(_text_column("Zone", fields["zone_id"]))
    if "size" in fields:
        columns.append(_text_column("Size", np.array(named_sizes(result, fields["size"]))))
    return columns


def _load(result: Result) -> list[TableColumn]:
    fields, write = result.facilities.columns, demand_writer(result)
    demand = fields["demand"]
    # A customer whose demand is split counts at each of its facilities, but once overall.
    served = np.isfinite(result.customers.columns["distance"]).sum()
    columns = (
        [number_column("Adds", fields["adds"], write, np.nansum(fields["adds"]))] if "adds" in fields else []
    )
    if not result.counts_people:
        columns.append(number_column("Customers", fields["n_cust"], "{:,.0f}".format, served))
    demand_column = number_column("People" if result.counts_people else "Demand", demand, write, demand.sum())
    if "capacity" not in fields:
        labels = origin_labels(result).items()
        origins = [
            number_column(label, fields[name], write, np.nansum(fields[name])) for name, label in labels
        ]
        return [*columns, with_meters(demand_column, demand.max(initial=0)), *origins]
    capacity = fields["capacity"].sum()  # NaN if any is unlimited
    limited = capacity > 0
    load = fields.get("load", demand)
    used = number_column("Used", fields["util"], "{:.0%}".format, load.sum() / capacity if limited else None)
    columns.append(demand_column)
    if "load" in fields:
        write = three_figures_of(load.max(initial=0))
        columns.append(number_column("Load", load, write, load.sum()))
    return [
        *columns,
        number_column("Capacity", fields["capacity"], write, capacity if limited else None),
        with_meters(used, 1),
    ]


def _distances(result: Result) -> list[TableColumn]:
    fields, write = result.facilities.columns, distance_writer(result)
    mean = f"Mean {result.trip_measure} ({result.unit})"
    longest = number_column(f"Longest ({result.unit})", fields["max_dist"], write, result.max_distance)
    # Against competitors, a little of even the farthest customer comes.
    return [
        number_column(mean, fields["mean_dist"], write, result.mean_distance),
        *[longest] * (not result.competitors),
    ]


def _costs(result: Result) -> list[TableColumn]:
    fields, write = result.facilities.columns, partial(format_cost, total=result.total_cost)
    total = "Total cost" if result.cost_parts.keys().isdisjoint(("unserved", "closing")) else "Together"
    labels = {"fixed_cost": "Fixed cost", "run_cost": "Running cost", "inb_cost": "Inbound cost"}
    labels |= {"hand_cost": "Handling cost", "trans_cost": "Transport cost"}
    labels = {name: label for name, label in labels.items() if name in fields} | {"total_cost": total}
    if not result.is_priced:  # transport is at a rate that nobody gave
        labels = {
            name: labels[name] for name in ("fixed_cost", "run_cost") if name in fields and fields[name].any()
        }
    return [number_column(label, fields[name], write, fields[name].sum()) for name, label in labels.items()]


def _savings(result: Result) -> list[TableColumn]:
    savings = result.what_if.savings
    texts = [saving_text(result, saving) or MISSING for saving in savings.tolist()]
    sortable = np.nan_to_num(savings, nan=-LARGEST_NUMBER, posinf=LARGEST_NUMBER).tolist()
    return [] if np.isnan(savings).all() else [TableColumn("Saving", texts, sortable)]


def _position(result: Result) -> list[TableColumn]:
    if result.facilities.geometry is None:
        return []
    return [TableColumn(position_label(result), positions(result, result.facilities))]


def _text_column(label: str, values: Column) -> TableColumn:
    return TableColumn(label, [MISSING if value is None else str(value) for value in values])
