"""Trips that a matrix gives, from its sites to its customers."""

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.arrays import Column, Floats, Geometries, Ints
from zfl_geo.options import METRES_PER_UNIT
from zfl_geo.solver import Table
from zfl_geo.study.inputs.attributes.fields import default_ids
from zfl_geo.study.inputs.features import Points
from zfl_geo.study.inputs.matrix.units import SECONDS_PER_UNIT
from zfl_geo.study.layer.given_matrix import Matrix
from zfl_geo.study.scene import Scene
from zfl_geo.study.travel.catchments import catchments
from zfl_geo.study.travel.travel import Account, Encoding, Positions, Travel, Trips, refuse_cut_off_sources
from zfl_geo.study.wording import Warn, format_number

SAMPLE = 1000  # trips that are held against their straight lines
USUAL_DETOURS = (0.7, 30)  # of the middle trip; outside these, the unit is probably another
USUAL_SPEEDS = (2, 150)  # likewise, in km/h along the straight line
LONGEST_USUAL_HOURS = 6  # likewise, where there are no straight lines


class Tabled(Travel):
    """A site's point is its number, the existing ones first, and so is a customer's."""

    def __init__(self, scene: Scene, matrix: Matrix, warn: Warn) -> None:
        self.scene = scene
        groups = {"existing": scene.existing, "candidates": scene.candidates}
        rows = [_places(matrix, role, sites.points) for role, sites in groups.items() if sites]
        columns = _places(matrix, "customers", scene.customers.points)
        self._trips = _among(matrix.trips, np.concatenate(rows), columns)
        self._sites = np.vstack([sites.projected for sites in groups.values() if sites])
        self._inbound = _inbound(scene)
        theirs = (
            _places(matrix, "competitors", scene.competitors.points) if scene.competitors else rows[0][:0]
        )
        self._competitors = _among(matrix.trips, theirs, columns)

        existing, candidates = np.split(
            numbered(self._sites), [len(scene.existing.costs) if scene.existing else 0]
        )
        self.encoding = Encoding(
            Table(self._trips, self._inbound),
            numbered(columns),
            existing if scene.existing else None,
            candidates if scene.candidates else None,
            sources=numbered(self._inbound.T),
        )
        way = {"inbound": "to the facility ", "round-trip": "there and back "}.get(
            scene.options.direction, ""
        )
        speeds = f"Times are those of {matrix.name}, with no traffic unless it allows for some."
        self.account = Account("matrix", f"{way}as given in {matrix.name}", matrix.unit, speeds=speeds)
        self._check_unit(matrix, warn)

    def in_plane(self, points: Floats) -> Floats:
        return self._sites[_numbers(points)]

    def measure(self, positions: Positions, trips: Trips) -> Floats:
        lengths = np.empty(len(trips.customer))
        by_facility = np.argsort(trips.facility)
        ends = np.searchsorted(trips.facility[by_facility], np.arange(len(positions.points)), side="right")
        for site, own in zip(_numbers(positions.points), np.split(by_facility, ends), strict=False):
            lengths[own] = self._from(site)[trips.customer[own]]
        return lengths

    def measure_inbound(self, positions: Positions, trips: Trips) -> Floats:
        return self._inbound[_numbers(positions.points)[trips.facility], trips.customer]

    def measure_competitor(self, row: int) -> Floats:
        return _filled(self._competitors, row)

    def service_areas(self, positions: Positions, trips: Trips) -> Geometries:
        owners = np.full(len(self.scene.projected), -1)
        shortest_last = np.argsort(-self.measure(positions, trips))
        owners[trips.customer[shortest_last]] = trips.facility[shortest_last]
        return catchments(self.scene.projected, owners, len(positions.points), self.scene.plane.extent)

    def nearest(self, points: Floats) -> Ints:
        return np.argmin([self._from(site) for site in _numbers(points)], axis=0)

    def nearest_customers(self, positions: Positions) -> Ints:
        return np.array([self._from(site).argmin() for site in _numbers(positions.points)])

    def _from(self, site: int) -> Floats:
        return _filled(self._trips, site)

    def _check_unit(self, matrix: Matrix, warn: Warn) -> None:
        """A column called 'distance' is often in metres, and one called 'duration' in seconds."""
        scene, trips = self.scene, self._trips
        if matrix.is_unit_known or not trips.nnz:
            return
        chosen = np.arange(0, trips.nnz, trips.nnz // SAMPLE + 1)
        values = trips.data[chosen] / (2 if scene.options.direction == "round-trip" else 1)
        if scene.crs is None or not scene.inputs.has_map:
            if matrix.unit == "min" and (middle := float(np.median(values))) > 60 * LONGEST_USUAL_HOURS:
                warn(
                    f"Taken as min, half the trips in {matrix.name} last {format_number(round(middle / 60))} "
                    "hours or more. If they are in seconds, give --matrix-unit s."
                )
            return
        sites = self._sites[np.searchsorted(trips.indptr, chosen, side="right") - 1]
        customers = scene.projected[trips.indices[chosen]]
        straight = np.hypot(*(sites - customers).T) / scene.plane.scale_at(customers)
        if not (apart := straight > 0).any():
            return
        metres_in_one = float(np.median(straight[apart] / np.maximum(values[apart], 1e-300)))
        if misfit := _misfit(matrix.unit, metres_in_one):
            warn(
                f"Taken as {matrix.unit}, the trips in {matrix.name} are far too {misfit[0]} for their "
                f"straight lines. If they are in {misfit[1]}, give --matrix-unit {misfit[1]}."
            )


def numbered(places: Column) -> Floats:
    """As a table's points."""
    return np.arange(len(places), dtype=float)[:, None]


def _filled(trips: csr_matrix, site: int) -> Floats:
    """The trip to each customer, or inf."""
    stored, lengths = slice(*trips.indptr[site : site + 2]), np.full(trips.shape[1], np.inf)
    lengths[trips.indices[stored]] = trips.data[stored]
    return lengths


def _inbound(scene: Scene) -> Floats:
    """(sites, sources), with inf where there is no route."""
    matrix, groups = scene.inputs.inbound_matrix, {"existing": scene.existing, "candidates": scene.candidates}
    if matrix is None or scene.sources is None:
        return np.empty((0, 0))
    columns = np.concatenate([_places(matrix, role, sites.points) for role, sites in groups.items() if sites])
    trips = _among(matrix.trips, _places(matrix, "sources", scene.sources.points), columns).tocoo()
    lengths = np.full(trips.shape[::-1], np.inf)
    lengths[trips.col, trips.row] = trips.data
    refuse_cut_off_sources(
        scene, np.isinf(lengths.min(axis=0, initial=np.inf)), f"no route to any site in {matrix.name}"
    )
    return lengths


def _misfit(unit: str, metres_in_one: float) -> tuple[str, str] | None:
    """What is wrong with trips that go this far in a straight line for each unit, and a unit that fits."""
    if unit in METRES_PER_UNIT:
        detour = METRES_PER_UNIT[unit] / metres_in_one
        fitting = [other for other, metres in METRES_PER_UNIT.items() if 0.95 < metres / metres_in_one < 2]
        if fitting and not USUAL_DETOURS[0] < detour < USUAL_DETOURS[1]:
            return "long" if detour > 1 else "short", fitting[0]
    elif unit in SECONDS_PER_UNIT:
        speeds = {other: 3.6 * metres_in_one / seconds for other, seconds in SECONDS_PER_UNIT.items()}
        fitting = [other for other, speed in speeds.items() if USUAL_SPEEDS[0] < speed < USUAL_SPEEDS[1]]
        if fitting and unit not in fitting:
            return "slow" if speeds[unit] <= USUAL_SPEEDS[0] else "fast", fitting[0]
    return None


def _places(matrix: Matrix, role: str, points: Points) -> Ints:
    return matrix.places[role][points.column(default_ids(points.layer))]


def _numbers(points: Floats) -> Ints:
    return points.ravel().astype(int)


def _among(trips: csr_matrix, rows: Ints, columns: Ints) -> csr_matrix:
    """These rows and columns, which may repeat. Column -1 is one with no trips."""
    widened = csr_matrix((trips.data, trips.indices, trips.indptr), (trips.shape[0], trips.shape[1] + 1))
    chosen = widened[rows][:, columns % widened.shape[1]]
    chosen.sort_indices()
    return chosen
