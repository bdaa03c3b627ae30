"""Matrices as programs and people write them, each checked by the trip of every pair in a whole run."""

import json
import warnings

import numpy as np
import pandas as pd
import pytest

import zfl_geo
from zfl_geo import InputError
from zfl_geo.files.matrix import read_matrix
from zfl_geo.files.read import read_layer
from zfl_geo.options import Options
from zfl_geo.study.inputs.matrix.matching import match_matrix
from zfl_geo.study.layer import Inputs

SITES, SHOPS = ["Quay", "Mill"], ["Elm", "Fir", "Old Oak"]
MINUTES = np.array([[12, 75, 31], [44, 8, np.nan]])
WIDE = pd.DataFrame(MINUTES, SITES, SHOPS)
LONG = pd.DataFrame(
    [(site, shop, WIDE.loc[site, shop]) for site in SITES for shop in SHOPS],
    columns=["from", "to", "minutes"],
)


@pytest.fixture
def read(tmp_path):
    """The trips from each site to each shop, in the layers' order, and the warnings."""

    def read_trips(content, name="m.csv", sites=SITES, shops=SHOPS, layer=None, **given):
        (tmp_path / name).write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
        options = Options(**{"unit": "min", "customer_id": "id", "candidate_id": "id", **given})
        customers, candidates = (
            read_layer(pd.DataFrame({"id": ids}), role, needs_location=False)
            for role, ids in (("customers", shops), ("candidates", sites))
        )
        matrix, said = read_matrix(tmp_path / name, options, layer=layer), []
        inputs = Inputs(customers, candidates=candidates, matrix=matrix)
        matrix = match_matrix(inputs, options, said.append)[0].matrix
        pairs, trips = matrix.trips.tocoo(), np.full(matrix.trips.shape, np.nan)
        trips[pairs.row, pairs.col] = pairs.data
        return trips[matrix.places["candidates"][1:]][:, matrix.places["customers"][1:]], " ".join(said)

    return read_trips


def same(trips, expected=MINUTES):
    return trips == pytest.approx(expected, nan_ok=True)


def long_csv(heading, cells):
    return LONG[["from", "to"]].assign(**{heading: cells}).to_csv(index=False)


ROW_NUMBERS = ["", "OID_", "OID", "FID", "OBJECTID", "ogc_fid", "Unnamed: 0", "X", "...1", "index", "id", "#"]


@pytest.mark.parametrize("title", ROW_NUMBERS)
@pytest.mark.parametrize("names", [["OriginID", "DestinationID", "minutes"], ["werk", "kunde", "wert"]])
def test_row_numbers_before_a_long_matrix(read, title, names):
    table = LONG.set_axis(names, axis=1).set_axis(range(1, 7))
    trips, said = read(table.to_csv(index_label=title))
    assert same(trips) and not said
    table[names[0]], table[names[1]] = [2, 2, 2, 1, 1, 1], [3, 1, 2] * 2
    assert same(read(table.to_csv(index_label=title), sites=[2, 1], shops=[3, 1, 2])[0])


@pytest.mark.parametrize("title", [title for title in ROW_NUMBERS if title != "id"])
@pytest.mark.parametrize("sites", [SITES, [2, 1]])
def test_row_numbers_before_a_wide_matrix(read, title, sites):
    table = WIDE.set_axis(sites).rename_axis("site").reset_index().set_axis([1, 2])
    trips, said = read(table.to_csv(index_label=title), sites=sites)
    assert same(trips) and not said


