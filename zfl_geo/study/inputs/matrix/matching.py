"""Which way round a matrix is, and which of its ids are which customers and sites."""

from dataclasses import replace
from itertools import combinations
from typing import Any

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Bools, Floats, Ints
from zfl_geo.declaration import flag
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import choose_field, name_rows, row_numbers
from zfl_geo.study.inputs.attributes.keys import NO_MATCH, match_keys, some_keys
from zfl_geo.study.inputs.matrix.inbound import match_inbound
from zfl_geo.study.inputs.matrix.lookup import ID_OPTIONS, Lookup, by_row_number, look_up, settle
from zfl_geo.study.inputs.matrix.round_trips import as_travelled
from zfl_geo.study.inputs.matrix.stand_ins import with_stand_ins
from zfl_geo.study.layer import Inputs, Layer
from zfl_geo.study.layer.given_matrix import BY_ORDER, Matrix, Namings
from zfl_geo.study.wording import Warn, counted

OWN_SITES_FIELD = "id"  # of the candidates that are made from a matrix's origins

Lookups = dict[str, list[Lookup]]  # by role


def match_matrix(inputs: Inputs, options: Options, warn: Warn) -> tuple[Inputs, Options]:
    """The inputs less the rows that are skipped, with candidates in any case, and with the matrix going from
    sites to customers; and the options with their id fields filled in."""
    assert inputs.matrix is not None
    for message in inputs.matrix.warnings:
        warn(message)
    layers = {
        role: layer
        for role in ("customers", "candidates", "existing", "competitors")
        if (layer := getattr(inputs, role)) is not None
    }
    for role, layer in layers.items():
        if not len(layer.geometry):
            raise InputError(f"{layer.name} is empty: there are no rows to use for {flag(role)}.")
    fields = {
        role: choose_field(layer, getattr(options, ID_OPTIONS[role]), ID_OPTIONS[role], (), warn)
        for role, layer in layers.items()
    }
    matrix, lookups = _way_round(
        as_travelled(inputs.matrix, options.direction), layers, fields, options, warn
    )
    found = {role: settle(each, matrix.name, warn) for role, each in lookups.items()}
    _check_sites_apart(found, matrix, warn)
    spare_origins, spare_destinations = _spare(matrix, found)

    places = {}
    for role, lookup in found.items():
        spare = spare_destinations if role == "customers" else spare_origins
        if lookup.field in lookup.labels[spare].tolist():
            warn(
                f"{lookup.layer.name} seems to have no header: {lookup.field!r} is an id in {matrix.name}. "
                "Put one above its first row."
            )
        kept = np.flatnonzero(_rows_to_keep(lookup, spare, matrix, options, warn))
        layers[role] = lookup.layer if len(kept) == len(lookup.places) else lookup.layer.take(kept)
        places[role], fields[role] = lookup.places[kept], lookup.field or fields[role]
    at_customers = _origins_at_customers(matrix, found["customers"], warn)
    if "candidates" in found:
        _warn_of_spare(matrix, found["candidates"], spare_origins & (at_customers == NO_MATCH), "site", warn)
    elif spare_origins.any():
        places["candidates"], fields["candidates"] = np.flatnonzero(spare_origins), OWN_SITES_FIELD
        layers["candidates"] = _own_sites(
            matrix, found["customers"], fields["customers"], spare_origins, at_customers
        )
    elif options.counts is None and options.totals is not None:
        options = replace(options, facilities=0)
    elif options.facilities != 0:
        raise InputError(f"{matrix.name} has no sites but the existing ones, so it needs --facilities 0.")
    _warn_of_spare(matrix, found["customers"], spare_destinations, "customer", warn)
    by_row = {role: by_row_number(layers[role], each) for role, each in places.items()}
    matrix = replace(matrix, places=by_row, gave_sites=len(layers) > len(found))
    roles: dict[str, Any] = {**layers, "matrix": matrix}
    ids: dict[str, Any] = {ID_OPTIONS[role]: field for role, field in fields.items()}
    inputs, options = replace(inputs, **roles), replace(options, **ids)
    if inputs.inbound_matrix is not None:
        inputs, options = match_inbound(inputs, options, warn)
    return with_stand_ins(inputs, warn), options


