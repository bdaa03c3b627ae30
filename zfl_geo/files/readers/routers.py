"""The matrices that routers answer with, as JSON: OSRM, ORS, GraphHopper, Valhalla and Google's two."""

import re
from collections import Counter
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from zfl_geo.arrays import Floats, Ints
from zfl_geo.errors import InputError
from zfl_geo.files.stored import Entry, Stored
from zfl_geo.study.wording import counted, listed

_LAYERS = {"duration": "durations", "distance": "distances"}
_SIGNS_OF_A_ROUTER = {"code", "metadata", "info"}  # without these, anyone may have written it, in any unit


@dataclass(frozen=True)
class _Answer:
    """One entry for each pair, with NaN where there is no route."""

    origins: Ints
    destinations: Ints
    measures: dict[str, Floats]
    units: dict[str, str]
    names: tuple[Any, Any] = (None, None)  # of the origins and the destinations, if the answer has any
    warnings: list[str] = field(default_factory=list)


def entries(value: Any, stem: str, name: str) -> list[Entry]:
    """The whole answer, and each of its measures as a layer. No entry if this is no router's answer."""
    try:
        answer = _answer(value, name)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(
            f"{name} looks like a router's matrix, but its rows are uneven or hold more than numbers. Save "
            "the answer as the router gave it."
        ) from error
    if answer is None:
        return []
    measures = [measure for measure, values in answer.measures.items() if np.isfinite(values).any()]
    if not measures:
        raise InputError(" ".join([f"{name} has no pair with a route.", *answer.warnings]))
    usual = [measure for measure in measures if measure in _LAYERS] or measures
    unused = [
        f"{name} also has {measure!r}, which is not used. To use it, give --matrix-layer {measure}."
        for measure in measures
        if measure not in usual
    ]
    parts = [
        Entry(_LAYERS.get(measure, measure), "table", partial(_table, answer, [measure], []), within=(stem,))
        for measure in measures
    ]
    return [Entry(stem, "table", partial(_table, answer, usual, unused)), *parts]


def _table(answer: _Answer, measures: list[str], warnings: list[str], name: str) -> Stored:
    columns = {}
    for end, places, names in zip(
        ("from", "to"), (answer.origins, answer.destinations), answer.names, strict=True
    ):
        if _are_ids(names, int(places.max()) + 1):
            columns[end] = pa.array(list(map(str, names))).take(places)
        columns[f"{end}_index"] = pa.array(places)
    table = pa.table(columns | {measure: answer.measures[measure] for measure in measures})
    return Stored(table, warnings=answer.warnings + warnings, unit_notes=answer.units)


def _are_ids(names: Any, count: int) -> bool:
    if not isinstance(names, list) or not all(isinstance(name, str | int) and name != "" for name in names):
        return False
    return len(names) == len(set(names)) == count


def _answer(value: Any, name: str) -> _Answer | None:
    if isinstance(value, list):
        return _google_routes(value, name) if any(map(_is_routes_element, value[:100])) else None
    if not isinstance(value, dict):
        return None
    _refuse_failure(value, name)
    if "sources_to_targets" in value:
        return _valhalla(value)
    if "origin_addresses" in value or "originAddresses" in value or _has_elements(value.get("rows")):
        return _google_distance_matrix(value, name)
    return _osrm(value, name)


def _refuse_failure(value: dict[str, Any], name: str) -> None:
    code, status = value.get("code"), value.get("status")
    if isinstance(code, str) and code != "Ok" and "message" in value:
        reason = f"{code}: {value['message']}"
    elif isinstance(status, str) and status != "OK" and value.get("rows") == []:
        reason = f"{status}: {value.get('error_message', 'no reason given')}"
    elif error := value.get("error"):
        reason = str(error.get("message", error) if isinstance(error, dict) else error)
    else:
        return
    raise InputError(f"{name} holds the router's refusal, and no matrix: {reason[:200]!r}. Ask it again.")


def _from_grids(grids: dict[str, Any], units: dict[str, str], **more: Any) -> _Answer:
    """Each grid has a row for each origin."""
    arrays = {measure: np.array(grid, dtype=float) for measure, grid in grids.items() if grid is not None}
    (shape,) = {array.shape for array in arrays.values()}
    origins, destinations = np.indices(shape)
    measures = {measure: array.ravel() for measure, array in arrays.items()}
    return _Answer(origins.ravel(), destinations.ravel(), measures, units, **more)


