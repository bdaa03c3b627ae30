"""A band of a raster as a layer: a customer in the middle of each cell, or a zone that is the cell."""

import re

import numpy as np
import shapely

from zfl_geo import limits
from zfl_geo.arrays import Floats
from zfl_geo.errors import InputError
from zfl_geo.study.geometry import earth
from zfl_geo.study.inputs.request import Request
from zfl_geo.study.layer import Crs, CrsFactory, Layer
from zfl_geo.study.layer.grid import Grid
from zfl_geo.study.layer.raster import Band, Raster
from zfl_geo.study.wording import counted

_LIKE_A_DENSITY = re.compile(r"dens|dichte|_pd_|km2|km²|sq ?km", re.IGNORECASE)


def check_grid(grid: Grid, name: str, request: Request) -> None:
    """Refuse a raster by its header."""
    if request.role in ("customers", "zones") and not request.is_join:
        limits.check_cells(grid.width, grid.height, name=name, role=request.role)
    elif not request.wants_raster:
        raise InputError(
            f"{name} is a raster, which only --customers and --zones take, besides those of terrain. For "
            f"{request.option}, turn it into points, lines or polygons, in QGIS for example."
        )
    if not grid.is_placed:
        raise InputError(
            f"{name} does not say where its cells are. Georeference it, or supply its world file."
        )


def check_features(name: str, request: Request) -> None:
    """Refuse a layer that is no raster where one is needed."""
    if request.wants_raster:
        raise InputError(f"{request.option} needs a GeoTIFF or an ASCII grid, which {name} is not.")
    if request.density:
        raise InputError(f"--density is for a raster of customers, which {name} is not.")


def unread_layer(raster: Raster, name: str, crs: Crs | None) -> Layer:
    """For terrain, whose cells wait until the study knows which it needs."""
    grid = raster.grid
    outline = shapely.transform(np.array([shapely.box(0, 0, grid.width, grid.height)]), grid.at)
    return Layer(name, outline, {}, crs, raster=raster)


def raster_layer(band: Band, name: str, crs: Crs | None, request: Request, make_crs: CrsFactory) -> Layer:
    """Cells are numbered from 1, row by row."""
    grid = band.grid
    has_data = ~np.isnan(band.values)
    cells = np.flatnonzero(has_data if request.wants_polygons else has_data & (band.values != 0))
    if not len(cells):
        raise InputError(
            f"{name} has no cell with {'a value' if request.wants_polygons else 'a value above 0'}."
        )
    limits.check_filled_cells(len(cells), name=name, role=request.role)
    values = band.values[cells].astype(float)
    if (negative := values < 0).any():
        raise InputError(
            f"{name} is negative in {counted(int(negative.sum()), 'cell')} (first: {values[negative][0]:g}). "
            "If that stands for 'unknown', make it the raster's no-data value."
        )
    empty = "with no data" if request.wants_polygons else "with no data or 0"
    size, unused = f"{grid.width:,} by {grid.height:,} cells", band.values.size - len(cells)
    notes = [f"{size}, less {unused:,} {empty}" if unused else size]
    warnings = list(band.warnings)
    if request.wants_polygons:
        outlines, costs = grid.outlines(cells), {"cost": values}
        return Layer(name, outlines, costs, crs, None, warnings, positions=cells + 1, notes=notes, grid=grid)

    columns = {"weight": values}
    if request.density:
        if crs is None:
            raise InputError(
                f"--density needs the size of the cells, but {name} has no CRS. Give --customers-crs."
            )
        columns = {"weight": values * _square_km(grid.corners(cells), crs, make_crs), "density": values}
    elif _LIKE_A_DENSITY.search(f"{name} {band.label}"):
        warnings.append(f"{name}: its values were read as counts. If they are per km², add --density.")
    notes.append("values per km²" if request.density else "values as counts")
    points = shapely.points(grid.centres(cells))
    return Layer(name, points, columns, crs, None, warnings, positions=cells + 1, notes=notes, grid=grid)


def _square_km(corners: Floats, crs: Crs, make_crs: CrsFactory) -> Floats:
    """On the ground, of (n, 4, 2) cells: half the cross product of their diagonals."""
    lonlat = crs.transform(corners.reshape(-1, 2), make_crs(earth.WGS84))
    with np.errstate(invalid="ignore"):
        first, second, third, fourth = earth.geocentric(lonlat).reshape(-1, 4, 3).swapaxes(0, 1)
    return np.linalg.norm(np.cross(third - first, fourth - second), axis=1) / 2e6
