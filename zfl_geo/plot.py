"""A plan drawn with matplotlib, in the colours of the report."""

import textwrap
from typing import Any

import geopandas
import numpy as np
import shapely
from matplotlib import pyplot
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from zfl_geo.arrays import Floats, Geometries
from zfl_geo.report.customer_data import customer_dots
from zfl_geo.report.frame import Frame
from zfl_geo.report.legend import MOST_LINES_SHOWN, has_land_costs, zone_cost_label
from zfl_geo.report.overview import overview
from zfl_geo.study.geometry.earth import WGS84
from zfl_geo.study.results.layers.shading import SHARE_SHADES, cost_bands, share_bands, zone_shades
from zfl_geo.study.results.result import Result

INK, GREY = "#1f2933", "#8a939d"
MARGIN = 0.06  # of the width, around the customers and the facilities
CLOSED = "#b3372f"
MOST_NUMBERED = 60  # more numbers than this would hide the map, or run into each other on an axis


def plot_plan(result: Result, ax: Axes | None, figsize: tuple[float, float] | None, legend: bool) -> Axes:
    if ax is None:
        ax = pyplot.subplots(figsize=figsize or (8, 6), layout="compressed")[1]
    keys = _Map(result, ax).draw() if result.has_map else _demand_bars(result, ax)
    if not ax.get_title():
        ax.set_title(textwrap.fill(overview(result).title, 60), parse_math=False)
    if legend and keys:
        box = ax.legend(
            handles=keys, loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize="small"
        )
        for text in box.get_texts():
            text.set_parse_math(False)  # a field's name may have dollar signs
    return ax


def _demand_bars(result: Result, ax: Axes) -> list[Any]:
    """What there is to show of a plan with no coordinates."""
    fields = result.facilities.columns
    bars = ax.barh(fields["fac_id"], fields["demand"], color=list(fields["colour"]))
    if len(bars) <= MOST_NUMBERED:
        names = [
            f"{name} (existing)" if old else name
            for name, old in zip(fields["name"], fields["existing"], strict=True)
        ]
        ax.set_yticks(fields["fac_id"], names, parse_math=False)
    ax.yaxis.set_inverted(True)
    ax.set(xlabel="Demand served", ylabel="Facility")
    return []


