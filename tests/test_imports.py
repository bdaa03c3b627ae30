"""QGIS lacks pandas and geopandas, and pyproj can crash it; `--help` should be quick."""

import subprocess
import sys

SHARED_CODE = """
import numpy as np, shapely
from zfl_geo import report, study_file, styles
from zfl_geo.options import Options
from zfl_geo.study import compare, evaluate, sweep
from zfl_geo.study.results.text import summary
from zfl_geo.study.layer import Inputs, Layer
from zfl_geo.study.run import run_study

towns = Layer("towns", shapely.points([(0, 0), (3, 4)]), {"weight": np.array(["1", "2"], dtype=object)}, None)
zones = Layer("zones", np.array([shapely.box(-1, -1, 9, 9)]), {"cost": np.array([10])}, None)
result = run_study(Inputs(towns, zones), Options(), None)
assert report.render_html(result)
print(summary.summary_text(result))
"""


def run_without(libraries, code):
    blocker = f"import sys; sys.modules.update(dict.fromkeys({libraries.split()}))\n"
    finished = subprocess.run([sys.executable, "-c", blocker + code], capture_output=True, encoding="utf-8")
    assert finished.returncode == 0, finished.stderr
    return finished.stdout


def test_solver_study_and_report_need_no_file_libraries():
    assert "15.00" in run_without(
        "pandas geopandas pyproj pyogrio pyarrow qgis numba typer rich", SHARED_CODE
    )


def test_importing_the_package_loads_no_heavy_library():
    code = "import zfl_geo; print(zfl_geo.InputError.__name__)"
    assert "InputError" in run_without("numpy shapely pandas geopandas pyproj matplotlib", code)


def test_help_loads_no_heavy_library():
    code = "from zfl_geo.cli import app; app(['solve', '--help'])"
    assert "--customers" in run_without("numpy scipy shapely pandas geopandas pyproj pyarrow folium", code)
