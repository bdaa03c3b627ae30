"""Everything that the map's script draws, as plain values for JSON. All its text is finished here."""

from typing import Any

import numpy as np
import shapely

from zfl_geo.arrays import Floats
from zfl_geo.report.coastlines import coastline_data
from zfl_geo.report.columns import MISSING
from zfl_geo.report.competitor_data import competitor_data
from zfl_geo.report.customer_data import customer_data, customer_dots
from zfl_geo.report.dots import MOST_DOTS, Dots
from zfl_geo.report.facility_table import badges, closed_columns, facility_columns
from zfl_geo.report.frame import Frame
from zfl_geo.report.legend import closed_outside_zones, has_land_costs, legend, zone_cost_label
from zfl_geo.report.number_formats import cost_writer, distance_writer
from zfl_geo.report.other_plans import OtherPlans, other_plans_data
from zfl_geo.report.places import leeway_label, runner_ups
from zfl_geo.report.road_data import road_data
from zfl_geo.report.supply_data import supply_data
from zfl_geo.report.tiles import basemap
from zfl_geo.study.inputs.attributes.keys import key_text
from zfl_geo.study.objectives.objective import percentage
from zfl_geo.study.results.layers.shading import cost_bands, zone_shades
from zfl_geo.study.results.result import Result
from zfl_geo.study.wording import format_number

# Each step of the slider holds a facility for every dot, so this many add up to 2 MB at most.
MOST_STEPS = 30
MOST_WORSE_OFF = 2_000  # More rings would hide the map.


def map_data(result: Result, frame: Frame, tiles: str | None, others: OtherPlans) -> dict[str, Any]:
    dots, roads = customer_dots(result), road_data(result, frame)
    data = {
        "bounds": frame.bounds,
        "unit": result.unit,
        "basemap": None if frame.on_plane else basemap(tiles),
        "closed_outside": closed_outside_zones(result),
        "is_about_cover": result.finding is not None,
        "west": frame.west,
        "coastlines": coastline_data(result, frame),
        "leeway_label": leeway_label(result),
        "zones": _zones(result, frame),
        "times": _times(result, frame),
        "excluded": frame.outlines(result.excluded),
        "areas": _areas(result, frame),
        "roads": roads,
        "radius": _radius(result),
        "candidates": _candidates(result, frame),
        "closed": _closed(result, frame),
        "competitors": competitor_data(result, frame),
        "supply": supply_data(result, frame),
        "worse_off": _worse_off(result, frame),
        "customers": customer_data(result, dots, frame),
        "facilities": _facilities(result, frame),
        "steps": _steps(result, dots, frame),
        "final_caption": f"The plan: cost {cost_writer(result)(result.total_cost)}",
        **other_plans_data(result, others, frame),
    }
    return data | {"legend": legend(result, data), "notes": _notes(result, dots, frame, tiles, roads)}


def _zones(result: Result, frame: Frame) -> dict[str, Any] | None:
    if result.zones is None:
        return None
    fields = result.zones.columns
    costs, names = fields["cost"], fields.get("name", np.full(len(fields["cost"]), ""))
    # Where zones overlap, the one that applies is drawn last.
    area = shapely.area(result.zones.geometry)
    order = np.argsort({"smallest": -area, "cheapest": -costs, "dearest": costs}[result.options.overlap])
    return {
        "outlines": frame.outlines(np.asarray(result.zones.geometry)[order]),
        "shades": zone_shades(costs[order], cost_bands(costs)),
        "titles": [
            f"{name} (zone {zone})" if name not in ("", zone) else f"Zone {zone}"
            for zone, name in zip(fields["zone_id"][order], names[order], strict=True)
        ],
        "cost_label": zone_cost_label(result) if has_land_costs(result) else "Cost",
        "costs": _cost_texts(costs[order]),
    }


def _times(result: Result, frame: Frame) -> dict[str, Any] | None:
    if result.time_bands is None:
        return None
    fields, total = result.time_bands.columns, float(result.customer_weights.sum()) or 1.0
    return {
        "outlines": frame.outlines(frame.lonlat_outlines(result.time_bands.geometry)),
        "colours": fields["colour"].tolist(),
        "names": fields["name"].tolist(),
        "demands": [format_number(demand) for demand in fields["demand"].tolist()],
        "shares": [percentage(demand / total) for demand in fields["demand"].tolist()],
    }


def _areas(result: Result, frame: Frame) -> dict[str, Any]:
    return {
        "outlines": frame.outlines(frame.lonlat_outlines(result.service_areas.geometry)),
        "colours": result.service_areas.columns["colour"].tolist(),
    }


def _candidates(result: Result, frame: Frame) -> dict[str, Any] | None:
    if result.candidates is None:
        return None
    drawn = _evenly(len(result.candidates.columns["cost"]), MOST_DOTS)
    return {
        "points": frame.lonlat_points(shapely.get_coordinates(result.candidates.geometry)[drawn]),
        "names": result.candidates.columns["name"][drawn].tolist(),
        "costs": _cost_texts(result.candidates.columns["cost"][drawn]),
    }


