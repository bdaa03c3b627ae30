"""Rasters, by the command line's rules."""

from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, gdal_array, osr
from qgis.core import QgsProcessingException, QgsRasterDataProvider, QgsRasterLayer, QgsRasterRange
from raster_cases import CASES, Case
from scenes import CLOSE, EAST, NORTH, Feedback, column, kilometres, locate, sites, villages

# Three cells of 4 km along the road, with their middles at 0, 4 and 8 km.
CELLS = (EAST - 2000, 4000, 0, NORTH + 2000, 0, -4000)


@pytest.fixture
def save(tmp_path):
    def save(case, cells=CELLS):
        path = str(tmp_path / f"grid{len(list(tmp_path.iterdir()))}.tif")
        kind = gdal_array.NumericTypeCodeToGDALTypeCode(np.dtype(case.kind))
        options = ["PIXELTYPE=SIGNEDBYTE"] if case.kind == "int8" and kind == gdal.GDT_Byte else []
        dataset = gdal.GetDriverByName("GTiff").Create(path, 3, 1, len(case.bands), kind, options)
        crs = osr.SpatialReference()
        crs.ImportFromEPSG(32631)
        dataset.SetSpatialRef(crs)
        if cells:
            dataset.SetGeoTransform(cells)
        if case.alpha:
            dataset.GetRasterBand(1).SetColorInterpretation(gdal.GCI_GrayIndex)
            dataset.GetRasterBand(case.alpha).SetColorInterpretation(gdal.GCI_AlphaBand)
        for number, values in enumerate(case.bands, start=1):
            band = dataset.GetRasterBand(number)
            band.WriteRaster(0, 0, 3, 1, np.array(values, case.kind).tobytes())
            band.SetScale(case.scale)
            band.SetOffset(case.offset)
            if case.no_data is not None:
                band.SetNoDataValue(case.no_data)
        if case.mask:
            dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
            dataset.GetRasterBand(1).GetMaskBand().WriteRaster(0, 0, 3, 1, bytes(case.mask))
        return path

    return save


@pytest.fixture
def raster(save):
    return lambda *bands, kind="float32", cells=CELLS, **more: save(Case(kind, bands, [], **more), cells)


def weights(people, feedback=None, **more):
    return column(locate(feedback, CUSTOMERS_RASTER=people, COUNT=1, **more)["CUSTOMERS_OUT"], "weight")


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_masks_bands_and_types(save, case):
    feedback = Feedback()
    found = weights(save(case), feedback, CUSTOMERS_BAND=1 if len(case.bands) > 2 else None, RATE=2)
    assert found == pytest.approx(case.weights, rel=1e-13)
    warnings = [warning for warning in feedback.warnings if warning.startswith("grid")]
    assert [case.warning in warning for warning in warnings] == [True] * bool(case.warning)


def test_a_raster_of_customers(raster):
    people = raster([10, -1, 2], kind="int16", no_data=-1, scale=0.5, offset=1)
    outputs = locate(CUSTOMERS=people, COUNT=1)
    assert (sites(outputs), column(outputs["CUSTOMERS_OUT"], "weight")) == ([(0, 0)], [6, 2])
    assert weights(people, DENSITY=True) == pytest.approx([6 * 16, 2 * 16], rel=CLOSE)


@pytest.mark.parametrize(
    ("cells", "middles"),
    [
        ((EAST - 2000, 4000, 0, NORTH - 6000, 0, 12000), [(0, 0), (4, 0), (8, 0)]),
        ((EAST, 4000, 1000, NORTH, 1000, -4000), [(2.5, -1.5), (6.5, -0.5), (10.5, 0.5)]),
    ],
    ids=["northwards", "turned"],
)
def test_cells_are_never_resampled(raster, cells, middles):
    customers = locate(CUSTOMERS=raster([1, 2, 4], cells=cells), COUNT=1)["CUSTOMERS_OUT"]
    assert column(customers, "weight") == [1, 2, 4]
    assert list(map(kilometres, customers.getFeatures())) == middles


def test_an_ascii_grid_keeps_its_digits(tmp_path):
    (path := tmp_path / "people.asc").write_text(
        "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 10\n123456789.5 7\n"
    )
    assert weights(str(path)) == [123456789.5, 7]


def test_a_raster_of_prices(raster):
    layer = QgsRasterLayer(raster([1, 1, 1], [np.nan, 5, 3]), "prices")
    outputs = locate(CUSTOMERS=villages(), ZONES_RASTER=layer, ZONES_BAND=2, COUNT=1)
    assert (sites(outputs), outputs["TOTAL_COST"]) == ([(2, 0)], pytest.approx(5 + 34, rel=CLOSE))


def test_the_transparency_tab_is_honoured(raster):
    layer = QgsRasterLayer(raster([3, 20, 50], kind="int16", no_data=20, scale=0.1), "people")
    layer.dataProvider().setUseSourceNoDataValue(1, False)
    layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(0.3, 0.3), QgsRasterRange(4, np.nan)])
    assert weights(layer) == [2]


def test_a_raster_that_is_no_file(raster):
    source = QgsRasterLayer(raster([1, -1, 4], no_data=-1), "people")
    formula, given = (
        QgsRasterDataProvider.VirtualRasterParameters(),
        QgsRasterDataProvider.VirtualRasterInputLayers(),
    )
    given.name, given.uri, given.provider = "people", source.source(), "gdal"
    formula.crs, formula.extent, formula.width, formula.height = source.crs(), source.extent(), 3, 1
    formula.formula, formula.rInputLayers = '"people@1" * 2', [given]
    doubled = QgsRasterLayer(
        QgsRasterDataProvider.encodeVirtualRasterProviderUri(formula), "twice", "virtualraster"
    )
    assert weights(doubled) == [2, 8]


def test_refusals(raster):
    cut_short = Path(raster([1, 1, 1]))
    gdal.Translate(str(cut_short.with_stem("whole")), str(cut_short))  # which puts the cells last
    cut_short.write_bytes(cut_short.with_stem("whole").read_bytes()[:-6])
    for entered, message in [
        ({"ZONES_RASTER": raster([1, 1, 1], [2, 2, 2], [3, 3, 3], kind="uint8")}, "has the bands 1, 2, 3"),
        ({"ZONES": raster([1, 1, 1], cells=None)}, "does not say where its cells are"),
        ({"ZONES": raster([1, 1, 1], kind="complex64")}, "complex numbers"),
        ({"ZONES": str(cut_short)}, "damaged"),
        ({"CUSTOMERS_RASTER": raster([1, 1, 1])}, "not as both"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            locate(CUSTOMERS=villages(), COUNT=1, **entered)
