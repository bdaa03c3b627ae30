"""A raster layer as customers, zones or terrain.

A file is read with GDAL itself. QGIS would resample one that is turned from north, round scaled values to
single precision, and refuse integers of 64 bits. Other layers, such as those of PostGIS, come through QGIS.
"""

from dataclasses import dataclass

import numpy as np
from osgeo import gdal
from qgis.core import Qgis, QgsCoordinateReferenceSystem, QgsRasterDataProvider, QgsRasterLayer, QgsRectangle

from zfl_geo.errors import InputError
from zfl_geo.study.inputs.bands import GDAL_SETTINGS, StoredBand, decoded, value_and_alpha_bands
from zfl_geo.study.layer.grid import Grid, Window
from zfl_geo.study.layer.raster import Band

# By the names that GDAL and QGIS share.
_NUMPY_TYPES = {
    **{"Byte": "u1", "UInt8": "u1", "UInt16": "u2", "UInt32": "u4", "UInt64": "u8"},
    **{"Int8": "i1", "Int16": "i2", "Int32": "i4", "Int64": "i8"},
    **{"Float16": "f2", "Float32": "f4", "Float64": "f8"},
}
_QGIS_TYPES = {getattr(Qgis.DataType, name, None): kind for name, kind in _NUMPY_TYPES.items()}


@dataclass(frozen=True)
class RasterSource:
    """An opened raster, which a background thread may read."""

    name: str
    crs: QgsCoordinateReferenceSystem
    provider: QgsRasterDataProvider
    dataset: gdal.Dataset | None
    band: int
    alphas: list[int]


def open_raster(layer: QgsRasterLayer, band: str | None, band_key: str) -> RasterSource:
    provider = layer.dataProvider()
    dataset = _open_with_gdal(provider.dataSourceUri()) if layer.providerType() == "gdal" else None
    if dataset is not None:
        uses = [
            dataset.GetRasterBand(each + 1).GetColorInterpretation() for each in range(dataset.RasterCount)
        ]
    elif provider.xSize() > 0 and provider.dataType(1) in _QGIS_TYPES:
        uses = [int(provider.colorInterpretation(each + 1)) for each in range(layer.bandCount())]
    else:
        raise InputError(
            f"{layer.name()} is a picture, with no values in its cells. Choose a GeoTIFF or a grid."
        )
    numbers, alphas = value_and_alpha_bands([use == gdal.GCI_AlphaBand for use in uses])
    bands = list(map(str, numbers))
    if band not in bands and (band is not None or len(bands) != 1):
        raise InputError(
            f"{layer.name()} has the bands {', '.join(bands)}. Choose one under Advanced, as {band_key}."
        )
    name = layer.name() if len(bands) == 1 else f"{layer.name()} (band {band})"
    return RasterSource(name, layer.crs(), provider.clone(), dataset, int(band or bands[0]), alphas)


def grid_of(source: RasterSource) -> Grid:
    if (dataset := source.dataset) is not None:
        west, across_x, down_x, north, across_y, down_y = dataset.GetGeoTransform()
        size = dataset.RasterXSize, dataset.RasterYSize
        return Grid(*size, (west, north), (across_x, across_y), (down_x, down_y))
    extent, width, height = source.provider.extent(), source.provider.xSize(), source.provider.ySize()
    origin = (extent.xMinimum(), extent.yMaximum())
    return Grid(width, height, origin, (extent.width() / width, 0), (0, -extent.height() / height))


def read_band(source: RasterSource, window: Window) -> Band:
    try:
        stored = (_from_qgis if source.dataset is None else _from_gdal)(source, window)
    except RuntimeError as error:
        raise InputError(
            f"{source.name} could not be read: it is damaged, or too large for the memory."
        ) from error
    # From the layer's Transparency tab. An open end is NaN.
    spans = [(span.min(), span.max()) for span in source.provider.userNoDataValues(source.band)]
    return decoded(stored, source.name, no_data_spans=spans)


def _open_with_gdal(uri: str) -> gdal.Dataset | None:
    for name, value in GDAL_SETTINGS.items():
        gdal.SetThreadLocalConfigOption(name, value)
    try:
        return gdal.Open(uri)
    except RuntimeError:  # in place of None, once any plugin has asked GDAL for exceptions
        return None
    finally:
        for name in GDAL_SETTINGS:
            gdal.SetThreadLocalConfigOption(name, None)


def _from_gdal(source: RasterSource, window: Window) -> StoredBand:
    dataset = source.dataset
    assert dataset is not None
    band = dataset.GetRasterBand(source.band)
    uses_no_data = source.provider.useSourceNoDataValue(source.band)  # a tick box of the Transparency tab
    is_overruled = source.provider.sourceHasNoDataValue(source.band) and not uses_no_data
    return StoredBand(
        grid_of(source).within(window),
        _gdal_cells(band, window),
        no_data=None if is_overruled else band.GetNoDataValue(),
        mask=None
        if is_overruled and band.GetMaskFlags() == gdal.GMF_NODATA
        else _gdal_cells(band.GetMaskBand(), window),
        alphas=[_gdal_cells(dataset.GetRasterBand(alpha), window) for alpha in source.alphas],
        scale=band.GetScale() or 1,
        offset=band.GetOffset() or 0,
        label=f"{band.GetDescription()} {band.GetUnitType()}",
    )


def _gdal_cells(band: gdal.Band, window: Window) -> np.ndarray:
    """Not by `ReadAsArray`, which fails where GDAL was built for another NumPy."""
    if gdal.DataTypeIsComplex(band.DataType):
        data, kind = band.ReadRaster(*window, buf_type=gdal.GDT_CFloat32), "c8"
    else:
        data, kind = band.ReadRaster(*window), _NUMPY_TYPES[gdal.GetDataTypeName(band.DataType)]
    if data is None:
        raise RuntimeError(gdal.GetLastErrorMsg())
    # Before 3.7, GDAL had no type of its own for signed bytes.
    is_signed = kind == "u1" and band.GetMetadata("IMAGE_STRUCTURE").get("PIXELTYPE") == "SIGNEDBYTE"
    return np.frombuffer(data, "i1" if is_signed else kind)


def _from_qgis(source: RasterSource, window: Window) -> StoredBand:
    provider, grid, (_, _, width, height) = source.provider, grid_of(source).within(window), window
    extent = QgsRectangle(*grid.at(np.array([[0, height], [width, 0]])).ravel().tolist())
    blocks = [provider.block(band, extent, width, height) for band in (source.band, *source.alphas)]
    if any(block.isEmpty() or not block.isValid() for block in blocks):
        raise RuntimeError(provider.lastError())
    cells, *alphas = (np.frombuffer(block.data(), _QGIS_TYPES[block.dataType()]).copy() for block in blocks)
    no_data = blocks[0].noDataValue() if blocks[0].hasNoDataValue() else None
    return StoredBand(grid, cells, no_data, alphas=alphas, label=provider.generateBandName(source.band))