def _closed(result: Result, frame: Frame) -> list[dict[str, Any]]:
    if result.closed is None or not (columns := closed_columns(result)):
        return []
    return [
        {
            "point": point,
            "name": columns[0].texts[row],
            "details": [[each.label, each.texts[row]] for each in columns[1:]],
        }
        for row, point in enumerate(frame.exact_points(shapely.get_coordinates(result.closed.geometry)))
    ]


def _worse_off(result: Result, frame: Frame) -> dict[str, Any] | None:
    """The customers whose trips grow, or those whose trips grow most."""
    if result.change is None or not result.change.worse_off_customers:
        return None
    fields, write = result.customers.columns, distance_writer(result)
    extras = np.nan_to_num(fields["extra_dist"]) * (result.customer_weights > 0)
    rows = np.argsort(-extras, kind="stable")[: min(result.change.worse_off_customers, MOST_WORSE_OFF)]
    return {
        "points": frame.points(shapely.get_coordinates(result.customers.geometry)[rows]),
        "titles": [f"Customer {key_text(customer)}" for customer in fields["cust_id"][rows].tolist()],
        "extras": [f"{write(extra)} {result.unit}" for extra in extras[rows].tolist()],
    }


def _cost_texts(costs: Floats) -> list[str]:
    return [format_number(cost) if np.isfinite(cost) else "closed" for cost in costs.tolist()]


def _radius(result: Result) -> dict[str, Any] | None:
    options = result.options
    if options.max_distance is None or options.max_distance_field or result.travel.unit_length is None:
        return None
    return {
        "label": f"Radius of {format_number(options.max_distance)} {result.unit}",
        "length": options.max_distance * result.travel.unit_length,
        "grid_angle": options.grid_angle if options.metric == "manhattan" else None,
    }


def _facilities(result: Result, frame: Frame) -> list[dict[str, Any]]:
    columns, names = facility_columns(result), result.facilities.columns["name"]
    facilities = _markers(result, frame, shapely.get_coordinates(result.facilities.geometry))
    for row, (facility, sites) in enumerate(zip(facilities, runner_ups(result), strict=True)):
        if names[row] != facility["title"]:
            facility |= {"name": names[row], "title": f"{facility['title']}: {names[row]}"}
        facility["details"] = [
            [column.label, column.texts[row]]
            for column in columns
            if column.texts[row] != MISSING and column.label != "Name"
        ]
        points = frame.exact_points(np.reshape([site.point for site in sites], (-1, 2)))
        facility["runner_ups"] = [
            {"name": site.name, "extra": site.extra, "point": point}
            for site, point in zip(sites, points, strict=True)
        ]
    if (leeway := result.layer("leeway")) and len(leeway.columns["fac_id"]):
        outlines = frame.outlines(frame.lonlat_outlines(leeway.geometry))
        for number, outline in zip(leeway.columns["fac_id"], outlines, strict=True):
            facilities[number - 1]["leeway"] = outline
    return facilities


def _markers(result: Result, frame: Frame, coordinates: Floats) -> list[dict[str, Any]]:
    marks = zip(badges(result, len(coordinates)), frame.exact_points(coordinates), strict=True)
    return [badge | {"title": f"Facility {badge['id']}", "point": point} for badge, point in marks]


def _steps(result: Result, dots: Dots, frame: Frame) -> list[dict[str, Any]]:
    if result.options.method != "cooper" or result.is_given:
        return []
    write = cost_writer(result)
    return [
        {
            "caption": f"{f'Iteration {step.iteration}' if step.iteration else 'Start'}: "
            f"cost {write(step.total_cost)}",
            "facilities": _markers(result, frame, step.facilities),
            "facility": result.assign(index)[dots.rows].tolist(),
        }
        for index, step in (
            (index, result.history[index]) for index in _evenly(len(result.history), MOST_STEPS)
        )
    ]


def _evenly(count: int, most: int) -> list[int]:
    """Positions spread over `count` things, the first and the last among them."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()


def _notes(
    result: Result, dots: Dots, frame: Frame, tiles: str | None, roads: dict[str, Any] | None
) -> list[str]:
    """Where the map shows less than the data holds."""
    notes, noun = [], "cells" if result.counts_people else "customers"
    if dots.merged:
        notes.append(
            f"The map draws at most {MOST_DOTS:,} dots, so the {dots.counts.sum():,} {noun} "
            f"are merged into {len(dots.rows):,}."
        )
    if frame.simplified:
        notes.append("Outlines are simplified for drawing.")
    if roads and not roads["all_roads"]:
        notes.append("Only the main roads are drawn.")
    if roads and not roads["all_routes"]:
        notes.append("The least used ends of the routes are left off.")
    if result.candidates is not None and len(result.candidates.columns["cost"]) > MOST_DOTS:
        notes.append(f"Only {MOST_DOTS:,} of the candidate sites are drawn.")
    if result.options.method == "cooper" and len(result.history) > MOST_STEPS:
        notes.append(f"The slider shows {MOST_STEPS} of the {len(result.history):,} steps.")
    if notes:
        notes.append("Totals come from all the data.")
    if tiles is not None and frame.on_plane:
        notes.append("There is no basemap, as the data has no CRS.")
    return notes
