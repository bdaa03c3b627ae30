"""What is said of each facility, in the table and in its pop-up."""

from typing import Any

import numpy as np

from zfl_geo.arrays import Column
from zfl_geo.report.columns import MISSING, TableColumn, number_column, with_meters
from zfl_geo.report.number_formats import cost_writer, demand_writer, distance_writer
from zfl_geo.study.results.colours import PALETTE
from zfl_geo.study.results.result import Result


def facility_columns(result: Result) -> list[TableColumn]:
    return [*_identity(result), *_load(result), *_distances(result), *_costs(result)]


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
    """Dark text on a light colour, and white on a dark one."""
    brightness = np.dot(list(bytes.fromhex(colour[1:])), (0.299, 0.587, 0.114))
    return "#10161e" if brightness > 140 else "#ffffff"


def _identity(result: Result) -> list[TableColumn]:
    fields = result.facilities.columns
    columns = []
    if fields["existing"].any():
        columns.append(TableColumn("Status", ["Existing" if old else "New" for old in fields["existing"]]))
    if "site_id" in fields:
        columns.append(_text_column("Site", fields["site_id"]))
    if result.zones is not None:
        columns.append(_text_column("Zone", fields["zone_id"]))
    return columns


def _load(result: Result) -> list[TableColumn]:
    fields, write = result.facilities.columns, demand_writer(result)
    demand = fields["demand"]
    # A customer whose demand is split counts at each of its facilities, but once overall.
    served = np.isfinite(result.customers.columns["distance"]).sum()
    columns = [number_column("Customers", fields["n_cust"], "{:,.0f}".format, served)]
    demand_column = number_column("Demand", demand, write, demand.sum())
    if "capacity" not in fields:
        return [*columns, with_meters(demand_column, demand.max(initial=0))]
    capacity = fields["capacity"].sum()  # NaN if any is unlimited
    limited = capacity > 0
    used = number_column(
        "Used", fields["util"], "{:.0%}".format, demand.sum() / capacity if limited else None
    )
    return [
        *columns,
        demand_column,
        number_column("Capacity", fields["capacity"], write, capacity if limited else None),
        with_meters(used, 1),
    ]


def _distances(result: Result) -> list[TableColumn]:
    fields, write = result.facilities.columns, distance_writer(result)
    return [
        number_column(f"Mean distance ({result.unit})", fields["mean_dist"], write, result.mean_distance),
        number_column(f"Longest ({result.unit})", fields["max_dist"], write, result.max_distance),
    ]


def _costs(result: Result) -> list[TableColumn]:
    fields, write = result.facilities.columns, cost_writer(result)
    total = "Total cost" if result.options.unserved_cost is None else "Fixed + transport"
    labels = {"fixed_cost": "Fixed cost", "trans_cost": "Transport cost", "total_cost": total}
    return [number_column(label, fields[name], write, fields[name].sum()) for name, label in labels.items()]


def _text_column(label: str, values: Column) -> TableColumn:
    return TableColumn(label, [MISSING if value is None else str(value) for value in values])
