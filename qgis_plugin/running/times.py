"""The raster of travel times as Processing's output."""

from pathlib import Path
from tempfile import TemporaryDirectory

from osgeo import gdal

from zfl_geo.errors import InputError
from zfl_geo.file_options import TIMES_NEED_TERRAIN
from zfl_geo.study.travel.travel import Times
from zfl_geo.study.wording import Warn

from ..outputs import TIMES
from ..values import Values
from .rasters import RasterSource
from .sources import Sources
from .writing import write_file


def times_path(values: Values, sources: Sources) -> Path | None:
    """Where the raster goes, checked before the solving starts."""
    if values.destination(TIMES) is None:
        return None
    if sources.keys().isdisjoint({"friction", "land_cover"}):
        raise InputError(TIMES_NEED_TERRAIN)
    path = Path(values.get(values.tool.parameterAsOutputLayer, TIMES))
    if path.suffix.lower() not in (".tif", ".tiff") or not path.parent.is_dir():
        raise InputError(
            f"The travel times cannot be written to {path}. Choose a .tif in a folder that exists."
        )
    rasters = (each for group in sources.values() for each in group if isinstance(each, RasterSource))
    if any(Path(each.provider.dataSourceUri()).resolve() == path.resolve() for each in rasters):
        raise InputError(f"The travel times would replace {path}, which is an input. Choose another name.")
    return path


def write_times(path: Path, times: Times, warn: Warn) -> str:
    grid = times.grid
    with TemporaryDirectory() as folder:
        draft, layout = Path(folder, "times.tif"), (grid.width, grid.height, 1, gdal.GDT_Float32)
        dataset = gdal.GetDriverByName("GTiff").Create(str(draft), *layout, ["COMPRESS=DEFLATE"])
        dataset.SetGeoTransform(grid.for_gdal)
        dataset.SetProjection(times.crs.wkt if times.crs else "")
        band = dataset.GetRasterBand(1)
        band.SetNoDataValue(times.NO_DATA)
        band.SetDescription(times.TITLE)
        band.SetUnitType("min")
        band.WriteRaster(0, 0, grid.width, grid.height, times.stored().tobytes())
        del band, dataset  # which closes the file
        return write_file(path, draft.read_bytes(), warn)
