"""From the result's coordinates to Leaflet's: [latitude, longitude], or [y, x] on a plain plane."""

import math
from typing import Any

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries
from zfl_geo.study.geometry.earth import cut_at_180
from zfl_geo.study.geometry.repair import repair
from zfl_geo.study.results.result import Result

# Coordinates keep about a hundred-thousandth of the map's width: a pixel, when zoomed in a hundred times.
SIGNIFICANT_DIGITS = 5
# Outlines past this many vertices in one layer are simplified. They then take about 2.5 MB.
MOST_VERTICES = 120_000
# Simplifying tries these tolerances in turn, as shares of the map's width. The last is half a pixel.
TOLERANCES = (1 / 128_000, 1 / 32_000, 1 / 16_000, 1 / 8_000, 1 / 4_000, 1 / 2_000)
# The first view takes in the land up to this share of its width past the customers, and no farther.
LAND_MARGIN = 0.08
WIDEST_MARGIN = 4.0  # degrees
LONGEST_EDGE = 0.01  # of its layer's width, so never more than 3.6°
NARROWEST_GAP = 5  # degrees of longitude: a narrower one may only lie between the two ends of an edge
SLIT = 1e-6  # degrees, on each side of the map's edge


class Frame:
    """Places things on the map in one piece, also across the 180th meridian."""

    def __init__(self, result: Result) -> None:
        self._to_lonlat = result.to_lonlat
        self.on_plane = result.to_lonlat is None
        self._in_degrees_or_plain = result.crs is None or result.crs.is_geographic
        self.simplified = False  # whether any outlines have had to be
        shown = result.customers, result.facilities, result.closed
        sites = self.lonlat(_coordinates(*(each.geometry for each in shown if each is not None)))
        if result.sources is not None:  # one that is far away would shrink the plan to a dot
            sources, reach = self.lonlat(_coordinates(result.sources.geometry)), np.ptp(sites, axis=0).max()
            sites = np.vstack(
                [sites, sources[np.abs(sources - np.median(sites, axis=0)).max(axis=1) < 1.5 * reach]]
            )
        zones = result.zones.geometry if result.zones else self.lonlat_outlines(result.service_areas.geometry)
        everything = np.vstack([sites, _coordinates(self._densify(result.excluded), self._densify(zones))])
        everything = everything[np.isfinite(everything).all(axis=1)]
        self.west = -180.0  # the longitude at which the globe is cut open
        if not self.on_plane:
            # Zones that circle the globe must be cut somewhere, and that is best far from the customers.
            edges = (western_edge(points[:, 0]) for points in (everything, sites))
            self.west = next((edge for edge in edges if edge is not None), -180.0)

        placed = self._place(everything)
        low, high = placed[: len(sites)].min(axis=0), placed[: len(sites)].max(axis=0)
        if (low == high).all():  # one customer, with the facility on top of it
            margin = 1.0 if self.on_plane else 0.01
            placed = np.vstack([placed, low := low - margin, high := high + margin])
        self._width = float((high - low).max())
        self._decimals = SIGNIFICANT_DIGITS - math.floor(math.log10(self._width))
        margin = LAND_MARGIN * self._width if self.on_plane else min(LAND_MARGIN * self._width, WIDEST_MARGIN)
        view = np.clip(placed, low - margin, high + margin)
        self.bounds: list[list[float]] = [np.nanmin(view, axis=0).tolist(), np.nanmax(view, axis=0).tolist()]

    @property
    def zoom_range(self) -> tuple[int, int]:
        """Leaflet's least and greatest zoom. At zoom 0 on a plane, a pixel is one unit wide."""
        if not self.on_plane:
            return 0, 20
        full_view = round(math.log2(700 / self._width))
        return full_view - 4, full_view + 8

    def lonlat(self, coordinates: Floats) -> Floats:
        """Coordinates of the result's CRS in WGS 84, or as they are on a plain plane."""
        return coordinates if self._to_lonlat is None else self._to_lonlat(coordinates)

    def lonlat_outlines(self, polygons: Geometries | None) -> Geometries:
        """Likewise for polygons, which are cut at 180°."""
        lonlat = shapely.transform(self._densify(polygons), self.lonlat)
        return lonlat if self._in_degrees_or_plain else cut_at_180(lonlat)

    def points(self, coordinates: Floats) -> list[list[float]]:
        """Points of the result's CRS."""
        return self.lonlat_points(self.lonlat(coordinates))

    def exact_points(self, coordinates: Floats) -> list[list[float]]:
        """Likewise for facilities, which rounding could take out of their zones."""
        return self._place(self.lonlat(coordinates)).tolist()

    def lonlat_points(self, lonlat: Floats) -> list[list[float]]:
        return self._place(lonlat).round(self._decimals).tolist()

    def outlines(self, lonlat: Geometries | None) -> list[list[Any]]:
        """For each geometry, the rings of all its polygons. Leaflet fills by the even-odd rule, so holes
        and parts need no telling apart."""
        opened = self._cut_at_edge(np.array(self._densify(lonlat)))
        drawn = self._simplify(self._heal_seam(shapely.transform(opened, self._place)))
        polygons, owners = shapely.get_parts(drawn, return_index=True)
        rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
        points = shapely.get_coordinates(rings).round(self._decimals).tolist()
        sizes = shapely.get_num_coordinates(rings)
        outlines: list[list[Any]] = [[] for _ in drawn]
        for owner, end, size in zip(owners[polygon_of_ring], sizes.cumsum(), sizes, strict=True):
            outlines[owner].append(points[end - size : end - 1])  # Leaflet closes rings itself
        return outlines

    @property
    def step(self) -> float:
        """The last digit that coordinates keep."""
        return 10.0**-self._decimals

    def paths(self, lonlat: Geometries) -> list[list[int]]:
        """Each line as its first point and then the move to each next one, in steps: a third of the text."""
        points, line = shapely.get_coordinates(lonlat, return_index=True)
        whole = np.round(self._place(points) / self.step).astype(np.int64)
        moves, firsts = np.diff(whole, axis=0, prepend=0), np.flatnonzero(np.diff(line, prepend=-1))
        moves[firsts] = whole[firsts]
        return [path.ravel().tolist() for path in np.split(moves, firsts)[1:]]

    def _place(self, lonlat: Floats) -> Floats:
        if self.on_plane:
            return lonlat[:, ::-1]
        longitude, latitude = lonlat.T
        outside = (longitude < self.west) | (longitude > self.west + 360)
        longitude = np.where(outside, (longitude - self.west) % 360 + self.west, longitude)
        return np.column_stack([latitude, longitude])

    def _densify(self, geometries: Geometries | None) -> Geometries | None:
        """Long edges bend on the map, and cover longitudes at which they have no vertex."""
        if self.on_plane or not shapely.get_num_coordinates(geometries).any():
            return geometries
        west, south, east, north = shapely.total_bounds(geometries)
        return shapely.segmentize(geometries, LONGEST_EDGE * max(east - west, north - south))

    def _cut_at_edge(self, lonlat: Geometries) -> Geometries:
        """Part the polygons that lie across the map's edge, or they would be drawn the long way round."""
        if self.west != -180:
            edge = (self.west + 180) % 360 - 180
            slit = shapely.box(edge - SLIT, -91, edge + SLIT, 91)
            across = shapely.intersects(lonlat, slit)
            lonlat[across] = shapely.difference(repair(lonlat[across]), slit)
        return lonlat

    def _heal_seam(self, placed: Geometries) -> Geometries:
        """Join the parts of polygons that were cut at 180°, or the cut would be drawn as a border."""
        if self.west != -180:
            seam = math.copysign(180, self.west + 180)
            _, west, _, east = shapely.bounds(placed).T
            cut = (west < seam) & (east > seam)
            hair = 10.0**-self._decimals
            placed[cut] = shapely.buffer(placed[cut], hair, join_style="mitre")
        return placed

    def _simplify(self, placed: Geometries) -> Geometries:
        # Land far from the first view is seen only zoomed out, so it can lose more.
        remoteness = shapely.distance(shapely.envelope(placed), shapely.box(*np.ravel(self.bounds)))
        widths = np.fmax(self._width, remoteness)
        for tolerance in TOLERANCES:
            if shapely.get_num_coordinates(placed).sum() <= MOST_VERTICES:
                break
            placed = shapely.simplify(placed, tolerance * widths, preserve_topology=False)
            self.simplified = True
        return placed


def western_edge(longitudes: Floats) -> float | None:
    """Where to cut the globe open: in the widest band of longitude that holds no data, if there is one.

    Most of the data keeps its usual longitude, so that what users add to the map lands beside it.
    """
    usual = (longitudes + 180) % 360 - 180
    degrees = np.unique(np.floor(usual))
    gaps = np.diff(degrees, append=degrees[0] + 360)
    if gaps.max() <= NARROWEST_GAP:
        return None
    if gaps[-1] == gaps.max():
        return -180.0
    cut = float(degrees[gaps.argmax()] + (gaps.max() + 1) / 2)
    return cut if np.median(usual) > cut else cut - 360


def _coordinates(*layers: Geometries | None) -> Floats:
    return np.vstack([shapely.get_coordinates(layer) for layer in layers])
