"""A raster layer as customers or zones, by QGIS's own reader."""

from dataclasses import dataclass

import numpy as np
from osgeo import gdal
from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsRasterDataProvider, QgsRasterLayer

from zfl_geo.errors import InputError
from zfl_geo.study.ground.grid import Grid
from zfl_geo.study.inputs.rasters import Band, check_grid
from zfl_geo.study.inputs.request import Request

_NUMPY_TYPES = {
    getattr(Qgis.DataType, name, None): kind
    for name, kind in {
        **{"Byte": "u1", "Int8": "i1", "UInt16": "u2", "Int16": "i2", "UInt32": "u4", "Int32": "i4"},
        **{"Float32": "f4", "Float64": "f8"},
    }.items()
}
_ALPHA = 6  # among the meanings of a band, in GDAL and QGIS alike


@dataclass(frozen=True)
class RasterSource:
    """An opened raster, which a background thread may read."""

    name: str
    crs: QgsCoordinateReferenceSystem
    provider: QgsRasterDataProvider
    band: int
    masks: list[int]  # the bands that say where there is data


def open_raster(layer: QgsRasterLayer, band: str | None, band_key: str) -> RasterSource:
    provider = layer.dataProvider()
    if provider.xSize() <= 0 or provider.dataType(1) not in _NUMPY_TYPES:
        raise InputError(
            f"{layer.name()} is a picture, with no values in its cells. Choose a GeoTIFF or a grid."
        )
    every = range(1, layer.bandCount() + 1)
    masks = [each for each in every if int(provider.colorInterpretation(each)) == _ALPHA]
    bands = [str(each) for each in every if each not in masks]
    if band not in bands and (band is not None or len(bands) != 1):
        raise InputError(
            f"{layer.name()} has the bands {', '.join(bands)}. Choose one under Advanced, as {band_key}."
        )
    name = layer.name() if len(bands) == 1 else f"{layer.name()} (band {band})"
    if layer.providerType() == "gdal":
        _check_upright(provider, name)
    return RasterSource(name, layer.crs(), provider.clone(), int(band or bands[0]), masks)


def read_band(source: RasterSource, request: Request) -> Band:
    provider, extent = source.provider, source.provider.extent()
    width, height = provider.xSize(), provider.ySize()
    origin = (extent.xMinimum(), extent.yMaximum())
    grid = Grid(width, height, origin, (extent.width() / width, 0), (0, -extent.height() / height))
    check_grid(grid, source.name, request)
    values = _values(source, source.band)
    for mask in source.masks:
        values[~(_values(source, mask) > 0)] = np.nan
    return Band(grid, values, provider.generateBandName(source.band))


def _values(source: RasterSource, band: int) -> np.ndarray:
    """QGIS applies the scale and the offset."""
    provider = source.provider
    block = provider.block(band, provider.extent(), provider.xSize(), provider.ySize())
    if not block.isValid() or block.isEmpty():
        raise InputError(f"{source.name} could not be read: it is damaged, or too large for the memory.")
    stored = np.frombuffer(block.data(), _NUMPY_TYPES[block.dataType()])
    values = stored.astype(np.result_type(stored.dtype, np.float32))
    if block.hasNoDataValue():
        values[stored == values.dtype.type(block.noDataValue())] = np.nan
    for span in provider.userNoDataValues(band):  # from the layer's Transparency tab; an open end is NaN
        values[~((values < span.min()) | (values > span.max()))] = np.nan
    return values


def _check_upright(provider: QgsRasterDataProvider, name: str) -> None:
    """QGIS shows a turned raster through a resampled copy, in which cells are lost or counted twice."""
    dataset = gdal.Open(provider.dataSourceUri())
    if dataset is None:
        return
    transform = dataset.GetGeoTransform(can_return_null=True)
    if transform is None:
        fault = "does not say where its cells are"
    elif transform[2] or transform[4]:
        fault = "has cells that are turned from north"
    elif (dataset.RasterXSize, dataset.RasterYSize) != (provider.xSize(), provider.ySize()):
        fault = "has oblong cells that start from the south or the east"  # square ones are only mirrored
    else:
        return
    raise InputError(f"{name} {fault}. Georeference it, and save it with Raster > Projections > Warp.")
