"""Phases, and the extras that a time limit or a cancel skips. The clock is the tests' own."""

import json
import pickle
from itertools import count

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import zfl_geo
from zfl_geo import progress
from zfl_geo.progress import Extras, counting, phase, watching

EXTRAS = ["alternatives", "existing_cost", "land_blind_cost", "leeway", "savings"]
CRS = 32632
X, Y = 500_000, 5_500_000


def frame(shapes, **columns):
    return geopandas.GeoDataFrame(columns, geometry=list(shapes), crs=CRS)


PLACES = np.array([(0, 0), (1, 0), (0, 1), (4, 4), (4, 3), (3, 4), (4, 0), (2, 2)]) * 1000
TOWNS = frame(shapely.points(np.add(PLACES, (X, Y))), id=list("abcdefgh"), weight=[5, 1, 2, 6, 1, 2, 3, 1])
ZONES = frame(
    [shapely.box(X + i * 1000 - 500, Y - 500, X + i * 1000 + 500, Y + 4500) for i in range(5)],
    cost=[3, 1, 2, 1, 4],
)
STREETS = [[(X + i * 1000, Y + j * 1000) for j in range(5)] for i in range(5)]
ROADS = frame(shapely.linestrings(STREETS + np.swapaxes(STREETS, 0, 1).tolist()))
TRIPS = pd.DataFrame(
    [
        (a, b, np.abs(PLACES[i] - PLACES[j]).sum() / 1000)
        for i, a in enumerate(TOWNS.id)
        for j, b in enumerate(TOWNS.id)
    ],
    columns=["origin", "destination", "km"],
)
STUDY = {"customers": TOWNS, "zones": ZONES, "existing": TOWNS[7:], "facilities": 2, "gap": 0.05}
KINDS = {
    "straight": {},
    "grid": {"metric": "manhattan"},
    "capacity": {"capacity": 30},
    "roads": {"roads": ROADS},
    "matrix": {"matrix": TRIPS, "candidates": TOWNS[:7]},
}


@pytest.fixture
def clock(monkeypatch):
    """The extras' clock, which stands still until it is set."""
    now = [0.0]
    monkeypatch.setattr(progress, "monotonic", lambda: now[0])
    return now


@pytest.fixture
def slow(monkeypatch):
    """An hour passes whenever the extras' clock is read."""
    monkeypatch.setattr(progress, "monotonic", count(step=3600.0).__next__)


def solve(**options):
    with pytest.warns(zfl_geo.ZflWarning, match="Skipped"):
        return zfl_geo.solve(**STUDY | options)


def test_phases_nest_and_count():
    heard = []
    with watching(lambda each: heard.append(str(each))), phase("Outer"), phase("Inner"):
        assert list(counting("ab")) == ["a", "b"]
    with phase("Unwatched"):
        assert heard == ["Outer", "Inner", "Inner: 1 of 2", "Inner: 2 of 2", "Outer"]


@pytest.mark.parametrize(
    ("limit", "used", "left"), [(100, 30, 70), (100, 140, 20), (1, 1, 2), (None, 9, np.inf)]
)
def test_the_extras_get_what_the_search_left_or_a_fifth(limit, used, left):
    assert Extras.after_search(limit, used).seconds == left


def test_their_time_passes_only_while_they_work(clock):
    def taking(seconds):
        clock[0] += seconds
        progress.skip_if_late()
        return "done"

    extras = Extras(10)
    assert extras.attempt("first", lambda: taking(6)) == "done"
    assert taking(1000) == "done"
    assert extras.attempt("second", lambda: taking(3)) == "done"
    assert extras.attempt("third", lambda: taking(3)) is None
    assert extras.skipped == ["third"]


def test_every_phase_of_a_run_on_roads_is_named(tmp_path):
    heard = []
    zfl_geo.solve(
        **STUDY, roads=ROADS, out=tmp_path / "a.gpkg", report=tmp_path / "a.html", on_phase=heard.append
    )
    assert {
        "Reading the roads",
        "Building the road graph",
        "Solving",
        "Pricing the existing sites",
        "Checking the plan",
        "Working out each facility's saving",
        "Finding the runner-ups: 2 of 2",
        "Drawing the leeway: 1 of 2",
        "Solving again with no regard to land cost",
        "Tracing the routes",
        "Drawing the service areas",
        "Writing the layers",
        "Making the report",
    } <= set(heard)