def _osrm(value: dict[str, Any], name: str) -> _Answer | None:
    """ORS and GraphHopper follow OSRM."""
    grids = {"duration": value.get("durations", value.get("times")), "distance": value.get("distances")}
    grids = {measure: grid for measure, grid in grids.items() if _is_grid(grid)}
    if not grids:
        return None
    sources = value.get("sources")
    has_waypoints = isinstance(sources, list) and any(isinstance(source, dict) for source in sources)
    units = {}
    if has_waypoints or _SIGNS_OF_A_ROUTER & value.keys():
        about = value.get("metadata") or value.get("info") or {}
        units = {"duration": "s", "distance": str(about.get("query", {}).get("units", "m"))}
    warnings = []
    if estimated := value.get("fallback_speed_cells"):
        warnings.append(
            f"{name}: the router found no route for {counted(len(estimated), 'pair')}, and gave the straight "
            "line instead. Those are used. To leave them out, ask it without fallback_speed."
        )
    return _from_grids(grids, units, names=(sources, value.get("destinations")), warnings=warnings)


def _is_grid(rows: Any) -> bool:
    """A list of lists with text in its first is a table with a header."""
    is_nested = isinstance(rows, list) and bool(rows) and isinstance(rows[0], list)
    return is_nested and not any(isinstance(cell, str) for cell in rows[0])


def _valhalla(value: dict[str, Any]) -> _Answer:
    trips = value["sources_to_targets"]
    units = {"duration": "s", "distance": str(value.get("distance_units") or value.get("units", "km"))}
    if isinstance(trips, dict):  # the concise form
        return _from_grids({measure: trips.get(layer) for measure, layer in _LAYERS.items()}, units)
    keys = {"duration": "time", "distance": "distance"}
    cells = [
        (cell.get("from_index", origin), cell.get("to_index", destination), cell)
        for origin, row in enumerate(trips)
        for destination, cell in enumerate(row if isinstance(row, list) else [row])
    ]
    origins, destinations = np.array([ends for *ends, _ in cells], dtype=int).T
    measures = {
        measure: np.array([cell.get(key) for *_, cell in cells], dtype=float) for measure, key in keys.items()
    }
    return _Answer(origins, destinations, measures, units)


def _has_elements(rows: Any) -> bool:
    return isinstance(rows, list) and bool(rows) and isinstance(rows[0], dict) and "elements" in rows[0]


def _google_distance_matrix(value: dict[str, Any], name: str) -> _Answer:
    """Each `value` is in seconds or metres, whatever its `text` shows."""
    rows = [row["elements"] for row in value["rows"]]
    units = {"duration": "s", "distance": "m", "duration_in_traffic": "s"}

    def number(element: dict[str, Any], measure: str) -> Any:
        return (element.get(measure) or {}).get("value") if element.get("status", "OK") == "OK" else None

    statuses = [element.get("status", "OK") for row in rows for element in row]
    return _from_grids(
        {measure: [[number(element, measure) for element in row] for row in rows] for measure in units},
        units,
        names=[
            value.get(f"{end}_addresses", value.get(f"{end}Addresses")) for end in ("origin", "destination")
        ],
        warnings=_failures([status for status in statuses if status not in ("OK", "ZERO_RESULTS")], name),
    )


def _is_routes_element(element: Any) -> bool:
    if not isinstance(element, dict):
        return False
    keys = _camel_case(element)
    has_index = "originIndex" in keys or "destinationIndex" in keys
    return has_index and (
        "condition" in keys or "distanceMeters" in keys or str(keys.get("duration")).endswith("s")
    )


def _camel_case(element: dict[str, Any]) -> dict[str, Any]:
    """Google's client libraries save 'origin_index'."""
    return {re.sub("_([a-z])", lambda sign: sign[1].upper(), key): cell for key, cell in element.items()}


def _google_routes(value: list[Any], name: str) -> _Answer:
    """The elements come in any order, and leave out each number that is 0."""
    elements = list(map(_camel_case, value))
    for element in elements:
        _refuse_failure(element, name)  # as when the answer breaks off
    errors = [element.get("status") or {} for element in elements]
    found = [
        not error.get("code")
        and element.get("condition", "ROUTE_EXISTS") in ("ROUTE_EXISTS", 1)
        and bool({"condition", "duration", "distanceMeters"} & element.keys())
        for element, error in zip(elements, errors, strict=True)
    ]
    measures = {
        measure: np.where(
            found, [float(str(element.get(key, 0)).removesuffix("s")) for element in elements], np.nan
        )
        for measure, key in (("duration", "duration"), ("distance", "distanceMeters"))
        if any(key in element for element in elements)
    }
    origins, destinations = (
        np.array([element.get(key, 0) for element in elements], dtype=int)
        for key in ("originIndex", "destinationIndex")
    )
    failures = [str(error.get("message", error["code"])) for error in errors if error.get("code")]
    units = {"duration": "s", "distance": "m"}
    return _Answer(origins, destinations, measures, units, warnings=_failures(failures, name))


def _failures(reasons: list[str], name: str) -> list[str]:
    """A pair that the router could not work out may well have a route."""
    commonest = listed([repr(reason[:80]) for reason, _ in Counter(reasons).most_common()], most=3)
    warning = (
        f"{name}: the router failed for {counted(len(reasons), 'pair')} ({commonest}), which get no route."
    )
    return [warning] if reasons else []