@pytest.mark.parametrize(
    "text",
    [
        LONG.set_index([LONG.index // 3, LONG.index % 3]).to_csv(),
        LONG.reset_index(names="Unnamed: 0").to_csv(),
        WIDE.rename_axis("site").reset_index().set_index([[0, 0], [0, 1]]).to_csv(),
        WIDE.assign(fid=[1, 2]).to_csv(),
        '"Elm" "Fir" "Old.Oak"\n"Quay" 12 75 31\n"Mill" 44 8 NA\n',
        '"from","to","min"\n'
        + "".join(f'"{n + 1}","{a}","{b}",{c}\n' for n, (a, b, c) in enumerate(LONG.values)),
        LONG.to_csv(index=False).replace("minutes\n", "minutes\n#loc+from,#loc+to,#indicator\n"),
        LONG.set_axis(["o_id", "d_id", "minutes"], axis=1).to_csv(),
        LONG.set_axis(["OID", "DID", "minutes"], axis=1).to_csv(),
    ],
    ids=[
        "two levels",
        "saved twice",
        "wide in levels",
        "last",
        "R wide",
        "R long",
        "HXL",
        "o_id",
        "OID that repeats",
    ],
)
def test_other_indexes(read, text):
    assert same(read(text)[0])


@pytest.mark.parametrize("shops", [["Times Square", "Miles City", "Eight Mile"], ["S", "N", "H"]])
def test_places_may_be_called_like_units(read, shops):
    trips, said = read(WIDE.set_axis(shops, axis=1).rename_axis("site").to_csv(), shops=shops)
    assert same(trips) and not said


def test_rs_prefixes(read):
    body = '\n"Quay",12,75,31\n"Mill",44,8,NA\n'
    assert same(read('"","X07","X5","X6"' + body, shops=["07", "5", "6"])[0])
    assert same(read('"","X3","X1","X2"' + body, shops=["X3", "X1", "X2"])[0])
    assert same(read('"","V1","V2","V3"' + body, customer_id=None)[0])
    square = '"","X7","X9"\n"7",0,2\n"9",3,0\n'
    assert same(
        read(square, sites=[7, 9], shops=[7, 9], direction="round-trip")[0], np.array([[0, 5], [5, 0]])
    )


@pytest.mark.parametrize(
    "text",
    [
        "12,75,31\n44,8,nan\n",
        "1.2e+01 7.5e+01 3.1e+01\n4.4e+01 8.0e+00 inf\n",
        "Our trips\n12;75,0;31\n44;8;\n",
        "0,1,2\n12,75,31\n44,8,\n",
        '"V1","V2","V3"\n12,75,31\n44,8,NA\n',
    ],
)
def test_a_matrix_with_no_ids_is_read_in_order(read, text):
    trips, said = read(text)
    assert same(trips) and "in the order of the rows of customers" in said
    with pytest.raises(InputError, match=r"goes from . to . places, and customers has 4 rows"):
        read(text, shops=list("abcd"), unserved_cost=9)


def test_sites_in_the_customers_order_take_their_ids(tmp_path):
    (tmp_path / "m.csv").write_text("0,4,9\n4,0,5\n9,5,0\n")
    shops = pd.DataFrame({"name": SHOPS})
    with pytest.warns(zfl_geo.ZflWarning, match="in the order"):
        plan = zfl_geo.solve(shops, customer_id="name", matrix=tmp_path / "m.csv", facilities=1, rate=1)
    assert (plan.facilities.site_id.tolist(), plan.total_cost) == (["Fir"], 9)


def test_a_large_matrix_with_no_ids(tmp_path):
    trips = np.random.default_rng(0).uniform(1, 90, (30, 2000))
    np.savetxt(tmp_path / "m.txt", trips)
    assert (read_matrix(tmp_path / "m.txt", Options()).trips.toarray() == trips).all()


def test_numbers_that_are_ids_stay_ids(read):
    assert same(read("0,7,8,9\n1,12,75,31\n2,44,8,\n", sites=[1, 2], shops=[7, 8, 9])[0])
    assert same(read("0,1,2\n1,0,1\n2,1,0\n", sites=SHOPS)[0], np.abs(np.arange(3) - np.arange(3)[:, None]))
    with pytest.raises(InputError, match="no ids for its rows: its first column, 'Elm'"):
        read(WIDE.to_csv(index=False), unserved_cost=9, sites=[12, 44])


@pytest.mark.parametrize(
    ("heading", "unit", "size"),
    [
        ("time_sec_truck", "min", 1 / 60),
        ("seconds_by_bike", "min", 1 / 60),
        ("Duration (s) peak", "min", 1 / 60),
        ("min_duration_s", "min", 1 / 60),
        ("duration_s_min", "min", 1 / 60),
        ("TRAVELTIMESEC", "min", 1 / 60),
        ("durationMillis", "min", 1 / 60_000),
        ("time_min_car", "h", 1 / 60),
        ("Fahrzeit in Stunden", "min", 60),
        ("transit_days", "h", 24),
        ("time_at_8h", "min", 1),
        ("time_on_foot", "min", 1),
        ("km_by_road", "m", 1000),
        ("dist_m_walk", "km", 0.001),
        ("DISTKM", "m", 1000),
        ("Total_Kilo", "m", 1000),
        ("Mileage", "km", 1.609344),
        ("nautical miles", "km", 1.852),
        ("min_distance", "km", 1),
    ],
)
def test_a_unit_anywhere_in_the_name(read, heading, unit, size):
    assert same(read(long_csv(heading, LONG.minutes), unit=unit)[0], MINUTES * size)


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        (long_csv("s_car", LONG.minutes), "m.csv", "min"),
        (long_csv("min_time", LONG.minutes), "m.csv", "h"),
        (long_csv("time", LONG.minutes), "car_seconds.csv", "min"),
        ("Driving seconds\n" + WIDE.to_csv(), "m.csv", "min"),
    ],
)
def test_a_unit_that_is_passed_over_is_said(read, text, name, unit):
    trips, said = read(text, name, unit=unit)
    assert same(trips) and "may say" in said and "--matrix-unit" in said


