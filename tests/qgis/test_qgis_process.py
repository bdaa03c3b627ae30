"""The tools from QGIS's own command line, and on QGIS builds that lack something or have a rival copy."""

import json
import textwrap
import zipfile
from pathlib import Path

import pytest

from zfl_geo.plugin import build_zip
from zfl_geo.plugin.profiles import Profile


def run_boston(qgis, boston_arguments, *more, **environment):
    command = ["run", "zfl:locatefacilities", "--json", "--", *boston_arguments, *more]
    return qgis.run("qgis_process", *command, **environment)


def write_modules(folder, **sources):
    folder.mkdir()
    for name, source in sources.items():
        (folder / f"{name}.py").write_text(textwrap.dedent(source))
    return folder


def test_boston_costs_what_the_command_line_says(qgis, boston_arguments, command_line_plan, tmp_path):
    files = {"FACILITIES": tmp_path / "facilities.gpkg", "REPORT": tmp_path / "plan.html"}

    done = run_boston(qgis, boston_arguments, *(f"{key}={path}" for key, path in files.items()))

    assert done.returncode == 0, done.stderr
    results = json.loads(done.stdout)["results"]
    assert results["TOTAL_COST"] == pytest.approx(command_line_plan["total_cost"], rel=1e-3)
    assert results["GAP"] <= 1e-3
    assert files["FACILITIES"].exists()
    assert "leaflet" in files["REPORT"].read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("shapely", "found"),
    [
        ("raise ModuleNotFoundError", "none"),
        ("import its_compiled_part", "one that does not load"),
        ("__version__ = '1.8.5'", "1.8.5"),
    ],
)
def test_the_zip_loads_without_shapely_2_and_says_what_to_do(bare_qgis, boston_arguments, shapely, found):
    with zipfile.ZipFile(build_zip(bare_qgis.home / "plugin.zip")) as archive:
        archive.extractall(bare_qgis.plugins)
    Profile(bare_qgis.plugins.parents[1], 3).enable("zfl_geo_qgis")
    system = write_modules(bare_qgis.home / "system", shapely=shapely)

    done = run_boston(bare_qgis, boston_arguments, PYTHONPATH=system)

    said = done.stdout + done.stderr
    assert done.returncode != 0
    assert f"needs Shapely 2.0.1 or newer (this QGIS has {found})" in said
    assert "-m pip install --upgrade --no-deps --only-binary=:all: --target" in said
    assert '"shapely>=2.0' in said
    assert "Traceback" not in said


def test_a_scipy_whose_compiled_parts_fail_is_noticed_and_replaced(qgis, boston_arguments, tmp_path):
    """As on some macOS builds. The system's own SciPy stands for the one that pip would add."""
    broken = write_modules(
        tmp_path / "scipy", __init__="__version__ = '1.13.0'", optimize="raise ImportError"
    )
    real = qgis.run("python", "-c", "import scipy; print(scipy.__path__[0], end='')").stdout
    added = next(qgis.plugins.parents[1].glob("zfl_geo/packages/*"), None)
    if added is None or (added / "scipy").exists():
        pytest.skip("this needs a QGIS with its own SciPy, and without Shapely")

    said = run_boston(qgis, boston_arguments, PYTHONPATH=broken.parent).stderr
    (added / "scipy").symlink_to(real)
    try:
        done = run_boston(qgis, boston_arguments, "COUNT=1", PYTHONPATH=broken.parent)
    finally:
        (added / "scipy").unlink()

    assert "needs SciPy 1.10.1 or newer (this QGIS has one that does not load)" in said
    assert done.returncode == 0, done.stderr


def test_rival_copies_of_our_packages_are_neither_used_nor_disturbed(qgis, tmp_path):
    """Another plugin has imported its Folium, the system has an old Shapely, and `requests` is missing."""
    if "shapely" not in qgis.added_packages:
        pytest.skip("this QGIS has its own Shapely 2, so the plugin has none")
    rivals = write_modules(tmp_path / "rivals", folium="", shapely="__version__ = '1.8.5'")

    done = qgis.run(
        "python",
        Path(__file__).with_name("scripts") / "among_rivals.py",
        PYTHONPATH=f"{rivals}:{qgis.plugins}",
    )

    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {
        "report has a map": True,
        "folium": str(rivals / "folium.py"),
        "shapely": str(rivals / "shapely.py"),
        "requests": None,
    }
