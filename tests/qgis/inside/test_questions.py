"""The tools for planners' questions."""

import pytest
from qgis import processing
from qgis.core import NULL, QgsApplication, QgsProcessingException
from scenes import (
    CLOSE,
    SWEEP,
    TEMPORARY,
    Feedback,
    box,
    column,
    locate,
    locate_and_load,
    memory_layer,
    places,
    sites,
    symbols,
    villages,
)

MOST, FEWEST, LONGEST = "zfl:maximizecoverage", "zfl:minimizefacilities", "zfl:minimizelongesttrip"


def ask(tool, feedback=None, **parameters):
    return processing.run(tool, TEMPORARY | {"CUSTOMERS": villages()} | parameters, feedback=feedback)


def test_the_most_people():
    outputs = ask(MOST, feedback := Feedback(), COUNT=1, MAX_DISTANCE=3)
    assert (outputs["OBJECTIVE_VALUE"], outputs["OBJECTIVE_BOUND"], outputs["GAP"]) == (6, 6, 0)
    assert column(outputs["CUSTOMERS_OUT"], "fac_id") == [1, 1, NULL]
    assert "66.7% of the demand is within 3 km" in "".join(feedback.lines)
    assert sites(ask(MOST, COUNT=1, MAX_DISTANCE=3, EXISTING=places((1, 0)))) == [(1, 0), (10, 0)]


def test_the_fewest_sites():
    assert ask(FEWEST, MAX_DISTANCE=3)["OBJECTIVE_VALUE"] == 2
    assert ask(FEWEST, MAX_DISTANCE=3, COVER_SHARE=0.6)["OBJECTIVE_VALUE"] == 1


def test_the_longest_trip_in_zones_that_have_no_cost():
    assert ask(LONGEST, COUNT=1)["OBJECTIVE_VALUE"] == pytest.approx(5, rel=2 * CLOSE)
    zones = memory_layer("Polygon", "", [(box(7, -5, 15, 5),)])
    assert ask(LONGEST, COUNT=1, ZONES=zones)["OBJECTIVE_VALUE"] == pytest.approx(7, rel=2 * CLOSE)


def test_a_missing_radius_is_named_as_the_dialog_has_it():
    with pytest.raises(QgsProcessingException, match="Within this distance or time"):
        ask(MOST, COUNT=1)


@pytest.mark.parametrize(
    ("tool", "needless"), [(MOST, "COVER_SHARE"), (FEWEST, "COUNT"), (LONGEST, "COVER_SHARE")]
)
def test_each_has_only_the_inputs_that_it_needs(tool, needless):
    inputs = {
        one.name() for one in QgsApplication.processingRegistry().algorithmById(tool).parameterDefinitions()
    }
    assert "EXISTING" in inputs
    assert inputs.isdisjoint({needless, "OBJECTIVE", "METHOD", "UNSERVED_COST"})


def test_a_sweep_of_coverage():
    parameters = {"CUSTOMERS": villages(), "COUNT": "1..2", "OBJECTIVE": "coverage", "MAX_DISTANCE": 3}
    table = processing.run(SWEEP, parameters | {"TABLE": "TEMPORARY_OUTPUT"})["TABLE"]
    assert column(table, "obj_value") == [6, 9]


def test_market_share():
    """Of each village, a site wins the other's squared distance over the sum of both."""
    parameters = {
        "CUSTOMERS": villages(),
        "COMPETITORS": places((0, 2)),
        "CANDIDATES": places((10, 2), (40, 0)),
        "OBJECTIVE": "share",
        "DECAY": "power:2",
        "COUNT": "1",
        "COMPETITORS_OUT": "TEMPORARY_OUTPUT",
    }
    won = 5 * 4 / 108 + 8 / 76 + 3 * 104 / 108
    outputs = locate(**parameters)
    assert outputs["OBJECTIVE_VALUE"] == pytest.approx(won, rel=CLOSE)
    assert column(outputs["COMPETITORS_OUT"], "lost") == pytest.approx([won], rel=CLOSE)
    for layer in locate_and_load(**parameters).values():
        assert all(symbol is not None for _, symbol in symbols(layer))


def test_fading_demand_and_equity():
    assert ask(MOST, COUNT=1, DECAY="linear:1:3")["OBJECTIVE_VALUE"] == pytest.approx(6, rel=2 * CLOSE)
    fair = locate(CUSTOMERS=villages(), COUNT="1", OBJECTIVE="equity", AVERSION=1000)
    assert fair["OBJECTIVE_VALUE"] == pytest.approx(5, rel=0.01)