SECONDS = LONG.assign(minutes=LONG.minutes * 60).rename(columns={"minutes": "time"})


@pytest.mark.parametrize(
    "text",
    [
        SECONDS.to_csv(index=False, lineterminator="\n").replace("time\n", "time\n,,s\n"),
        SECONDS.assign(dist=1)
        .to_csv(index=False, lineterminator="\n")
        .replace("dist\n", "dist\nid,id,[sec],(km)\n"),
        (WIDE * 60).to_csv(lineterminator="\n").replace("Oak\n", "Oak\n,s,s,s\n"),
        "Drive times in seconds\n\n" + (WIDE * 60).to_csv(),
        "Distance (km) and time (s)\n" + SECONDS.to_csv(index=False),
        SECONDS.assign(unit="seconds").to_csv(index=False),
        SECONDS.assign(dist=1, dist_unit="km", time_unit="s").to_csv(index=False),
        LONG.set_axis(["from", "to", "value"], axis=1)
        .assign(value=[720, 1.25, 31, 44, 8, None], units=["s", "h", "min", "min", "min", None])
        .to_csv(index=False),
    ],
)
def test_a_unit_in_a_row_a_title_or_a_column(read, text):
    assert same(read(text)[0])


@pytest.mark.parametrize(
    "cells",
    [
        ["12 mins", "1 hour 15 mins", "31 min.", "44 Minuten", "8min", "no route"],
        ["720s", "1h15", "1860 s", "0h 44m", "480000 ms", ""],
        ["PT12M", "PT1H15M", "PT1860.000S", "P0DT44M", "PT8M0S", ""],
        ["0:12", "1:15", "0:31", "00:44", "0:08", ""],
        ["0 days 00:12:00", "1,25 h", "31 m", "0:44:00", "8 mins", "NaT"],
    ],
)
def test_times_in_words(read, cells):
    assert same(read(long_csv("duration", cells))[0])
    assert same(read(pd.DataFrame(np.reshape(cells, (2, 3)), SITES, SHOPS).to_csv(index_label="time"))[0])


def test_cells_that_state_their_unit(read):
    cells = ["12 km", "1,075 km", "31000 m", "44.0 km", "0", "-"]
    assert same(read(long_csv("value", cells), unit="km")[0], np.array([[12, 1075, 31], [44, 0, np.nan]]))
    clock = long_csv("time", ["12:00", "75:00", "31:00", "44:00", "8:00", ""])
    assert "for hours and minutes" in read(clock)[1] and same(read(clock, matrix_unit="min")[0])
    assert same(
        read(long_csv("time", ["0:12:00", "1:15:00", "31 min", "44 min", "8 min", ""]), matrix_unit="h")[0]
    )
    for odd, message in [("5", "plain numbers"), ("5 km", "times and lengths"), ("5 moons", "not a number")]:
        with pytest.raises(InputError, match=message):
            read(long_csv("value", ["1 min"] * 5 + [odd]))


@pytest.mark.parametrize(
    "stand_in",
    [4294967.295, 4294967, 4294.967295, 71582.79, 2147483.647, 214748364.7, 35791394.12, -2147483648],
)
def test_the_largest_integer_in_another_unit_is_no_route(read, stand_in):
    trips, said = read(WIDE.fillna(stand_in).to_csv())
    assert same(trips) and "for 'no route'" in said


def test_numbers_that_may_be_no_route_are_said(read):
    trips, said = read(WIDE.fillna(88888).to_csv())
    assert trips[1, 2] == 88888 and "If that stands for 'no route'" in said
    assert "has 0 in 3 pairs" in read(",Elm,Fir,Old Oak\nQuay,0,0,3\nMill,4,0,5\n")[1]


def grid(factor):
    return [[None if np.isnan(value) else value * factor for value in row] for row in MINUTES.tolist()]


def each_pair(element):
    return [[element(i, j, value) for j, value in enumerate(row)] for i, row in enumerate(grid(1))]


