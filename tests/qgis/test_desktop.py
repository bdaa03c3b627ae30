"""The real desktop program, on a virtual screen."""

import json
import os
import re
import shutil
import socket
from pathlib import Path

import pytest

from tests.qgis.conftest import Qgis
from zfl_geo.plugin import build_zip

# So that QGIS contacts no host. It reads these as defaults for the profile's own settings.
OFFLINE = r"""
[qgis]
checkVersion=false
allowVersionCheck=false
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[app]
plugin_installer\checkOnStart=false
[plugin-manager]
automatically-check-for-updates=false
"""
SCRIPTS = Path(__file__).with_name("scripts")
IN_THE_MANUAL = ("install", "dialog", "log", "map", "coverage-dialog")
PLAN_LAYERS = [
    "Facilities",
    "Runner-up sites",
    "Allocated customers",
    "Allocations",
    "Leeway",
    "Service areas",
    "Land costs",
]


@pytest.fixture(scope="module")
def seen(qgis_python, wheels, tmp_path_factory):
    """What the tour saw. pip first meets a port that refuses it, and then a folder of wheels."""
    qgis = Qgis(qgis_python, tmp_path_factory.mktemp("desktop"))
    (defaults := qgis.home / "offline.ini").write_text(OFFLINE)
    (hiding := qgis.home / "hiding").mkdir()
    if qgis.run("python", "-c", "import shapely").returncode == 0:
        (hiding / "shapely.py").write_text("raise ModuleNotFoundError")

    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        done = qgis.run(
            *("qgis", "--nologo", "--noversioncheck", "--globalsettingsfile", defaults),
            *("--code", SCRIPTS / "desktop_tour.py"),
            PYTHONPATH=f"{SCRIPTS}{os.pathsep}{hiding}",
            PLUGIN_ZIP=build_zip(qgis.home / "zfl_geo_qgis.zip"),
            WHEELS=wheels,
            PIP_CONFIG_FILE=os.devnull,
            PIP_INDEX_URL=f"http://127.0.0.1:{deaf.getsockname()[1]}/",
        )

    assert done.returncode == 0, done.stdout + done.stderr
    if folder := os.environ.get("ZFL_SCREENSHOTS"):
        for name in IN_THE_MANUAL:
            shutil.copy(qgis.home / f"qgis-{name}.png", folder)
    return json.loads((qgis.home / "tour.json").read_text())


def test_a_missing_package_is_offered_and_being_offline_is_explained(seen):
    assert "needs Shapely 2.0.1 or newer (this QGIS has none)" in seen["offer"]
    assert "Check that you are online" in seen["offline"]


def test_a_planner_solves_boston_from_a_plain_csv(seen, command_line_plan):
    assert seen["menu"] == [
        "Locate facilities…",
        "Compare numbers of facilities…",
        "Reach the most people (maximize coverage)…",
        "Use the fewest sites (minimize facilities)…",
        "Shorten the longest trip (p-center)…",
        "Try it on Boston…",
    ]
    assert seen["total"] == pytest.approx(command_line_plan["total_cost"], rel=1e-3)
    assert "No plan can be more than" in seen["log"]
    assert seen["results viewer"] == ["Report"]


def test_the_dialog_opens_with_likely_inputs_and_never_an_earlier_plan(seen):
    assert seen["first guess"] == seen["second guess"] == ["customers", "zones", "population", "home_value"]
    assert "Cost field (needed with zones)" in seen["labels"]


def test_the_plan_comes_in_a_group_above_the_users_layers(seen):
    (name, is_ticked, layers), *own = seen["panel"]

    assert re.fullmatch(r"Plan: \d+ facilities, cost [\d,]+", name)
    assert is_ticked and layers == PLAN_LAYERS
    assert own == [["customers", True, []], ["zones", True, []]]
    assert seen["labelled"]
    assert not seen["zones restyled"]


def test_stop_keeps_the_best_plan_so_far(seen):
    new, old, *_ = seen["second panel"]

    assert seen["stopped total"] > seen["total"]
    assert "best plan so far" in seen["stopped log"]
    assert new == [f"Plan: 5 facilities, cost {seen['stopped total']:,.0f}", True, PLAN_LAYERS]
    assert old[1:] == [False, PLAN_LAYERS]


def test_the_sample_needs_only_run(seen):
    assert seen["sample total"] == pytest.approx(seen["total"], rel=1e-3)
    assert seen["sample transformations"] == 1  # with more, QGIS's own defaults ask which


def test_each_run_of_a_batch_is_styled(seen):
    assert seen["batch legends"] == [2, 1]


def test_a_planner_solves_coquimbo_by_drive_time(qgis):
    (defaults := qgis.home / "offline.ini").write_text(OFFLINE)
    done = qgis.run(
        *("qgis", "--nologo", "--noversioncheck", "--globalsettingsfile", defaults),
        *("--code", SCRIPTS / "roads_tour.py"),
        PYTHONPATH=SCRIPTS,
    )

    assert done.returncode == 0, done.stdout + done.stderr
    if folder := os.environ.get("ZFL_SCREENSHOTS"):
        shutil.copy(qgis.home / "qgis-roads.png", folder)
    found = json.loads((qgis.home / "roads.json").read_text())
    assert found["total"] == pytest.approx(1_789_808, rel=1e-3)  # the proven optimum, in UTM metres
    assert "Roads: 1,448 km" in found["log"]


def test_a_planner_s_question_is_answered_from_its_own_dialog(seen):
    assert seen["coverage guess"][1:] == [None, "population"]
    assert seen["covered"] > 0
    assert re.fullmatch(r"[\d.]+% of the demand is within 5 km", seen["coverage group"])
