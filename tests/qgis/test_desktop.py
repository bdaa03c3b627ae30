"""The real desktop program, on a virtual screen."""

import json
from pathlib import Path

import pytest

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


def test_a_planner_solves_boston_from_the_menu(qgis, command_line_plan):
    defaults = qgis.home / "offline.ini"
    defaults.write_text(OFFLINE)
    script = Path(__file__).with_name("scripts") / "desktop_tour.py"

    done = qgis.run(
        "qgis", "--nologo", "--noversioncheck", "--globalsettingsfile", defaults, "--code", script
    )

    assert done.returncode == 0, done.stdout + done.stderr
    seen = json.loads((qgis.home / "tour.json").read_text())
    assert seen["menu"] == ["Locate facilities…", "Compare numbers of facilities…"]
    assert seen["total"] == pytest.approx(command_line_plan["total_cost"], rel=1e-3)
    assert "No plan can be more than" in seen["log"]
    assert seen["layers"][:4] == ["Facilities", "Allocated customers", "Allocations", "Service areas"]
    assert seen["labelled"]
    assert seen["results viewer"] == ["Report"]
    assert seen["batch legends"] == [2, 1]