@pytest.mark.parametrize("kind", KINDS)
def test_a_time_limit_empties_the_extras_and_nothing_else(kind, slow, tmp_path):
    whole = zfl_geo.solve(**STUDY | KINDS[kind])
    plan = solve(**KINDS[kind], time_limit=600, out=tmp_path / "a.gpkg", report=tmp_path / "a.html")
    summary = plan.to_dict()

    assert whole.to_dict()["skipped"] == [] and whole.existing_cost and whole.land_blind_cost
    assert plan.skipped == summary["skipped"] == EXTRAS
    assert summary["existing_cost"] is summary["saving"] is summary["land_blind_cost"] is None
    assert {facility["saving"] for facility in summary["facilities"]} == {None}
    assert plan.total_cost == pytest.approx(whole.total_cost)
    for text in (str(plan), (tmp_path / "a.html").read_text(encoding="utf-8")):
        assert "Skipped for lack of time: the comparison with the existing" in text
        assert "No plan was found" not in text and "Saves" not in text

    def written(layer):
        return geopandas.read_file(tmp_path / "a.gpkg", layer=layer)

    assert written("alternatives").empty and written("leeway").empty
    assert written("run").skipped[0].split() == [name for name in EXTRAS if name != "land_blind_cost"]
    for layer in ("customers", "allocations", "service_areas"):
        assert written(layer).area.sum() == pytest.approx(getattr(whole, layer).area.sum())
        assert written(layer).length.sum() == pytest.approx(getattr(whole, layer).length.sum())
        assert len(written(layer)) == len(getattr(whole, layer)) > 0


@pytest.mark.parametrize("options", [{"time_limit": 600}, {"cancelled": lambda: True}])
def test_quick_extras_are_kept(options, clock):
    plan = zfl_geo.solve(**STUDY, **options)
    assert len(plan.alternatives) and len(plan.leeway) and plan.land_blind_cost and plan.existing_cost
    assert plan.skipped == []


def test_a_cancel_after_the_search_keeps_what_was_done(clock, tmp_path):
    heard = []

    def cancelled():
        is_pressed = "Drawing the leeway: 1 of 2" in heard
        clock[0] += 60 * is_pressed
        return is_pressed

    plan = solve(on_phase=heard.append, cancelled=cancelled, report=tmp_path / "a.html")
    assert plan.stop_reason == "gap" and plan.skipped == ["land_blind_cost", "leeway"]
    assert "Skipped, as the run was stopped: the leeway and the" in str(plan)
    assert plan.alternatives.equals(zfl_geo.solve(**STUDY).alternatives)


def test_python_warns_of_an_extra_that_is_asked_for_later(slow):
    plan = pickle.loads(pickle.dumps(zfl_geo.solve(**STUDY | {"existing": None}, time_limit=600)))
    assert plan.skipped == []
    with pytest.warns(zfl_geo.ZflWarning, match="the leeway") as caught:
        assert plan.leeway.empty
    assert caught[0].filename == __file__


def test_what_does_not_apply_is_not_called_skipped(slow):
    plan = zfl_geo.solve(TOWNS, facilities=2, leeway=0, time_limit=600)
    assert plan.to_dict()["skipped"] == ["savings"]


def test_the_longest_trip_before_is_not_denied(slow):
    assert "No plan was found" not in str(solve(objective="minimax", time_limit=600))


def test_a_sweep_says_what_it_skipped_and_draws_no_conclusion_from_it(slow, tmp_path):
    study, heard = STUDY | {"facilities": "1..2", "time_limit": 600}, []
    with pytest.warns(zfl_geo.ZflWarning, match="Skipped"):
        runs = zfl_geo.sweep(**study, rate=0.001, report=tmp_path / "a.html", on_phase=heard.append)
        covering = zfl_geo.sweep(**study, objective="coverage", max_distance=1.5)
    assert "Solving: 2 of 2" in heard
    assert all("existing_cost" in run["skipped"] for run in runs.to_dict()["runs"])
    assert "Skipped" in repr(runs) and "Skipped" in (tmp_path / "a.html").read_text(encoding="utf-8")
    assert runs.table.edge[0] == "lower"  # building nothing may cost less
    first = next(line.split() for line in repr(covering).splitlines() if line.split()[:1] == ["1"])
    assert "-" in first  # its gain over the existing site is not known


def test_json_stays_one_object(slow, cli, sample_data):
    done = cli(
        "solve", "--json", customers=sample_data / "eilon50/customers.csv", facilities=2, time_limit=600
    )
    assert json.loads(done.stdout)["skipped"] == ["alternatives", "savings"]
