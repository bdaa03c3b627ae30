"""A field that seems to give direction, speed or class is used, or else named with the option for it."""

from dataclasses import replace

import pytest
from pytest import approx

from tests.study.inputs.roads.test_lines import MPH, read, ways
from tests.study.streets import BLOCK, CRS, priced, roads, trips
from zfl_geo import InputError
from zfl_geo.files.read import read_layer


def warnings(columns, **options):
    return read(columns, **{"unit": "km", **options})[1]


@pytest.mark.parametrize(
    ("field", "codes"),
    [
        ("DirOfTravel", ["F", "T", "B"]),
        ("richtung", ["F", "T", "B"]),
        ("restriction", ["FT", "TF", None]),
        ("ONE_WAY_CD", [1, -1, 0]),
        ("TrafDir", ["with", "against", "both"]),
        ("Einbahn", ["ja", "-1", "nein"]),
        ("SENS_UNIQUE", ["Sens direct", "Sens inverse", "Double sens"]),
        ("oneway", ["YES", "REVERSED", "UNKNOWN"]),
    ],
)
def test_a_one_way_field_that_leaves_no_doubt_is_used(field, codes):
    assert (ways({field: codes}), warnings({field: codes})) == ("><=", "")
    assert ways({field: codes}, travel="walk") == "==="


@pytest.mark.parametrize(
    ("columns", "advice"),
    [
        ({"TRAVEL_DIR": [0, 1, 1]}, "give --oneway TRAVEL_DIR."),
        ({"two_way": ["yes", "no", "yes"]}, "what its codes mean: 'no' and 'yes'"),
        ({"dir": [1, -1, 0]}, "give --oneway dir."),
        ({"TRAFFIC_FLOW": [1, 2, 3]}, "--oneway TRAFFIC_FLOW, and say with --oneway-forward"),
        ({"oneway_dir": ["NB", "SB", None]}, "what its codes mean: 'nb' and 'sb'"),
        ({"sentido": ["doble", "creciente", "decreciente"]}, "--oneway sentido"),
    ],
)
def test_one_that_may_mean_something_else_is_named(columns, advice):
    assert ways(columns) == "==="
    assert advice in warnings(columns)


def test_a_second_field_that_says_which_way_is_named():
    assert "give --oneway ONEWAYDIR" in warnings({"ONEWAY": ["Y", "Y", "N"], "ONEWAYDIR": ["FT", "TF", None]})


@pytest.mark.parametrize(
    "columns",
    [
        {"PRE_DIR": ["N", "SW", None]},
        {"direction": ["Northbound", "Eastbound", None]},
        {"dir_travel": ["B", "B", "B"]},
        {"BIKE_TRAFDIR": ["FT", "TF", None], "oneway_bus": ["yes", "no", "no"]},
        {"layer": ["north", "south", "south"]},
        {"ST_TYPE": ["St", "Ave", "Walk"]},
        {"street": ["Rail Road", "Long Walk", "Ferry Lane"]},
        {"speed": [30, 50, 50], "speed_index": [0.9, 1.1, 1], "weight_limit": [7, 12, 40]},
        {"bridge_name": ["Old Stone", None, None], "elevation": [12, 40, 7]},
    ],
)
def test_fields_that_only_sound_alike_are_left_in_peace(columns):
    assert (ways(columns), warnings(columns)) == ("===", "")
    assert "seem to be speeds" not in read(columns)[1]


def test_codes_that_mean_different_things_in_different_layers():
    assert ways({"oneway": ["t", "f", None]}) == ">=="
    assert "--oneway-forward f --oneway-backward t" in warnings({"oneway": ["t", "f", None]})
    assert "--oneway-forward T" in warnings({"oneway": ["T", None]})
    assert ways({"DIR_TRAVEL": ["F", "B", "N"]}) == ">=."
    assert ways({"cost": [1, 1, 1], "reverse_cost": [-1, 1e6, 1]}) == ">>="


@pytest.mark.parametrize(
    ("columns", "kmh", "is_named"),
    [
        ({"SpeedLimit": [40, 40]}, 40, True),
        ({"VITESSE": ["40", "40"]}, 40, True),
        ({"speed_kph": [40, 40]}, 40, False),
        ({"Speed (m/s)": [10, 10]}, 36, False),
        ({"speed": ["10 m/s", "10 m/s"]}, 36, False),
        ({"POSTED_MPH": [40, 40]}, 40 * MPH, False),
        ({"spd": ["40 mph", "40 mph"]}, 40 * MPH, False),
        ({"speed": [40, 40], "speed_units": ["MPH", "MPH"]}, 40 * MPH, False),
    ],
)
def test_the_only_field_of_speeds_is_used_and_a_guess_at_its_unit_is_named(columns, kmh, is_named):
    found, said = read(columns, pace="limit")
    assert found.speeds.tolist() == approx([kmh, kmh])
    assert ("--speed-unit mph" in said) == is_named
    assert read(columns, travel="walk")[0].speeds.tolist() == [5, 5]


def test_of_several_fields_of_speeds_none_is_guessed():
    found, said = read({"AM_SPEED": [20], "SPD_LIM": [50]})
    assert found.speeds.tolist() == [30]
    assert "'SPD_LIM' and 'AM_SPEED'. To use them, give --speed SPD_LIM" in said
    assert read({"SPEED_CAT": [6, 7]})[0].speeds.tolist() == [30, 30]
    assert "says mph in some rows" in read({"speed": [30, 30], "unit": ["mph", "kph"]})[1]


def test_classes_that_are_not_known_are_named_until_the_user_has_chosen():
    assert '--roads-where "RD_CLASS!=foot path|railway"' in warnings(
        {"RD_CLASS": ["Local", "Foot Path", "Railway"]}
    )
    network = roads(BLOCK, FUNC_CLASS=[1, 2, 5, 5])
    assert "the classes in 'FUNC_CLASS' are not known" in priced(network, (0, 0), [(9, 0)]).warnings[0]
    assert not priced(replace(network, read_with={"roads_where": "FUNC_CLASS<6"}), (0, 0), [(9, 0)]).warnings


def test_a_table_s_row_of_units_counts_and_its_header_may_not_be_missing(tmp_path):
    path, row = tmp_path / "streets.csv", '30,"LINESTRING (0 0, 1609.344 0)"\n'
    path.write_text(f"speed,WKT\nmph,\n{row}")
    network = read_layer(path, "roads", crs=CRS)
    assert trips(network, (0, 0), [(1609.344, 0)], unit="min", skip_invalid=True) == approx([2])
    path.write_text(row + row.replace("0 0", "0 9"))
    with pytest.raises(InputError, match="has no header"):
        read_layer(path, "roads", crs=CRS)
