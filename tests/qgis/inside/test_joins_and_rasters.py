"""Filters, joins, one price and rasters, by the command line's rules."""

import numpy as np
import pytest
from osgeo import gdal, osr
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsRasterRange
from scenes import (
    CLOSE,
    EAST,
    NORTH,
    Feedback,
    box,
    column,
    halves,
    locate,
    memory_layer,
    point,
    sites,
    villages,
)

# Three cells of 4 km along the road, with their middles at 0, 4 and 8 km.
CELLS = (EAST - 2000, 4000, 0, NORTH + 2000, 0, -4000)


def table(fields, *rows):
    return memory_layer("None", fields, [(None, *row) for row in rows], name="table")


def districts():
    return memory_layer("Polygon", "code:string", [(box(-5, -5, 5, 5), "01"), (box(5, -5, 15, 5), "02")])


@pytest.fixture
def raster(tmp_path):
    def save(*bands, kind=gdal.GDT_Float32, cells=CELLS, nodata=None, scale=1, offset=0):
        path = str(tmp_path / f"grid{len(list(tmp_path.iterdir()))}.tif")
        dataset = gdal.GetDriverByName("GTiff").Create(path, 3, 1, len(bands), kind)
        crs = osr.SpatialReference()
        crs.ImportFromEPSG(32631)
        dataset.SetSpatialRef(crs)
        dataset.SetGeoTransform(cells)
        for number, values in enumerate(bands, start=1):
            band = dataset.GetRasterBand(number)
            band.WriteRaster(0, 0, 3, 1, np.array(values, float).tobytes(), buf_type=gdal.GDT_Float64)
            band.SetScale(scale)
            band.SetOffset(offset)
            if nodata is not None:
                band.SetNoDataValue(nodata)
        return path

    return save


def test_filters():
    feedback = Feedback()
    outputs = locate(feedback, CUSTOMERS=villages(), CUSTOMERS_WHERE="weight<5; weight>0", COUNT=1)
    assert (sites(outputs), column(outputs["CUSTOMERS_OUT"], "cust_id")) == ([(10, 0)], [2, 3])
    assert "weight<5 left out 1 row" in feedback.lines[-1]


def test_prices_joined_to_boundaries():
    prices = table("id:int year:int rent:double", (1, 2023, 1.0), (1, 2024, 99.0), (2, 2024, 7.0))
    study = {"CUSTOMERS": villages(), "ZONES": districts(), "ZONES_JOIN": prices, "ZONES_KEY": "code=id"}
    assert locate(**study, JOINED_COST="rent", ZONES_WHERE="year=2024", COUNT=1)["FIXED_COST"] == 7
    with pytest.raises(QgsProcessingException, match=r"matches several rows.*“Zones: only where”"):
        locate(**study, COST="rent", COUNT=1)


def test_a_field_chosen_from_the_joined_layer_is_not_taken_from_the_other():
    zones = memory_layer("Polygon", "code:int Rent:double", [(box(-5, -5, 15, 5), 1, 99.0)])
    study = {"CUSTOMERS": villages(), "ZONES": zones, "ZONES_KEY": "code", "COUNT": 1}
    study["ZONES_JOIN"] = table("code:int rent:double", (1, 7.0))
    assert locate(**study, JOINED_COST="rent")["FIXED_COST"] == 7
    assert locate(**study, COST="Rent")["FIXED_COST"] == 99


def test_a_joined_table_has_its_decimal_mark_settled_like_any_other():
    study = {"CUSTOMERS": villages(), "ZONES": districts(), "ZONES_KEY": "code", "COST": "rent", "COUNT": 1}
    prices = table("code:string rent:string tax:string", ("01", "1.200", "0,5"), ("02", "3.500", "0,25"))
    assert locate(**study, ZONES_JOIN=prices)["FIXED_COST"] == 1200
    with pytest.raises(QgsProcessingException, match="--decimal"):
        locate(**study, ZONES_JOIN=table("code:string rent:string", ("01", "1.200"), ("02", "3.500")))


def test_customers_by_postcode():
    orders = table("zip:int weight:double", (1067, 1.0), (4109, 3.0))
    postcodes = memory_layer("Point", "zip:string", [(point(0, 0), "01067"), (point(6, 0), "04109")])
    assert sites(locate(CUSTOMERS=orders, CUSTOMERS_JOIN=postcodes, CUSTOMERS_KEY="zip", COUNT=1)) == [(6, 0)]


@pytest.mark.parametrize(("entered", "cost"), [({"ONE_COST": 0}, 0), ({"COST": "5000"}, 5000)])
def test_one_price(entered, cost):
    assert locate(CUSTOMERS=villages(), ZONES=districts(), COUNT=1, **entered)["FIXED_COST"] == cost


def test_a_raster_of_customers(raster):
    people = raster([10, -1, 2], kind=gdal.GDT_Int16, nodata=-1, scale=0.5, offset=1)
    outputs = locate(CUSTOMERS_RASTER=people, COUNT=1)
    assert (sites(outputs), column(outputs["CUSTOMERS_OUT"], "weight")) == ([(0, 0)], [6, 2])
    per_km2 = locate(CUSTOMERS=people, DENSITY=True, COUNT=1)
    assert column(per_km2["CUSTOMERS_OUT"], "weight") == pytest.approx([6 * 16, 2 * 16], rel=CLOSE)


def test_a_raster_that_runs_northwards_keeps_its_cells_or_is_refused(raster):
    square = raster([1, 2, 4], cells=(EAST - 2000, 4000, 0, NORTH - 2000, 0, 4000))
    assert column(locate(CUSTOMERS=square, COUNT=1)["CUSTOMERS_OUT"], "weight") == [1, 2, 4]
    oblong = raster([1, 2, 4], cells=(EAST - 2000, 4000, 0, NORTH - 6000, 0, 12000))
    try:
        weights = column(locate(CUSTOMERS=oblong, COUNT=1)["CUSTOMERS_OUT"], "weight")
    except QgsProcessingException as error:  # older versions of QGIS resample it
        assert "south" in str(error)
    else:
        assert weights == [1, 2, 4]


def test_a_raster_of_prices(raster):
    layer = QgsRasterLayer(raster([1, 1, 1], [np.nan, 5, 3]), "prices")
    study = {"CUSTOMERS": villages(), "ZONES_RASTER": layer, "ZONES_BAND": 2, "COUNT": 1}
    outputs = locate(**study)
    assert (sites(outputs), outputs["TOTAL_COST"]) == ([(2, 0)], pytest.approx(5 + 34, rel=CLOSE))
    layer.dataProvider().setUserNoDataValue(2, [QgsRasterRange(4, 6)])
    assert sites(locate(**study)) == [(6, 0)]


def test_refusals(raster):
    for entered, message in [
        ({"ZONES_RASTER": raster([1, 1, 1], [2, 2, 2])}, "has the bands 1, 2"),
        ({"ZONES": raster([1, 1, 1], cells=(EAST, 4000, 500, NORTH, 500, -4000))}, "turned from north"),
        ({"CUSTOMERS_RASTER": raster([1, 1, 1])}, "not as both"),
        ({"ZONES": halves(1, 2), "COST": "cost", "ONE_COST": 5}, "only one of COST and ONE_COST"),
        ({"ZONES_WHERE": "year=2024"}, "--zones-where describes --zones"),
        ({"EXCLUDE_WHERE": "year=2024"}, "--exclude-where describes --exclude"),
        ({"DENSITY": True}, "--density is for a raster"),
        ({"CUSTOMERS": None}, "Choose a layer of customers"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            locate(**{"CUSTOMERS": villages(), "COUNT": 1, **entered})