def valhalla_element(i, j, value):
    return {
        "from_index": i,
        "to_index": j,
        "time": value and value * 60,
        "distance": value and value / 1.609344,
    }


def google_element(i, j, value):
    if value is None:
        return {"status": "ZERO_RESULTS"}
    numbers = {"duration": value * 60, "distance": value * 1000}
    return {"status": "OK"} | {key: {"text": "1 mi", "value": number} for key, number in numbers.items()}


def routes_element(i, j, value):
    ends = {key: index for key, index in (("originIndex", i), ("destinationIndex", j)) if index}
    if value is None:
        return ends | {"status": {}, "duration": "0s", "condition": "ROUTE_NOT_FOUND"}
    return ends | {
        "duration": f"{value * 60:.0f}s",
        "distanceMeters": value * 1000,
        "condition": "ROUTE_EXISTS",
    }


# In each, a trip of a minute is a kilometre long.
ANSWERS = {
    "OSRM": {"code": "Ok", "durations": grid(60), "distances": grid(1000), "sources": [{"name": ""}] * 2},
    "ORS": {"durations": grid(60), "distances": grid(1), "metadata": {"query": {"units": "km"}}},
    "GraphHopper": {"times": grid(60), "distances": grid(1000), "info": {"took": 1}},
    "Valhalla": {"sources_to_targets": each_pair(valhalla_element), "units": "miles"},
    "concise": {"sources_to_targets": {"durations": grid(60), "distances": grid(1)}, "units": "kilometers"},
    "Google": {
        "origin_addresses": ["1 Quay St", "2 Mill Rd"],
        "destination_addresses": ["Town", "Town", ""],
        "rows": [{"elements": row} for row in each_pair(google_element)],
        "status": "OK",
    },
    "Routes": [element for row in each_pair(routes_element) for element in row][::-1],
}


@pytest.mark.parametrize("router", ANSWERS)
def test_routers_answers(read, router):
    for given in ({"unit": "min"}, {"unit": "km"}, {"layer": "durations"}):
        trips, said = read(ANSWERS[router], "answer.json", **given)
        assert same(trips) and "in the order of the rows" in said


def test_googles_addresses_are_ids_where_they_match(read):
    answer = ANSWERS["Google"] | {"origin_addresses": SITES, "destination_addresses": SHOPS}
    assert same(read(answer, "m.json", shops=SHOPS[::-1])[0], MINUTES[:, ::-1])
    with pytest.raises(InputError, match="lacks 1 id"):
        read(answer, "m.json", shops=["Fir", "Elm", "Yew"])


def test_what_a_router_could_not_do_is_said(read):
    failed = [{"originIndex": 1, "destinationIndex": 2, "status": {"code": 14, "message": "Try later"}}]
    trips, said = read(failed + ANSWERS["Routes"][1:], "m.json")
    assert same(trips) and "failed for 1 pair ('Try later')" in said
    assert "straight line" in read(ANSWERS["OSRM"] | {"fallback_speed_cells": [[0, 1]]}, "m.json")[1]
    for refusal in (
        {"code": "TooBig", "message": "Too many"},
        {"error": {"code": 6004, "message": "Too many"}},
        {"error_code": 150, "error": "Too many"},
        {"rows": [], "status": "MAX_ELEMENTS_EXCEEDED", "error_message": "Too many"},
    ):
        with pytest.raises(InputError, match=r"refusal.*Too many"):
            read(refusal, "m.json")
    with pytest.raises(InputError, match="uneven"):
        read({"code": "Ok", "durations": [[1, 2], [3]]}, "m.json")


@pytest.mark.parametrize(("size", "advice"), [(1, None), (60, "s"), (60_000, "ms"), (1 / 60, "h")])
def test_times_are_held_against_straight_lines(size, advice):
    shops = pd.DataFrame({"id": SHOPS, "lon": [3.1, 3.5, 3.3], "lat": 45.0})
    sites = pd.DataFrame({"id": SITES, "lon": [3.0, 3.55], "lat": 45.02})
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        zfl_geo.solve(shops, candidates=sites, matrix=WIDE * size, unit="min", facilities=1, rate=1)
    said = [
        str(each.message).split("--matrix-unit ")[1]
        for each in caught
        if "--matrix-unit" in str(each.message)
    ]
    assert said == ([f"{advice}."] if advice else [])


def test_seconds_are_doubted_without_coordinates_too():
    with pytest.warns(zfl_geo.ZflWarning, match="--matrix-unit s"):
        zfl_geo.solve(pd.DataFrame({"id": SHOPS}), matrix=WIDE * 60, unit="min", facilities=1, rate=1)
