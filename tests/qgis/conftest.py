"""A fresh QGIS profile with the plugin installed, and ways to run QGIS's programs in it.

QGIS has its own Python, so everything here starts it as a subprocess.
"""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from zfl_geo.plugin.qgis_python import find_qgis_python

# QGIS's Python runs these, when test_inside.py asks it to.
collect_ignore = ["inside"]

BOSTON = Path(__file__).parents[2] / "sample_data" / "boston"


@dataclass(frozen=True)
class Qgis:
    python: Path
    home: Path  # stands for the user's: settings, caches and profiles all go below it

    @property
    def plugins(self):
        return self.home / "config" / "profiles" / "default" / "python" / "plugins"

    @property
    def added_packages(self):
        """The names of what the profile has gained for QGIS's Python."""
        return [path.name for path in self.plugins.parents[1].glob("zfl_geo/packages/*/*")]

    def run(self, program, *arguments, **environment):
        """Runs `python`, `qgis` or `qgis_process`. Debian's wrapper for the last is broken, hence `.bin`."""
        folder = self.python.parent
        choices = [self.python] if program == "python" else [folder / f"{program}.bin", folder / program]
        screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1400x1000x24"]
        variables = {
            # QGIS takes the first python3 on the PATH for its own, which must not be a virtual environment's.
            "PATH": os.pathsep.join([str(folder), os.defpath]),
            "HOME": self.home,
            "XDG_RUNTIME_DIR": self.home,
            "LANG": "C.UTF-8",
            "QGIS_CUSTOM_CONFIG_PATH": self.home / "config",
            "QT_QPA_PLATFORM": "xcb" if program == "qgis" else "offscreen",
            "BOSTON": BOSTON,
        } | environment
        return subprocess.run(
            [*(screen if program == "qgis" else []), next(filter(Path.exists, choices)), *arguments],
            env={name: str(value) for name, value in variables.items()},
            cwd=self.home,
            capture_output=True,
            text=True,
            timeout=600,  # only so that a hung QGIS cannot hang the suite
        )


@pytest.fixture(scope="session")
def run_zfl_geo():
    def run(*arguments, **environment):
        command = [Path(sys.executable).with_name("zfl-geo"), *arguments]
        done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


@pytest.fixture(scope="session")
def found_qgis():
    found = find_qgis_python()
    if found is None or shutil.which("xvfb-run") is None:
        reason = "QGIS or Xvfb is not installed (Debian: qgis python3-qgis qgis-providers xvfb xauth)"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    return found


@pytest.fixture(scope="session")
def qgis_python(found_qgis):
    return Path(found_qgis.executable)


@pytest.fixture(scope="session")
def wheels(found_qgis, tmp_path_factory):
    """A folder for pip to take Shapely from, so that nothing else here needs the network."""
    if ready := os.environ.get("ZFL_WHEELS"):
        return ready
    folder = tmp_path_factory.mktemp("wheels")
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--only-binary=:all:", "--dest", folder]
    wanted = ["shapely<2.2", *found_qgis.to_add, "numpy=={}.{}.*".format(*found_qgis.numpy.split("."))]
    subprocess.run([*pip, "--python-version", found_qgis.python, *wanted], check=True)
    return str(folder)


@pytest.fixture
def bare_qgis(qgis_python, tmp_path):
    """A QGIS that has never been started."""
    return Qgis(qgis_python, tmp_path)


@pytest.fixture(scope="session")
def qgis(qgis_python, wheels, tmp_path_factory, run_zfl_geo):
    """A QGIS after `zfl-geo qgis-plugin --install`."""
    home = tmp_path_factory.mktemp("qgis")
    run_zfl_geo(
        "qgis-plugin",
        "--install",
        QGIS_CUSTOM_CONFIG_PATH=str(home / "config"),
        PIP_NO_INDEX="1",
        PIP_FIND_LINKS=wheels,
    )
    return Qgis(qgis_python, home)


@pytest.fixture(scope="session")
def command_line_plan(tmp_path_factory, run_zfl_geo):
    """Boston from the command line: the JSON summary, and the GeoPackage's path under "out"."""
    out = tmp_path_factory.mktemp("command_line") / "plan.gpkg"
    customers = ["--customers", BOSTON / "customers.csv", "--weight", "population"]
    zones = ["--zones", BOSTON / "zones.geojson", "--cost", "home_value"]
    summary = run_zfl_geo("solve", *customers, *zones, "--rate", "0.02", "--out", out, "--json")
    return json.loads(summary) | {"out": str(out)}


@pytest.fixture(scope="session")
def boston_arguments():
    """The same study, as `qgis_process` takes it."""
    table = f"{(BOSTON / 'customers.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    customers = [f"CUSTOMERS=delimitedtext://{table}", "WEIGHT=population"]
    return [*customers, f"ZONES={BOSTON / 'zones.geojson'}", "COST=home_value", "RATE=0.02"]
