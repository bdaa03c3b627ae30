"""Filters, joins and one price, by the command line's rules."""

import pytest
from qgis.core import QgsProcessingException
from scenes import (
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


def table(fields, *rows):
    return memory_layer("None", fields, [(None, *row) for row in rows], name="table")


def districts():
    return memory_layer("Polygon", "code:string", [(box(-5, -5, 5, 5), "01"), (box(5, -5, 15, 5), "02")])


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


def test_refusals():
    for entered, message in [
        ({"ZONES": halves(1, 2), "COST": "cost", "ONE_COST": 5}, "only one of COST and ONE_COST"),
        ({"ZONES_WHERE": "year=2024"}, "--zones-where describes --zones"),
        ({"EXCLUDE_WHERE": "year=2024"}, "--exclude-where describes --exclude"),
        ({"DENSITY": True}, "--density is for a raster"),
        ({"CUSTOMERS": None}, "Choose a layer of customers"),
    ]:
        with pytest.raises(QgsProcessingException, match=message):
            locate(**{"CUSTOMERS": villages(), "COUNT": 1, **entered})
