"""Joins, filters and one price, from the command line and from Python."""

import pandas as pd
import pytest

import zfl_geo

FILES = {
    "orders.csv": "zip,demand\n1067,3\n4109,1\n4109,-9\n",
    "places.csv": "postcode;east;north\n01067;2;0\n04109;6;0\n09111;9;9\n",
    "plots.csv": 'code,WKT\nA,"POLYGON ((0 -1, 3 -1, 3 1, 0 1))"\nB,"POLYGON ((3 -1, 9 -1, 9 1, 3 1))"\n',
    "prices.csv": "Code,year,cost,2024\na,2023,1,7\nb,2023,50,7\na,2024,50,7\nb,2024,10,7\n",
}
CUSTOMERS = {
    "customers": "orders.csv",
    "customers_join": "places.csv",
    "customers_key": "zip=postcode",
    "customers_where": "demand>0",
    "facilities": 1,
}


@pytest.fixture(autouse=True)
def among_the_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(("zones", "other"), [("plots.csv", "prices.csv"), ("prices.csv", "plots.csv")])
def test_postcodes_and_a_price_table(cli_json, zones, other):
    options = {"zones": zones, "zones_join": other, "zones_key": "code", **CUSTOMERS}
    plan = cli_json("solve", "--zones-where", "year>2000", "--zones-where", "year!=2023", **options)
    assert plan["total_cost"] == pytest.approx(10 + 3 * 1 + 1 * 3, rel=1e-4)


def test_data_frames_and_named_coordinates():
    places = pd.DataFrame({"postcode": ["01067", "04109"], "e": [2, 6], "n": [0, 0]})
    plan = zfl_geo.solve(**CUSTOMERS | {"customers_join": places}, x="e", y="n")
    assert plan.total_cost == pytest.approx(4)


def test_one_price_unless_a_field_has_that_name():
    assert zfl_geo.solve(zones="plots.csv", cost=2024, **CUSTOMERS).fixed_cost == 2024
    assert zfl_geo.solve(zones="plots.csv", cost="0", **CUSTOMERS).fixed_cost == 0
    joined = {"zones_join": "prices.csv", "zones_key": "code", "zones_where": ["year=2023"]}
    assert zfl_geo.solve(zones="plots.csv", cost=2024, **joined, **CUSTOMERS).fixed_cost == 7


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"customers_join": None, "customers_key": None}, "--customers-join FILE --customers-key FIELD"),
        ({"customers_join": None}, "--customers-key describes --customers-join, which is not given"),
        ({"customers_join": "lost.csv"}, "The --customers-join file lost.csv does not exist"),
        ({"customers_join_encoding": "klingon"}, "--customers-join-encoding 'klingon'"),
        ({"customers_where": None}, 'negative in row 4.*--customers-where "demand>=0"'),
        ({"zones_where": "a=1"}, "--zones-where describes --zones"),
        ({"zones": "plots.csv"}, "--cost NUMBER.*--zones-join"),
        ({"zones": "plots.csv", "cost": -1}, "a number of 0 or more"),
        ({"zones": "prices.csv"}, "no polygons.*--zones-join FILE"),
        ({"out": "places.csv", "overwrite": True}, "places.csv, which is an input"),
        ({"density": True}, "--density is for a raster"),
    ],
)
def test_messages(options, message):
    with pytest.raises(zfl_geo.InputError, match=message):
        zfl_geo.solve(**CUSTOMERS | options)
