"""A plan's layer, checked: which of today's sites stay, and where the new ones stand."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from zfl_geo.arrays import Bools, Column, Ints
from zfl_geo.errors import InputError
from zfl_geo.limits import check_rows
from zfl_geo.sizes import size_names
from zfl_geo.study.geometry.plane import require_finite
from zfl_geo.study.inputs.attributes.fields import list_fields, match_field, name_rows
from zfl_geo.study.inputs.attributes.keys import NO_MATCH, key_text
from zfl_geo.study.inputs.features import Points, read_points
from zfl_geo.study.inputs.names import site_names
from zfl_geo.study.inputs.placement.georeference import locate
from zfl_geo.study.layer import CrsFactory, Inputs, Layer
from zfl_geo.study.plans.matching import Rows, match_sites
from zfl_geo.study.plans.new_sites import NewSites, place_sites
from zfl_geo.study.study import Study
from zfl_geo.study.wording import Warn, counted, facilities_are

EXISTING, NOT_EXISTING = ("true", "1", "t", "yes"), ("false", "0", "f", "no")  # as the formats spell it


@dataclass(frozen=True)
class GivenPlan:
    layer: Layer
    kept: Ints  # of today's sites, rising
    rows: Ints  # of the new sites, in the layer
    sites: NewSites
    sizes: Ints | None  # of those; None where the plan gives none
    violations: list[str]  # of the rules on where to build


def read_plan(study: Study, layer: Layer, make_crs: CrsFactory, warn: Warn) -> GivenPlan:
    """The layer is a result's `facilities`, any points, or a table of the sites' ids."""
    check_rows(len(layer.geometry), name=layer.name, role="plan")
    for message in layer.warnings:
        warn(message)
    if not len(layer.geometry) and study.existing is None and not study.options.allows_unserved:
        raise InputError(f"{layer.name} is empty: there are no rows to use for --plan.")
    points, rows = _rows_of(study, layer, make_crs, warn)
    layer, source, plane = points.layer, points.source, study.plane
    is_result = all(match_field(layer, name) for name in ("fac_id", "existing"))

    old, candidates = np.full((2, len(source)), NO_MATCH)
    if study.existing is not None:
        old = match_sites(
            rows, _may_be_existing(study, points, rows), study.existing, plane, may_repeat=False
        )
    if study.candidates is not None:
        candidates = match_sites(rows, old == NO_MATCH, study.candidates, plane, may_repeat=True)
    new, kept = old == NO_MATCH, _kept(study, layer, old[old != NO_MATCH], is_result, warn)
    points, candidates = Points(layer, source[new], points.xy[new]), candidates[new]
    is_free = candidates == NO_MATCH
    if is_free.any() and (rows.projected is None or study.inputs.matrix is not None):
        raise InputError(
            f"{layer.name}: the study has no site with the {'id' if rows.projected is None else 'place'} in "
            f"{name_rows(layer, points.source[is_free])}, so the trips from there are not known."
        )

    flags = _cells(points, "existing")
    if (
        flags is not None
        and (moved := np.isin([key_text(each).casefold() for each in flags], EXISTING)).any()
    ):
        warn(
            f"{layer.name}: the study has no existing site as in {name_rows(layer, points.source[moved])}, "
            "so one is built there."
        )
    projected = np.zeros_like(points.xy) if rows.projected is None else rows.projected[new]
    # A result's names are those of places, which a site that was moved has left.
    names = [""] * len(projected) if is_result else site_names(layer, study.options).at(points.source)
    sites, faults = place_sites(study, points, projected, candidates, names, _cells(points, "zone_id"))
    violations = [
        f"{facilities_are(len(kept) + np.flatnonzero(which))} {fault}."
        for fault, which in faults.items()
        if which.any()
    ]
    return GivenPlan(layer, kept, points.source, sites, _sizes(study, points, warn), violations)


def _rows_of(study: Study, layer: Layer, make_crs: CrsFactory, warn: Warn) -> tuple[Points, Rows]:
    options, count = study.options, len(layer.geometry)
    if shapely.is_missing(layer.geometry).all() or not study.inputs.has_placed_sites:
        points = Points(
            replace(layer, crs=study.crs, is_placed=False), np.arange(count), np.zeros((count, 2))
        )
        if (ids := _ids(study, points)) is None and count:
            raise InputError(
                f"{layer.name} needs the ids of its sites in a field 'site_id', since it or the study's "
                f"sites have no coordinates. It has: {list_fields(layer)}."
            )
        return points, Rows(None, ids)
    if study.crs is None and layer.crs is not None:
        warn(f"The study has no CRS, so the coordinates in {layer.name} are taken as they stand.")
        layer = replace(layer, crs=None)
    layer = locate(Inputs(study.inputs.customers, plan=layer), options, make_crs, warn).inputs.plan or layer
    points = read_points(layer, options.skip_invalid, warn)
    projected = study.plane.project(points.xy, layer.crs)
    require_finite(projected, layer.name, study.plane.name)
    return points, Rows(projected, _ids(study, points))


def _ids(study: Study, points: Points) -> Column | None:
    fields = ["site_id", study.options.candidate_id, study.options.existing_id, "id"]
    fields += list(points.layer.columns) if len(points.layer.columns) == 1 else []
    return next((cells for name in fields if name and (cells := _cells(points, name)) is not None), None)


def _cells(points: Points, name: str) -> Column | None:
    field = match_field(points.layer, name)
    return None if field is None else points.column(points.layer.columns[field])


def _may_be_existing(study: Study, points: Points, rows: Rows) -> Bools:
    if (flags := _cells(points, "existing")) is not None:
        return np.array(
            [key_text(each).casefold() not in NOT_EXISTING for each in flags.tolist()], dtype=bool
        )
    # Row numbers alone would name today's sites as well as candidates.
    is_telling = rows.projected is not None or study.options.existing_id or study.candidates is None
    return np.full(len(points.source), bool(is_telling))


def _kept(study: Study, layer: Layer, listed: Ints, is_result: bool, warn: Warn) -> Ints:
    """A plan that lists some of today's sites closes the rest. One that lists none may only add to them."""
    options = study.options
    if study.existing is None or study.closing is None or len(listed):
        return np.sort(listed)
    count = len(study.existing.ids)
    if options.may_close and is_result:
        return listed
    if options.may_close:
        all_close = study.closing.allowed.all() and (options.closings or (0, count))[1] >= count
        warn(
            f"{layer.name} lists none of today's {counted(count, 'site')}, so all "
            f"{'close' if all_close else 'stay'}. List those that stay with the new ones."
        )
        if all_close:
            return listed
    return np.arange(count)


def _sizes(study: Study, points: Points, warn: Warn) -> Ints | None:
    """By their numbers, as a result has them, or by their names."""
    sizes, cells = study.options.size, _cells(points, "size")
    if sizes is None or cells is None:
        return None
    known = {text: size for size, name in enumerate(size_names(sizes)) for text in (name, str(size + 1))}
    found = np.array([known.get(key_text(cell).casefold(), NO_MATCH) for cell in cells.tolist()], dtype=int)
    if (found == NO_MATCH).any():
        rows = name_rows(points.layer, points.source[found == NO_MATCH])
        warn(f"{points.layer.name}: 'size' is none of the study's in {rows}, so every size is chosen anew.")
        return None
    return found
