"""Files opened as QGIS opens what is dragged into it: tables with no geometry."""

import os
from pathlib import Path

import pytest
from qgis.core import QgsProcessingException, QgsVectorFileWriter, QgsVectorLayer
from scenes import CLOSE, EAST, NORTH, UTM, Feedback, box, column, locate, metres, sites, villages

TENTH_OF_A_DEGREE = 11.132  # km, along the equator


@pytest.fixture
def table(tmp_path):
    def dragged_in(*lines, name="table.csv"):
        (tmp_path / name).write_text("\n".join(lines) + "\n", encoding="utf-8")
        layer = QgsVectorLayer(str(tmp_path / name), name)
        assert layer.isValid() and not layer.isSpatial()
        return layer

    return dragged_in


@pytest.mark.parametrize(
    "lines",
    [
        ["lon,lat,weight", "10,0,2000", "10.1,0,1200"],
        ["Latitude,Longitude,weight", "0°0'N,10°0'E,2000", "0°0'N,10°6'E,1200"],
        ["lat_lon,weight", '"0.0, 10.0",2000', '"0.0, 10.1",1200'],
        ["Breitengrad;Längengrad;weight", "0,0;10,0;2.000", "0,0;10,1;1.200"],
        [" lon , lat ,weight", " 10 , 0 ,2000", ",,", "10.1,0,1200", ",,"],
        ["Our shops,,", ",,", "lon,lat,weight", "10,0,2000", "10.1,0,1200"],
        ["lon,lat,weight", "#geo+lon,#geo+lat,#population", "10,0,2000", "10.1,0,1200"],
        ["home,weight", "0.0 10.0 12.5 4.0,2000", "0.0 10.1 9.0 4.0,1200"],
    ],
    ids=["plain", "minutes", "one column", "decimal comma", "spaces and empty rows", "title", "HXL", "ODK"],
)
def test_customers_from_a_table(table, lines):
    outputs = locate(CUSTOMERS=table(*lines), COUNT=1)

    assert outputs["TOTAL_COST"] == pytest.approx(1200 * TENTH_OF_A_DEGREE, rel=CLOSE)
    (site,) = outputs["FACILITIES"].getFeatures()
    assert tuple(site.geometry().asPoint()) == pytest.approx((10, 0), abs=1e-5)
    assert outputs["FACILITIES"].crs().authid() == "EPSG:4326"


def test_an_assumed_order_is_said(table):
    feedback = Feedback()
    locate(feedback, CUSTOMERS=table("id,location", '1,"42.3, -71.1"'), COUNT=1)

    assert "was read as 'latitude, longitude'" in feedback.warnings[0]


def test_bostons_customers_from_a_workbook(boston, command_line_plan, tmp_path):
    path, table = (
        str(tmp_path / "shops.xlsx"),
        QgsVectorLayer(str(Path(os.environ["BOSTON"], "customers.csv"))),
    )
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = "XLSX"
    QgsVectorFileWriter.writeAsVectorFormatV3(table, path, table.transformContext(), options)

    outputs = locate(**boston | {"CUSTOMERS": path})

    assert outputs["TOTAL_COST"] == pytest.approx(command_line_plan["total_cost"], rel=1e-3)


def test_columns_and_a_crs_can_be_named(table):
    customers = table("a,b,weight", f"{EAST},{NORTH},1", f"{EAST + 3000},{NORTH + 4000},2")
    with pytest.raises(QgsProcessingException, match="--x is “Customers' x or longitude” under Advanced"):
        locate(CUSTOMERS=customers, COUNT=1)

    outputs = locate(CUSTOMERS=customers, COUNT=1, X="a", Y="b", CUSTOMERS_CRS=UTM)

    assert outputs["TOTAL_COST"] == pytest.approx(5, rel=CLOSE)


@pytest.mark.parametrize(("mark", "weight"), [("point", 1200), (2, 1.2)])
def test_a_doubtful_number_needs_the_decimal_mark(table, mark, weight):
    customers = table("x,y,weight", "0,0,5000", '1,0,"1,200"')
    with pytest.raises(QgsProcessingException, match="--decimal is “Decimal mark”"):
        locate(CUSTOMERS=customers, COUNT=1)

    assert locate(CUSTOMERS=customers, COUNT=1, DECIMAL=mark)["TOTAL_COST"] == pytest.approx(weight)


def test_sites_and_zones_from_tables(table):
    circle = f"CurvePolygon(CircularString({metres(6, 0)}, {metres(8, 0)}, {metres(6, 0)}))"
    zones = table("shape,cost", f'"{circle}",1', f'"{box(-1, -1, 1, 1)}",99', name="zones.csv")
    depots = table("x,y", f"{EAST},{NORTH}", name="depots.csv")

    outputs = locate(CUSTOMERS=villages(), ZONES=zones, EXISTING=depots, COUNT=1)

    assert sites(outputs) == [(0, 0), (8, 0)]


def test_rows_keep_the_numbers_that_qgis_shows(table):
    customers = table("lon,lat", "10,0", ",", "10.1,0")
    assert column(locate(CUSTOMERS=customers, COUNT=1)["CUSTOMERS_OUT"], "cust_id") == [1, 3]
