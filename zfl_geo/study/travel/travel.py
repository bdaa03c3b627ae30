"""All that a study knows of how customers are reached."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from zfl_geo.arrays import Bools, Floats, Geometries, Ints
from zfl_geo.errors import InputError
from zfl_geo.solver import Distance, Solution
from zfl_geo.solver.model import Leeway
from zfl_geo.study.geometry.antimeridian import short_lines
from zfl_geo.study.geometry.repair import polygonal
from zfl_geo.study.inputs.attributes.fields import name_rows
from zfl_geo.study.inputs.names import Names
from zfl_geo.study.layer import Crs
from zfl_geo.study.layer.grid import Grid
from zfl_geo.study.scene import Scene
from zfl_geo.study.wording import counted

REACH_ROUNDING = 1 + 2e-10  # a radius that is met exactly must not fail on the last digits
MARK_RADIUS = 0.004  # of the extent: the disc that stands for a single site among polygons


@dataclass(frozen=True)
class Account:
    """The travel, as the summary and the report describe it."""

    name: str  # a word or two, as in "Distance (euclidean)"
    route: str  # ends "Transport costs 2 per customer per km, …"
    unit: str  # of the rate, the radius and reported distances
    unit_length: float | None = None  # where reach is a circle: metres, or plain units, in one unit
    notes: tuple[str, ...] = ()  # sentences for the summary and the report
    roads: dict[str, float] | None = None  # figures of the network, for JSON; lengths are in metres
    speeds: str = ""  # where the unit is a time: what it rests on, in a sentence


@dataclass(frozen=True)
class Encoding:
    """The study's places as the solver's points, in the form that `distance` reads."""

    distance: Distance
    customers: Floats
    existing: Floats | None
    candidates: Floats | None
    start: Floats | None = None
    scale: Floats | float = 1.0  # the solver's units in one reported unit, for each customer
    sources: Floats | None = None  # With these or with handling, the scale must be the same for everyone.


@dataclass(frozen=True)
class Positions:
    """Where a plan's facilities stand: one entry for each."""

    points: Floats  # as the solver has them, once moved off borders
    projected: Floats  # in the plane
    written: Floats  # in the output's CRS
    zones: Ints  # or OUTSIDE
    existing: Bools
    site_ids: np.ndarray  # its id, or row from 1, among the existing sites or the candidates; else None
    kept: Ints  # the index of each existing one among all that there are today

    def at(self, points: Floats, travel: "Travel") -> "Positions":
        """For measuring only: the same facilities at other points."""
        return replace(self, points=points, projected=travel.in_plane(points))


class Trips(NamedTuple):
    """Who is served from where, sorted by customer."""

    customer: Ints
    facility: Ints


class Doubts(NamedTuple):
    """What a finished plan shows to be wrong with the distances."""

    warnings: tuple[str, ...] = ()
    voids_bound: bool = False


class RoadDrawing(NamedTuple):
    """What a map shows of a road network, in WGS 84 or on the plain plane. Widths count from 0."""

    roads: Geometries
    road_widths: Ints
    routes: Geometries
    route_widths: Ints
    route_facilities: Ints
    has_all_roads: bool
    has_all_routes: bool
    credit: str


@dataclass(frozen=True)
class Times:
    """The minutes from the nearest facility over terrain: inf where there is no way."""

    NO_DATA = -9999.0
    TITLE = "Minutes from the nearest facility"

    grid: Grid
    crs: Crs | None  # the raster's
    table: Floats  # (rows, columns); NaN where impassable
    minutes: Floats  # of each node
    customers: Ints  # the node of each
    outlines: Callable[[Ints, int], Geometries]  # in the plane, of the nodes with each of so many labels

    def stored(self) -> np.ndarray:
        """The table as a raster file holds it."""
        return np.where(np.isfinite(self.table), self.table, self.NO_DATA).astype(np.float32)


