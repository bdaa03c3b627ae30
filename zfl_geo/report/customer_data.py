"""The customers' part of the map's data."""

from functools import partial
from typing import Any

import numpy as np
import shapely

from zfl_geo.arrays import Ints
from zfl_geo.report.columns import MISSING, number_column
from zfl_geo.report.dots import Dots, merge_into_dots
from zfl_geo.report.frame import Frame
from zfl_geo.report.number_formats import distance_writer, write_share
from zfl_geo.study.results.layers.shading import SHARE_SHADES, share_bands
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.people import people
from zfl_geo.study.wording import format_cost, format_number


def customer_dots(result: Result) -> Dots:
    facility = np.nan_to_num(result.customers.columns["fac_id"].astype(float)).astype(int) - 1
    points = shapely.get_coordinates(result.customers.geometry)
    return merge_into_dots(points, result.customer_weights, facility)


def customer_data(result: Result, dots: Dots, frame: Frame) -> dict[str, Any]:
    """Only what the map shows: the user's other fields may be private, and stay out of the page."""
    ids = result.customers.columns["cust_id"][dots.rows]
    splits = [] if dots.merged else _split_links(result, dots)
    return {
        "points": frame.points(dots.points),
        "sizes": _sizes(dots),
        "facility": dots.facility.tolist(),
        "splits": splits,
        **(
            {"shades": list(SHARE_SHADES.values()), "bands": _bands(result, dots)}
            if result.share_label
            else {}
        ),
        "titles": [
            people(weight)
            if result.counts_people
            else f"Customer {name}"
            if count == 1
            else f"{count:,} customers near {name}"
            for name, count, weight in zip(ids, dots.counts, dots.weights.tolist(), strict=True)
        ],
        "details": [
            {"label": label, "values": values} for label, values in _details(result, dots, splits).items()
        ],
    }


def _bands(result: Result, dots: Dots) -> list[int]:
    return share_bands(result.customers.columns["share"][dots.rows]).tolist()


def _sizes(dots: Dots) -> list[float]:
    """Radii, as multiples of the average customer's."""
    return np.sqrt(dots.weights / (dots.weights.mean() or 1)).round(2).tolist()


def _details(result: Result, dots: Dots, splits: list[list[int]]) -> dict[str, list[str]]:
    fields, write_distance = result.customers.columns, distance_writer(result)
    served_by = [str(facility + 1) if facility >= 0 else "none" for facility in dots.facility]
    for dot, facility in splits:
        served_by[dot] += f" and {facility + 1}"
    weight = "Demand" if result.options.weight is None else f"Demand ({result.options.weight})"
    details = {
        weight: [format_number(demand) for demand in dots.weights.tolist()],
        "Facility": served_by,
        f"{result.trip_measure.capitalize()} ({result.unit})": [
            MISSING if np.isnan(distance) else write_distance(distance)
            for distance in fields["distance"][dots.rows].tolist()
        ],
    }
    if result.has_chain and not dots.merged:
        write = partial(format_cost, total=np.nanmax(fields["serve_cost"], initial=0))
        details["Cost to serve"] = number_column("", fields["serve_cost"][dots.rows], write).texts
    if result.share_label:
        labels = {"share": result.share_label, "was_share": "Before"}
        shown = {label: fields[name][dots.rows] for name, label in labels.items() if name in fields}
        details |= {label: list(map(write_share, shares.tolist())) for label, shares in shown.items()}
    elif "unserved" in fields and not dots.merged:
        details["Unserved"] = [write_share(share) for share in fields["unserved"][dots.rows].tolist()]
    return details


def _split_links(result: Result, dots: Dots) -> list[list[int]]:
    """[dot, facility] for each flow beside a customer's largest."""
    if result.facilities.columns["n_cust"].sum() == (dots.facility >= 0).sum():
        return []
    flows = result.allocations
    vertices, line = shapely.get_coordinates(flows.geometry, return_index=True)
    starts = vertices[np.flatnonzero(np.diff(line, prepend=-1))]
    # Ids alone will not do, since the points of one MultiPoint share theirs. As text, empty ids match.
    ids = result.customers.columns["cust_id"][dots.rows]
    dot_at = {key: dot for dot, key in enumerate(zip(map(str, ids), *dots.points.T, strict=True))}
    keys = zip(map(str, flows.columns["cust_id"]), *starts.T, strict=True)
    dot: Ints = np.array([dot_at[key] for key in keys])
    facility = flows.columns["fac_id"] - 1
    return np.column_stack([dot, facility])[facility != dots.facility[dot]].tolist()
