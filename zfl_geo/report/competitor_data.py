"""The competitors, for the map and for their table."""

from typing import Any

import numpy as np
import shapely

from zfl_geo.report.columns import TableColumn, number_column, with_meters
from zfl_geo.report.frame import Frame
from zfl_geo.report.number_formats import demand_writer
from zfl_geo.study.results.result import Result
from zfl_geo.study.wording import format_number

MOST_TAKERS = 10  # new facilities that get a column each


def competitor_columns(result: Result) -> list[TableColumn]:
    """Those who lose most come first. Empty where there are no competitors."""
    if result.competitors is None:
        return []
    order, write = _order(result), demand_writer(result)
    fields = {name: column[order] for name, column in result.competitors.columns.items()}
    takers = [name for name in fields if name.startswith("to_")][:MOST_TAKERS]
    attraction = number_column("Attraction", fields["attraction"], format_number)
    return [
        TableColumn("Name", fields["name"].tolist()),
        *[attraction] * (result.options.attraction is not None),
        number_column("Demand before", fields["was_demand"], write),
        number_column("After", fields["demand"], write),
        with_meters(number_column("Lost", fields["lost"], write), fields["lost"].max()),
        *(number_column(f"To facility {name.removeprefix('to_')}", fields[name], write) for name in takers),
    ]


def competitor_data(result: Result, frame: Frame) -> list[dict[str, Any]]:
    if result.competitors is None or result.competitors.geometry is None:
        return []
    names, *columns = competitor_columns(result)
    points = frame.exact_points(shapely.get_coordinates(result.competitors.geometry)[_order(result)])
    return [
        {
            "point": point,
            "name": names.texts[row],
            "details": [[one.label, one.texts[row]] for one in columns],
        }
        for row, point in enumerate(points)
    ]


def _order(result: Result) -> np.ndarray:
    assert result.competitors is not None
    return np.argsort(-result.competitors.columns["lost"], kind="stable")
