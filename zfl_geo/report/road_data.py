"""The roads' part of the map's data."""

from html import escape
from typing import Any

import numpy as np

from zfl_geo.arrays import Ints
from zfl_geo.report.frame import Frame
from zfl_geo.study.results.result import Result

OSM_LICENCE = "https://www.openstreetmap.org/copyright"


def road_data(result: Result, frame: Frame) -> dict[str, Any] | None:
    """Lines that look alike are bundled, as one shape draws far faster than many."""
    drawing = result.draw_roads()
    if drawing is None:
        return None
    credit = escape(drawing.credit)
    return {
        "step": frame.step,
        "network": _bundles(frame.paths(drawing.roads), width=drawing.road_widths),
        "routes": _bundles(
            frame.paths(drawing.routes), width=drawing.route_widths, facility=drawing.route_facilities
        ),
        "all_roads": drawing.has_all_roads,
        "all_routes": drawing.has_all_routes,
        "credit": credit
        and "Roads: " + credit.replace("OpenStreetMap", f'<a href="{OSM_LICENCE}">OpenStreetMap</a>'),
    }


def _bundles(paths: list[list[int]], **looks: Ints) -> list[dict[str, Any]]:
    bundles: dict[tuple[int, ...], list[list[int]]] = {}
    for path, look in zip(paths, np.column_stack(list(looks.values())).tolist(), strict=True):
        bundles.setdefault(tuple(look), []).append(path)
    return [dict(zip(looks, look, strict=True)) | {"paths": bundles[look]} for look in sorted(bundles)]