def _way_round(
    matrix: Matrix, layers: dict[str, Layer], fields: dict[str, str | None], options: Options, warn: Warn
) -> tuple[Matrix, Lookups]:
    """As it is, unless the ids fit better the other way."""

    def attempt(sites: Namings, customers: Namings) -> Lookups:
        return {
            role: look_up(role, layer, fields[role], customers if role == "customers" else sites)
            for role, layer in layers.items()
        }

    def fit(lookups: Lookups) -> tuple[float, int]:
        best = [each[0] for each in lookups.values()]
        filled = sum(len(np.unique(each.places[each.is_found])) == len(each.labels) for each in best)
        return sum(each.share for each in best), filled

    given = attempt(matrix.origins, matrix.destinations)
    if fit(given) == (len(layers), min(len(layers), 2)):
        return matrix, given
    turned = attempt(matrix.destinations, matrix.origins)
    if fit(turned) <= fit(given):
        return matrix, given
    if turned["customers"][0].share:
        way = "from the sites to them" if options.direction == "inbound" else "from them to the sites"
        warn(f"{matrix.name} has the customers in {turned['customers'][0].naming}, so its trips go {way}.")
    return matrix.turned(), turned


def _check_sites_apart(found: dict[str, Lookup], matrix: Matrix, warn: Warn) -> None:
    sites = [found[role] for role in ("competitors", "existing", "candidates") if role in found]
    for given in sites:
        is_part = len(sites) > 1 or len(given.ids) < len(given.labels)
        if given.role != "candidates" and given.field is None and given.share and is_part:
            raise InputError(
                f"{given.layer.name} needs a field with its ids in {matrix.name}. "
                f"Name it with {flag(ID_OPTIONS[given.role])}."
            )
    for one, other in combinations(sites, 2):
        if (shared := one.is_found & np.isin(one.places, other.places)).any():
            warn(
                f"{one.layer.name} and {other.layer.name} share the ids "
                f"{some_keys(one.ids[shared])}, which are taken to be the same places."
            )


def _spare(matrix: Matrix, found: dict[str, Lookup]) -> tuple[Bools, Bools]:
    """The origins and destinations that have trips, and that no layer has."""
    origins = np.diff(matrix.trips.indptr) > 0
    destinations = np.bincount(matrix.trips.indices, minlength=matrix.trips.shape[1]) > 0
    for role, lookup in found.items():
        (destinations if role == "customers" else origins)[lookup.places[lookup.is_found]] = False
        if role != "customers":  # a matrix between all points has the sites on both sides
            as_destinations = match_keys(
                lookup.labels[lookup.places[lookup.is_found]], matrix.destination_ids
            )
            if matrix.trips.shape[0] == matrix.trips.shape[1]:
                destinations[as_destinations.positions[as_destinations.is_exact]] = False
    return origins, destinations


def _rows_to_keep(lookup: Lookup, spare: Bools, matrix: Matrix, options: Options, warn: Warn) -> Bools:
    missing = ~lookup.is_found
    if not missing.any():
        return ~missing
    option = flag(ID_OPTIONS[lookup.role])
    if (
        lookup.field
        and (match_keys(lookup.ids[missing], np.array([matrix.corner], dtype=object)).is_exact).any()
    ):
        raise InputError(
            f"{matrix.name} has no ids for its rows: its first column, {matrix.corner!r}, is one of "
            f"{lookup.source}. Start each row with its id, and the header with an empty cell."
        )
    if missing.all() and lookup.naming == BY_ORDER:
        raise InputError(
            f"{matrix.name} has no ids that match, so it is read in the order of the rows. But it goes from "
            f"{len(matrix.origin_ids):,} to {counted(len(matrix.destination_ids), 'place')}, and "
            f"{lookup.layer.name} has {counted(len(missing), 'row')}. Give that layer a field with each "
            f"row's place in the matrix, from 0, and name it with {option}."
        )
    if missing.all():
        is_headless = matrix.corner[:1].isdecimal()
        raise InputError(
            f"No id in {matrix.name} matches {lookup.source}, which are {some_keys(lookup.ids)}. The matrix "
            f"goes from {some_keys(matrix.origin_ids)} to {some_keys(matrix.destination_ids)}. Name the "
            f"layer's field with {option}, or the matrix's columns with --matrix-from and --matrix-to."
            + (" If the matrix has no ids, add a header and a first column with them." if is_headless else "")
        )
    fault = (
        f"{matrix.name} lacks {counted(int(missing.sum()), 'id')} of {lookup.source}: "
        f"{some_keys(lookup.ids[missing])} ({name_rows(lookup.layer, missing)})."
    )
    if lookup.role == "customers" and options.allows_unserved and not spare.any():
        warn(f"{fault} They are left unserved.")  # as after a cut-off, since no id is left for them to be
        return np.ones(len(missing), dtype=bool)
    if options.skip_invalid:
        warn(f"{fault} They are skipped.")
        return ~missing
    theirs = (
        f"Its own that match nothing: {some_keys(lookup.labels[spare])}."
        if spare.any()
        else f"It has {some_keys(lookup.labels)}."
    )
    unserved = ", allow --unserved-cost" if lookup.role == "customers" and not spare.any() else ""
    raise InputError(f"{fault} {theirs} Check {option}{unserved}, or drop such rows with --skip-invalid.")


