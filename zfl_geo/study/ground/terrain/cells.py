"""Cells of a raster on the Earth. A place is a column and a row, counted from the first cell's corner."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Geometries
from zfl_geo.study.geometry import earth
from zfl_geo.study.geometry.plane import SHORTEST_EDGE, convert, metres_in_unit
from zfl_geo.study.inputs.features import in_degrees
from zfl_geo.study.layer import Crs, Layer
from zfl_geo.study.layer.grid import Grid, Window
from zfl_geo.study.wording import Warn

DECIMALS = 6  # of a place, so that what is drawn on the edge of a cell lies exactly there
OUTLINE_STEPS = 200


@dataclass(frozen=True)
class Cells:
    """A window of a layer's raster. It may run on past the side of one that goes round the globe."""

    layer: Layer
    window: Window

    @classmethod
    def all_of(cls, layer: Layer) -> "Cells":
        assert layer.raster is not None
        return cls(layer, layer.raster.grid.whole)

    @cached_property
    def grid(self) -> Grid:
        return self._whole.within(self.window)

    @property
    def circles_the_globe(self) -> bool:
        (across, tilt), width = self._whole.across, self._whole.width
        return in_degrees(self.layer.crs) and not tilt and abs(abs(across) * width - 360) < abs(across) / 2

    def read(self, warn: Warn) -> Floats:
        """A value for each cell, row by row; NaN for no data."""
        assert self.layer.raster is not None
        (left, top, width, height), side, parts = self.window, self._whole.width, []
        first = min(width, side - left % side)
        for start, count in ((left % side, first), (0, width - first))[: 1 + (first < width)]:
            band = self.layer.raster.read(Window(start, top, count, height))
            parts.append(band.values.reshape(height, count))
            for message in band.warnings:
                warn(message)
        return np.hstack(parts).ravel()

    def places(self, points: Floats, crs: Crs | None) -> Floats:
        """Not finite where the raster's CRS cannot show a point."""
        xy = convert(points, crs, self.layer.crs)
        with np.errstate(invalid="ignore"):
            if in_degrees(self.layer.crs):
                xy = earth.wrapped(xy, around=self._middle[0, 0])
            return self.grid.places(xy).round(DECIMALS)

    def drawn(self, shapes: Geometries, crs: Crs | None) -> tuple[Geometries, np.ndarray]:
        """The single parts of these shapes that are near the window, as places, and each part's shape."""
        near = self._surroundings(crs)
        shapely.prepare(near)
        kept = np.flatnonzero(shapely.intersects(near, shapes))
        shapes = shapes[kept]
        cut = ~shapely.contains(near, shapes)
        shapes[cut] = shapely.intersection(shapes[cut], near)
        parts, owners = shapely.get_parts(shapes, return_index=True)
        if crs is not None and self.layer.crs is not None and crs.wkt != self.layer.crs.wkt:
            metres = earth.METRES_PER_DEGREE if crs.is_geographic else metres_in_unit(crs)
            parts = shapely.segmentize(parts, SHORTEST_EDGE / metres)
        return shapely.transform(parts, lambda xy: self.places(xy, crs)), kept[owners]

    def _surroundings(self, crs: Crs | None) -> shapely.Geometry:
        """A box in that CRS around the window. In degrees there is one for each turn of the globe."""
        width, height = self.grid.width, self.grid.height
        outline = shapely.segmentize(
            shapely.box(-1, -1, width + 1, height + 1), max(width, height) / OUTLINE_STEPS
        )
        xy = convert(self.grid.at(shapely.get_coordinates(outline)), self.layer.crs, crs)
        xy = xy[np.isfinite(xy).all(axis=1)]
        if not len(xy):
            return shapely.Polygon()
        if not in_degrees(crs):
            return shapely.box(*xy.min(axis=0), *xy.max(axis=0))
        xy = earth.wrapped(xy, around=convert(self._middle, self.layer.crs, crs)[0, 0])
        (west, south), (east, north) = xy.min(axis=0), xy.max(axis=0)
        return shapely.union_all(
            [shapely.box(west + turn, south, east + turn, north) for turn in (-360, 0, 360)]
        )

    @property
    def _whole(self) -> Grid:
        assert self.layer.raster is not None
        return self.layer.raster.grid

    @property
    def _middle(self) -> Floats:
        return self.grid.at(np.array([[self.grid.width, self.grid.height]]) / 2)
