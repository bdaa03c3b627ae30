"""The styles, as QGIS itself reads and applies them."""

from pathlib import Path

import pytest
from qgis.core import (
    NULL,
    QgsExpression,
    QgsExpressionContext,
    QgsSimpleMarkerSymbolLayerBase,
    QgsSymbolLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import Qt
from scenes import box, locate, locate_and_load, memory_layer, places, symbols, villages

Shape = QgsSimpleMarkerSymbolLayerBase.Shape


def colours(layer):
    return {(feature["fac_id"], symbol.color().name()) for feature, symbol in symbols(layer)}


def given_colours(facilities):
    return {(feature["fac_id"], feature["colour"]) for feature in facilities.getFeatures()}


def shapes(layer):
    return [symbol.symbolLayer(0).shape() for _, symbol in symbols(layer)]


def evaluate(expression, feature):
    context = QgsExpressionContext()
    context.setFeature(feature)
    context.setFields(feature.fields())
    return QgsExpression(expression).evaluate(context)


def sizes(layer, size=QgsSymbolLayer.Property.PropertySize):
    return [
        evaluate(symbol.symbolLayer(0).dataDefinedProperties().property(size).asExpression(), feature)
        for feature, symbol in symbols(layer)
    ]


def labels(layer):
    assert layer.labelsEnabled()
    return [evaluate(layer.labeling().settings().fieldName, feature) for feature in layer.getFeatures()]


def test_outputs_arrive_named_in_order_and_in_their_facilitys_colour():
    layers = locate_and_load(CUSTOMERS=villages(), COUNT=2)

    assert list(layers) == ["Facilities", "Allocated customers", "Allocations", "Service areas"]
    for layer in layers.values():
        assert colours(layer) == given_colours(layers["Facilities"])


def test_symbols_grow_with_demand():
    layers = locate_and_load(CUSTOMERS=villages(), COUNT=3)

    facilities = layers["Facilities"]
    by_demand = sorted(
        zip((site["demand"] for site in facilities.getFeatures()), sizes(facilities), strict=True)
    )
    assert by_demand[0][1] < by_demand[1][1] < by_demand[2][1]
    for five, one, three in (
        sizes(layers["Allocated customers"]),
        sizes(layers["Allocations"], QgsSymbolLayer.Property.PropertyStrokeWidth),
    ):
        assert one < three < five


def test_labels_and_aliases():
    facilities = locate_and_load(CUSTOMERS=villages(), COUNT=2, UNIT="mi")["Facilities"]

    assert labels(facilities) == ["Facility 1", "Facility 2"]
    assert facilities.fields().field("mean_dist").alias() == "Mean distance (mi)"


def test_facilities_are_named_and_come_with_their_runner_ups_and_leeway():
    zones = memory_layer(
        "Polygon",
        "cost:double town:string",
        [(box(-5, -5, 5, 5), 1.0, "Alby"), (box(5, -5, 15, 5), 2.0, "Ekby")],
    )
    outputs = {"ALTERNATIVES": "memory:", "LEEWAY_OUT": "memory:"}
    layers = locate_and_load(CUSTOMERS=villages(), ZONES=zones, COUNT=1, LEEWAY=0.1, **outputs)

    assert labels(layers["Facilities"]) == ["Alby"]
    assert [row.label() for row in layers["Facilities"].renderer().categories()] == ["1: Alby"]
    (runner_up,), (leeway,) = (layers[name].getFeatures() for name in ("Runner-up sites", "Leeway"))
    # At the border, trips of 5, 3 and 5 km cost 43 in place of 32, and the land costs 1 more.
    assert (runner_up["name"], runner_up["extra_cost"]) == ("Ekby", pytest.approx(12, abs=0.05))
    assert shapes(layers["Runner-up sites"]) == [Shape.Triangle]
    assert leeway.geometry().contains(next(layers["Facilities"].getFeatures()).geometry())


def test_land_is_darker_where_it_costs_more_and_hatched_where_closed():
    costs = [3.5, NULL, 1e-7, 2e12, 3.5]
    zones = memory_layer(
        "Polygon", "cost:double", [(box(km, -1, km + 1, 1), cost) for km, cost in enumerate(costs)]
    )

    land = locate_and_load(CUSTOMERS=villages(), ZONES=zones, COUNT=1, ZONES_OUT="memory:")["Land costs"]

    middling, closed, cheap, dear, alike = (symbol for _, symbol in symbols(land))
    assert cheap.color().lightness() > middling.color().lightness() > dear.color().lightness()
    assert middling.color() == alike.color()
    assert closed.symbolLayer(0).brushStyle() == Qt.BrushStyle.BDiagPattern


def test_with_no_zones_there_is_no_layer_of_land_costs():
    assert "Land costs" not in locate_and_load(CUSTOMERS=villages(), COUNT=1, ZONES_OUT="memory:")


def test_existing_sites_are_squares():
    facilities = locate_and_load(CUSTOMERS=villages(), EXISTING=places((1, 0)), COUNT=1)["Facilities"]

    assert shapes(facilities) == [Shape.Square, Shape.Circle]
    assert facilities.renderer().categories()[0].label() == "1: Site 1 (existing)"


def test_unserved_customers_are_crosses():
    customers = locate_and_load(CUSTOMERS=villages(), COUNT=1, UNSERVED_COST=4)["Allocated customers"]

    assert [feature["fac_id"] for feature in customers.getFeatures()] == [1, 1, NULL]
    assert shapes(customers) == [Shape.Circle, Shape.Circle, Shape.Cross2]


def test_labels_show_how_full_each_facility_is():
    layers = locate_and_load(CUSTOMERS=villages(), EXISTING=places((0, 0), (10, 0)), COUNT=0, CAPACITY=12)

    assert labels(layers["Facilities"]) == ["Site 1 (50% full)", "Site 2 (25% full)"]


def test_a_geopackage_of_the_first_release_opens_styled_and_can_be_priced():
    stored = Path(__file__).parents[2] / "files/format_1.gpkg"
    facilities, customers, run = (
        QgsVectorLayer(f"{stored}|layername={name}") for name in ("facilities", "customers", "run")
    )

    outputs = locate(CUSTOMERS=customers, EXISTING=facilities, COUNT=0)

    assert colours(customers) == colours(facilities) == given_colours(facilities)
    assert outputs["TOTAL_COST"] == pytest.approx(next(run.getFeatures())["trans_cost"])


def test_many_facilities_share_rows_of_the_legend():
    grid = places(*[(x, y) for x in range(10) for y in range(10)])
    facilities = locate_and_load(CUSTOMERS=grid, EXISTING=grid, COUNT=0)["Facilities"]

    assert len(facilities.renderer().categories()) < 20
    assert colours(facilities) == given_colours(facilities)


@pytest.mark.parametrize("name", ["facilities", "customers", "allocations", "service_areas"])
def test_a_command_line_geopackage_opens_with_the_same_styles(name, command_line_plan):
    layer, facilities = (
        QgsVectorLayer(f"{command_line_plan['out']}|layername={n}") for n in (name, "facilities")
    )

    assert colours(layer) == given_colours(facilities)
    assert layer.fields().field("fac_id").alias() == "Facility"
    assert layer.labelsEnabled() == (name == "facilities")
