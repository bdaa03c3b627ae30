"""The sources and their flows, for the map and for their table."""

from functools import partial
from typing import Any

import numpy as np
import shapely

from zfl_geo.report.columns import MISSING, TableColumn, number_column
from zfl_geo.report.frame import Frame
from zfl_geo.report.number_formats import demand_writer, distance_writer
from zfl_geo.study.results.result import Result
from zfl_geo.study.wording import format_cost, listed

THINNEST, WIDEST = 2.0, 7.0  # a flow's line, in pixels


def source_columns(result: Result) -> list[TableColumn]:
    """Empty where there are no sources."""
    if result.sources is None or result.supply is None:
        return []
    fields, flows, write = result.sources.columns, result.supply.columns, demand_writer(result)
    reached = [
        listed(np.unique(flows["fac_id"][flows["name"] == name])) or MISSING for name in fields["name"]
    ]
    limited = (
        [] if np.isnan(fields["capacity"]).all() else [number_column("Capacity", fields["capacity"], write)]
    )
    return [
        TableColumn("Name", fields["name"].tolist()),
        TableColumn("Facilities", reached),
        number_column("Demand", fields["demand"], write),
        *limited,
        number_column("Inbound cost", fields["cost"], partial(format_cost, total=result.total_cost)),
    ]


def supply_data(result: Result, frame: Frame) -> dict[str, Any] | None:
    if result.sources is None or result.supply is None or result.sources.geometry is None:
        return None
    names, *columns = source_columns(result)
    points = frame.exact_points(shapely.get_coordinates(result.sources.geometry))
    sources = [
        {
            "point": point,
            "name": names.texts[row],
            "details": [[one.label, one.texts[row]] for one in columns],
        }
        for row, point in enumerate(points)
    ]
    fields, lines = result.supply.columns, shapely.transform(np.asarray(result.supply.geometry), frame.lonlat)
    widths = THINNEST + (WIDEST - THINNEST) * fields["demand"] / fields["demand"].max(initial=1e-300)
    flows = [
        {
            "paths": frame.paths(shapely.get_parts(line)),
            "facility": int(fields["fac_id"][row]) - 1,
            "width": round(float(widths[row]), 1),
            "title": f"{fields['name'][row]} and facility {fields['fac_id'][row]}",
            "details": [
                ["Demand", demand_writer(result)(fields["demand"][row])],
                [
                    f"{result.trip_measure.capitalize()} ({result.unit})",
                    distance_writer(result)(fields["distance"][row]),
                ],
                ["Inbound cost", format_cost(fields["cost"][row], result.total_cost)],
            ],
        }
        for row, line in enumerate(lines)
    ]
    return {"sources": sources, "flows": flows, "step": frame.step}