class Travel(ABC):
    """One kind of distance, for one scene. A sweep uses it for every count and rate."""

    scene: Scene
    account: Account
    encoding: Encoding
    precision = 1e-9  # how closely the search's total and the measured one must agree

    @abstractmethod
    def in_plane(self, points: Floats) -> Floats:
        """(k, 2) places of the solver's facilities."""

    @abstractmethod
    def measure(self, positions: Positions, trips: Trips) -> Floats:
        """Each trip's distance in the reported unit, or inf. The plan's check and all its totals rest on
        this, so it does not ask the solver."""

    @abstractmethod
    def measure_inbound(self, positions: Positions, trips: Trips) -> Floats:
        """Likewise, with the sources in the customers' place. The goods go on in the same direction."""

    @abstractmethod
    def measure_competitor(self, row: int) -> Floats:
        """Likewise, every customer's trip if one of the competitors served it."""

    @abstractmethod
    def service_areas(self, positions: Positions, trips: Trips) -> Geometries:
        """A polygon for each facility, in the plane; it may be empty."""

    @abstractmethod
    def nearest(self, points: Floats) -> Ints:
        """For drawing a step of the search: each customer's nearest of these facilities of the solver's."""

    def off_borders(self, solution: Solution, facilities: Ints, zones: Ints) -> Floats:
        """The points of these freely sited facilities, moved just inside the zones that they pay for."""
        return solution.facilities[facilities]

    def into_zones(self, spots: Floats, zones: Ints) -> Floats:
        """Likewise for their places in the plane, where the solver's points cannot show so small a move."""
        return spots

    def leniencies(self) -> Floats:
        """How far past each customer's radius a given plan's trip may go. The best site is often at the very
        edge, and must still be within it when it has been written and read back."""
        return self.scene.customers.radii * 1e-7

    def check_count(self, most: int) -> None:  # noqa: B027
        """Raise NoPlanError if so few new facilities plainly cannot reach every customer."""

    def drawing(self, positions: Positions, trips: Trips, demand: Floats) -> RoadDrawing | None:
        """None where a map should draw the trips as straight lines."""
        return None

    def times(self, positions: Positions) -> Times | None:
        """None but over terrain."""
        return None

    def lines(self, positions: Positions, trips: Trips) -> Geometries:
        """A line for each trip, from the customer, in the output's CRS."""
        return self._straight(self.scene.customers.points.xy, positions, trips)

    def inbound_lines(self, positions: Positions, trips: Trips) -> Geometries:
        """Likewise from the sources."""
        return self._straight(self.scene.written_sources, positions, trips)

    def land_of(self, leeway: Leeway, most_vertices: int) -> shapely.Geometry:
        """As one shape of the plane, perhaps empty. On roads it is generalised to about so many vertices."""
        sites = shapely.points(self.in_plane(leeway.sites.points))
        marks = shapely.buffer(sites, MARK_RADIUS * self.scene.plane.extent, quad_segs=4)
        return shapely.union_all(marks if leeway.polygons is None else polygonal(leeway.polygons))

    def streets(self, positions: Positions, names: Names) -> list[str]:
        """The name of the road at each facility, or an empty text."""
        return [""] * len(positions.points)

    def nearest_customers(self, positions: Positions) -> Ints:
        """For naming: the customer who is nearest to each facility on the map."""
        return KDTree(self.scene.projected, balanced_tree=False).query(positions.projected)[1]

    def doubts(self, positions: Positions, trips: Trips, demand: Floats) -> Doubts:
        return Doubts()

    def _straight(self, starts: Floats, positions: Positions, trips: Trips) -> Geometries:
        ends = np.stack([starts[trips.customer], positions.written[trips.facility]], axis=1)
        return short_lines(ends, self.scene.crs, self.scene.plane.wgs84)


def refuse_cut_off_sources(scene: Scene, is_cut_off: Bools, lack: str) -> None:
    if scene.sources is not None and is_cut_off.any():
        layer, rows = scene.sources.points.layer, scene.sources.points.source[is_cut_off]
        raise InputError(
            f"{layer.name}: {len(rows):,} of the {counted(len(is_cut_off), 'source')} "
            f"{'has' if len(rows) == 1 else 'have'} {lack}: {name_rows(layer, rows)}. "
            "Give a route, or leave such sources out."
        )