def _warn_of_spare(matrix: Matrix, lookup: Lookup, spare: Bools, noun: str, warn: Warn) -> None:
    if spare.any():
        warn(
            f"{matrix.name}: left out {counted(int(spare.sum()), noun)} that {lookup.layer.name} lacks: "
            f"{some_keys(lookup.labels[spare])}."
        )


def _origins_at_customers(matrix: Matrix, customers: Lookup, warn: Warn) -> Ints:
    """For each origin, the row of the customer that stands there, or NO_MATCH.

    Store 3 and customer 3 share only a number. One place is also nearer to itself than to any other.
    """
    twins = match_keys(matrix.origin_ids, matrix.destination_ids).positions
    origins = np.flatnonzero(twins != NO_MATCH)
    rows = np.full(len(matrix.destination_ids) + 1, NO_MATCH)
    if len(origins):
        own_trips, nearest = _own_and_nearest(matrix.trips[origins], twins[origins])
        is_square = len(origins) == len(twins) == len(matrix.destination_ids)
        is_blank = np.isinf(own_trips)
        if ((own_trips <= nearest) & (is_square | ~is_blank) | (is_square & is_blank)).mean() >= 0.8:
            rows[customers.places[customers.is_found]] = np.flatnonzero(customers.is_found)
            _warn_of_gaps(matrix, twins, is_square, bool(is_blank.all()), warn)
    return rows[twins]


def _own_and_nearest(trips: csr_matrix, own: Ints) -> tuple[Floats, Floats]:
    origin = np.repeat(np.arange(len(own), dtype=np.int32), np.diff(trips.indptr))
    own_trips, nearest = np.full((2, len(own)), np.inf)
    is_own = trips.indices == own.astype(np.int32)[origin]
    own_trips[origin[is_own]] = trips.data[is_own]
    has_trips = np.diff(trips.indptr) > 0
    nearest[has_trips] = np.minimum.reduceat(trips.data, trips.indptr[:-1][has_trips])
    return own_trips, nearest


def _warn_of_gaps(matrix: Matrix, twins: Ints, is_square: bool, lacks_diagonal: bool, warn: Warn) -> None:
    """People leave out what they take for granted, but a missing pair cannot be travelled."""
    if lacks_diagonal:
        warn(
            f"{matrix.name} has no trip from a place to itself, so a facility cannot serve the customer "
            "where it stands. If it can, give those pairs a 0."
        )
    if is_square and len(twins) > 2 and matrix.trips.count_nonzero() <= len(twins) * (len(twins) - 1) / 2:
        trips = matrix.trips[:, twins] > 0
        if trips.nnz >= len(twins) and trips.multiply(trips.T).count_nonzero() == trips.diagonal().sum():
            warn(f"{matrix.name} has each trip in one direction only. If both ways are meant, fill in both.")


def _own_sites(
    matrix: Matrix, customers: Lookup, id_field: str | None, chosen: Bools, at_customers: Ints
) -> Layer:
    """The matrix's origins as candidates. Those at customers have their places and fields too."""
    ids, rows = matrix.origin_ids[chosen], at_customers[chosen]
    if (rows == NO_MATCH).any():
        return Layer(matrix.name, np.full(len(ids), None), {OWN_SITES_FIELD: ids}, None)
    sites = customers.layer.take(rows)
    ids = sites.columns[id_field] if id_field else customers.ids[rows]
    return Layer(
        matrix.name, sites.geometry, sites.columns | {OWN_SITES_FIELD: ids}, sites.crs, row_numbers(sites)
    )
