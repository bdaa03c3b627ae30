"""Which ids of the inbound matrix are which sources and sites."""

from dataclasses import replace

import numpy as np

from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import choose_field, name_rows
from zfl_geo.study.inputs.attributes.keys import NO_MATCH, match_keys, some_keys
from zfl_geo.study.inputs.matrix.lookup import ID_OPTIONS, Lookup, by_row_number, look_up, settle
from zfl_geo.study.inputs.matrix.round_trips import as_travelled
from zfl_geo.study.layer import Inputs
from zfl_geo.study.layer.given_matrix import Matrix
from zfl_geo.study.wording import Warn, counted


def match_inbound(inputs: Inputs, options: Options, warn: Warn) -> tuple[Inputs, Options]:
    """With the matrix going from sources to sites. The sites must be matched with the main one already."""
    assert inputs.matrix is not None and inputs.inbound_matrix is not None and inputs.sources is not None
    for message in inputs.inbound_matrix.warnings:
        warn(message)
    _check_units(inputs.matrix, inputs.inbound_matrix)
    if not len(inputs.sources.geometry):
        raise InputError(f"{inputs.sources.name} is empty: there are no rows to use for --sources.")
    options = replace(
        options, source_id=choose_field(inputs.sources, options.source_id, "source_id", (), warn)
    )

    def attempt(matrix: Matrix) -> list[list[Lookup]]:
        sides = {
            "sources": matrix.origins,
            "existing": matrix.destinations,
            "candidates": matrix.destinations,
        }
        return [
            look_up(role, layer, getattr(options, ID_OPTIONS[role]), side)
            for role, side in sides.items()
            if (layer := getattr(inputs, role)) is not None
        ]

    given = as_travelled(inputs.inbound_matrix, options.direction)
    ways = [(matrix, attempt(matrix)) for matrix in (given, given.turned())]
    matrix, lookups = max(ways, key=lambda way: sum(each[0].share for each in way[1]))
    found = [settle(each, matrix.name, warn) for each in lookups]
    for lookup in found:
        _require_found(lookup, matrix, options, warn)
    _warn_of_other_sources(found[0], matrix, warn)
    matrix = replace(matrix, places={each.role: by_row_number(each.layer, each.places) for each in found})
    return replace(inputs, inbound_matrix=matrix), replace(options, source_id=found[0].field)


def _check_units(main: Matrix, inbound: Matrix) -> None:
    if main.unit != inbound.unit and "units" not in (main.unit, inbound.unit):
        raise InputError(
            f"{main.name} is in {main.unit}, but {inbound.name} is in {inbound.unit}. "
            "Give both as distances, or both as times."
        )


def _warn_of_other_sources(sources: Lookup, matrix: Matrix, warn: Warn) -> None:
    """One may be a misspelling. But a matrix between all places has every place on both sides."""
    others = np.delete(sources.labels, sources.places)
    if len(others) and (match_keys(others, matrix.destination_ids).positions == NO_MATCH).any():
        count = counted(len(others), "source")
        warn(f"{matrix.name}: left out {count} that {sources.layer.name} lacks: {some_keys(others)}.")


def _require_found(lookup: Lookup, matrix: Matrix, options: Options, warn: Warn) -> None:
    if (missing := ~lookup.is_found).any():
        fault = (
            f"{matrix.name} lacks {counted(int(missing.sum()), 'id')} of {lookup.source}: "
            f"{some_keys(lookup.ids[missing])} ({name_rows(lookup.layer, missing)})."
        )
        is_site = lookup.role != "sources" and not missing.all()
        if is_site and options.skip_invalid:
            return warn(f"{fault} No source can supply them.")
        raise InputError(
            f"{fault} It goes from {some_keys(matrix.origin_ids)} to {some_keys(matrix.destination_ids)}. "
            f"Check {flag(ID_OPTIONS[lookup.role])}"
            + (", or leave such sites with no supply by --skip-invalid." if is_site else ".")
        )