class _Map:
    """In the CRS of the plan's own layers, so that users can add theirs."""

    def __init__(self, result: Result, ax: Axes) -> None:
        self._result, self._ax = result, ax
        self._crs = result.crs.wkt if result.crs else None
        # Data on both sides of 180° is kept in one piece.
        self._west = Frame(result).west if result.crs and result.crs.is_geographic else None
        self._colours = result.facilities.columns["colour"]
        self._keys: list[Any] = []

    def draw(self) -> list[Any]:
        """From the bottom up. Returns the legend's keys."""
        sets_the_view = not self._ax.has_data()
        if not self._ax.get_xlabel():
            x, y = ("x", "y") if self._west is None else ("Longitude", "Latitude")
            self._ax.set(xlabel=x, ylabel=y)
        self._land()
        self._trips()
        points = np.vstack([self._customers(), self._sources(), self._competitors(), self._facilities()])
        if self._west is not None:  # a degree of longitude is shorter than one of latitude
            latitude = (points[:, 1].min() + points[:, 1].max()) / 2
            self._ax.set_aspect(1 / np.cos(np.radians(min(abs(latitude), 80))))
        else:
            self._ax.set_aspect("equal")
        if sets_the_view and (width := np.ptp(points, axis=0).max()):  # the zones may reach far past the plan
            low, high = points.min(axis=0) - MARGIN * width, points.max(axis=0) + MARGIN * width
            self._ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        self._ax.ticklabel_format(style="plain", useOffset=False)
        self._ax.locator_params(nbins=6)
        return self._keys[::-1]

    def _land(self) -> None:
        result = self._result
        if result.zones is not None:
            costs, outlines = result.zones.columns["cost"], np.asarray(result.zones.geometry)
            order = np.argsort(
                {"cheapest": -costs, "dearest": costs}.get(result.options.overlap, -shapely.area(outlines))
            )
            bands = cost_bands(costs)
            shades = np.array([shade or "none" for shade in zone_shades(costs[order], bands)])
            self._shapes(self._from_wgs84(outlines[order]), shades, edgecolor="#b3ad9f", linewidth=0.2)
            if has_land_costs(result):
                self._keys += [
                    Patch(facecolor=one.shade, edgecolor=GREY, label=one.label) for one in bands[::-1]
                ]
                self._keys.append(Patch(visible=False, label=zone_cost_label(result)))
        if len(result.excluded):
            look: dict[str, Any] = {"facecolor": "none", "edgecolor": GREY, "hatch": "////", "linewidth": 0.5}
            self._shapes(self._from_wgs84(result.excluded), **look)
            self._keys.append(Patch(label="No building", **look))

    def _trips(self) -> None:
        result = self._result
        if result.options.max_distance is not None:  # the areas then show how far each facility reaches
            areas = result.service_areas
            self._shapes(np.asarray(areas.geometry), areas.columns["colour"], alpha=0.15, linewidth=0)
        if (roads := result.draw_roads()) is not None:
            self._shapes(self._from_wgs84(roads.roads), color=GREY, linewidth=0.3)
            self._shapes(self._from_wgs84(roads.routes), self._colours[roads.route_facilities], linewidth=1)
            self._ax.text(0.99, 0.01, roads.credit, transform=self._ax.transAxes, ha="right", size="x-small")
        elif len(result.customer_weights) <= MOST_LINES_SHOWN and not result.share_label:
            lines = result.allocations
            colours = self._colours[lines.columns["fac_id"].astype(int) - 1]
            self._shapes(np.asarray(lines.geometry), colours, linewidth=0.5, alpha=0.4)

    def _customers(self) -> Floats:
        dots = customer_dots(self._result)
        points, served = self._placed(dots.points), dots.facility >= 0
        x, y = points.T
        largest = np.clip(12_000 / len(points), 3, 80)  # in square points, smaller in a crowd
        sizes = largest * (0.1 + 0.9 * dots.weights / (dots.weights.max() or 1))
        if label := self._result.share_label:
            bands = share_bands(self._result.customers.columns["share"][dots.rows])
            self._ax.scatter(x, y, sizes, np.array([*SHARE_SHADES.values()])[bands], linewidths=0, zorder=3)
            self._keys += [_marker_key(band, "o", shade, 5) for band, shade in SHARE_SHADES.items()]
            self._keys.append(Patch(visible=False, label=label))
            return points
        colours = list(self._colours[dots.facility[served]])
        if not served.all():
            label = "Not covered" if self._result.finding else "Unserved"
            self._ax.scatter(
                x[~served], y[~served], sizes[~served], "white", edgecolors=INK, linewidths=0.5, zorder=3
            )
            self._keys.append(_marker_key(label, "o", "white", 4))
        if served.any():
            self._ax.scatter(x[served], y[served], sizes[served], colours, linewidths=0, zorder=3)
            self._keys.append(_marker_key("Customer", "o", GREY, 4))
        return points

    def _sources(self) -> Floats:
        sources, supply = self._result.sources, self._result.supply
        if sources is None or supply is None or sources.geometry is None:
            return np.empty((0, 2))
        self._shapes(np.asarray(supply.geometry), color=INK, linewidth=1.5, linestyle="--", zorder=3)
        x, y = (points := self._placed(shapely.get_coordinates(sources.geometry))).T
        self._ax.scatter(x, y, 110, INK, marker="^", edgecolors="white", zorder=4)
        self._keys.append(_marker_key("Source", "^", INK, 9))
        return points

    def _competitors(self) -> Floats:
        if (competitors := self._result.competitors) is None or competitors.geometry is None:
            return np.empty((0, 2))
        x, y = (points := self._placed(shapely.get_coordinates(competitors.geometry))).T
        self._ax.scatter(x, y, 70, CLOSED, marker="v", edgecolors="white", zorder=4)
        self._keys.append(_marker_key("Competitor", "v", CLOSED, 7))
        return points

    def _facilities(self) -> Floats:
        fields = self._result.facilities.columns
        points = self._placed(shapely.get_coordinates(self._result.facilities.geometry))
        is_numbered = len(points) <= MOST_NUMBERED
        for label, marker, rows in (
            ("Existing facility", "s", fields["existing"]),
            ("New facility", "o", ~fields["existing"]),
        ):
            if rows.any():
                (x, y), size, colours = points[rows].T, 170 if is_numbered else 25, list(self._colours[rows])
                self._ax.scatter(x, y, size, colours, marker=marker, edgecolors=INK, zorder=4)
                self._keys.append(_marker_key(label, marker, GREY, 9))
        if (closed := self._result.closed) is not None and len(closed.columns["name"]):
            x, y = self._placed(shapely.get_coordinates(closed.geometry)).T
            self._ax.scatter(x, y, 120, CLOSED, marker="X", edgecolors="white", zorder=4)
            self._keys.append(_marker_key("Closes", "X", CLOSED, 9))
        look: dict[str, Any] = {"ha": "center", "va": "center_baseline", "size": 7, "weight": "bold"}
        for number, (x, y) in zip(fields["fac_id"], points, strict=True) if is_numbered else ():
            self._ax.text(x, y, str(number), color="white", zorder=5, clip_on=True, **look)
        return points

    def _shapes(self, shapes: Geometries, colours: np.ndarray | None = None, **look: Any) -> None:
        parts, owners = shapely.get_parts(shapes, return_index=True)
        is_drawn = np.isfinite(shapely.bounds(parts)).all(axis=1)  # a local CRS cannot show the whole world
        parts, owners = parts[is_drawn], owners[is_drawn]
        if not len(parts):
            return
        middles = shapely.bounds(parts).reshape(-1, 2, 2).mean(axis=1)
        shifts = np.repeat(self._placed(middles) - middles, shapely.get_num_coordinates(parts), axis=0)
        moved = geopandas.GeoSeries(shapely.transform(parts, lambda points: points + shifts))
        moved.plot(ax=self._ax, **look, **({} if colours is None else {"color": list(colours[owners])}))

    def _from_wgs84(self, shapes: Geometries) -> Geometries:
        return (
            shapes
            if self._crs is None
            else geopandas.GeoSeries(shapes, crs=WGS84).to_crs(self._crs).to_numpy()
        )

    def _placed(self, points: Floats) -> Floats:
        if self._west is None or self._west == -180:
            return points
        return np.column_stack([(points[:, 0] - self._west) % 360 + self._west, points[:, 1]])


def _marker_key(label: str, marker: str, colour: str, size: float) -> Line2D:
    return Line2D([], [], ls="", marker=marker, ms=size, mfc=colour, mec=INK, mew=0.5, label=label)
