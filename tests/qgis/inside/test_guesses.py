"""What the dialog opens with."""

from importlib import import_module

import pytest
from scenes import halves, locate_and_load, memory_layer, places, villages


@pytest.fixture
def guesses():
    assert import_module("zfl_geo_qgis.bundle").load_toolkit() is None
    return import_module("zfl_geo_qgis.desktop.guesses")


@pytest.mark.parametrize(
    ("key", "cells", "expected"),
    [
        ("WEIGHT", {"population": "5", "Demand": "2"}, "Demand"),
        ("WEIGHT", {"pop_density": "5.5", "totalPop2020": "200"}, "totalPop2020"),
        ("WEIGHT", {"sales_rep": "Kim", "popular": "1", "id": "7"}, None),
        ("COST", {"home_value": "9", "land_price": "$1,200"}, "land_price"),
        ("COST", {"price_class": "2", "parent": "3"}, None),
    ],
)
def test_likely_fields(guesses, key, cells, expected):
    layer = memory_layer("None", " ".join(f"{name}:string" for name in cells), [(None, *cells.values())])
    assert guesses.likely_field(layer, key) == expected


def test_customers_are_the_points_with_weights(guesses):
    prices = memory_layer("None", "sales:double", [(None, 1.0)])
    layers = [prices, halves(1, 2), places((0, 0), (1, 1), (2, 2), (3, 3)), customers := villages()]

    assert guesses.likely_customers(layers, active=layers[2]) is customers


def test_an_earlier_plan_is_never_chosen(guesses):
    outputs = list(locate_and_load(CUSTOMERS=villages(), ZONES=halves(1, 2), ZONES_OUT="memory:").values())

    assert guesses.likely_customers(outputs, active=outputs[1]) is None
    assert guesses.likely_zones(outputs) is None


def test_zones_are_left_empty_where_several_layers_might_be_them(guesses):
    zones = halves(1, 2)

    assert guesses.likely_zones([villages(), zones]) is zones
    assert guesses.likely_zones([halves(3, 4), zones]) is None
