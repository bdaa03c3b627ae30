"""What is refused or doubted, and in which words."""

import numpy as np
import pandas as pd
import pytest
import rasterio

import zfl_geo
from tests.study.travel.terrain.landscapes import STEP, WALK, in_cells, save

pytestmark = pytest.mark.filterwarnings("ignore::zfl_geo.ZflWarning")

PEOPLE = in_cells([(0, 0), (2, 0)])


def solve(**options):
    return zfl_geo.solve(PEOPLE, **{"facilities": 1, "unit": "min"} | options)


@pytest.mark.parametrize("value", [5, 12, 0.72, 5e-5], ids=["km/h", "min/km", "s/m", "h/m"])
def test_a_friction_in_another_unit(tmp_path, value):
    with pytest.raises(zfl_geo.InputError, match="does not look like minutes for each metre"):
        solve(friction=save(tmp_path / "f.tif", [[value] * 3]))


def test_a_doubtful_friction_and_one_of_0(tmp_path):
    assert "would be 0.3 km/h" in solve(friction=save(tmp_path / "f.tif", [[0.2] * 3])).warnings[0]
    with pytest.raises(zfl_geo.InputError, match="0 or negative in 1 cell"):
        solve(friction=save(tmp_path / "f.tif", [[WALK, 0, WALK]]))


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"class": [1], "speed": [5]}, r"no speed for classes 7 \(1 cell\) and 20 \(1 cell\)"),
        ({"class": [1, 7, 20], "speed": [5, None, 5]}, r"no speed for class 7 "),
        ({"class": [1, 1], "speed": [5, 4]}, "class 1 more than once, in rows 1 and 2"),
        ({"class": ["wood"], "speed": [5]}, "'class'"),
        ({"class": [1], "kmh": [5]}, "no field 'speed'"),
        ({"class": [1], "speed": [5], "mode": ["flying"]}, "'mode' is not understood in row 1"),
        ({"class": [1], "speed": [-1]}, "negative"),
    ],
)
def test_faults_of_the_speeds(tmp_path, table, message):
    with pytest.raises(zfl_geo.InputError, match=message):
        solve(land_cover=save(tmp_path / "c.tif", [[1, 7, 20]]), land_speeds=pd.DataFrame(table))


def test_speeds_from_a_spreadsheet_with_a_class_that_is_closed(tmp_path):
    (tmp_path / "s.csv").write_text("\ufeffClass;Speed;Mode\n1;2,5;Walking\n7;0;\n", encoding="utf-8")
    plan = solve(land_cover=save(tmp_path / "c.tif", [[1, 7, 1], [1, 1, 1]]), land_speeds=tmp_path / "s.csv")
    assert plan.total_cost == pytest.approx(4 * STEP * 2**0.5)


def test_missing_heights(tmp_path):
    friction = save(tmp_path / "f.tif", [[WALK] * 3])
    plan = solve(friction=friction, elevation=save(tmp_path / "h.tif", [[10, -32768, 10]]))
    assert plan.total_cost == pytest.approx(2 * STEP) and "1 of 3 passable cells" in plan.warnings[0]
    with pytest.raises(zfl_geo.InputError, match="no height"):
        solve(
            friction=friction,
            elevation=save(tmp_path / "h.tif", [[1]], rasterio.Affine(9, 0, 0, 0, -9, 0)),
        )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"unit": "mi"}, "cannot honour --unit mi"),
        ({"metric": "manhattan"}, "cannot honour --metric"),
        ({"speed": 4}, "--speed without --roads"),
        ({"method": "annealing"}, "--method annealing"),
        ({"land_speeds": pd.DataFrame({"class": [1]})}, "--land-speeds needs --land-cover"),
        ({"barriers": PEOPLE}, "points where lines or polygons are needed"),
        ({"friction": PEOPLE}, "--friction needs a GeoTIFF"),
        ({"friction": None, "barriers": PEOPLE}, "--barriers is for travel over terrain"),
        ({"friction": None, "times": "t.tif"}, "--times .* needs --friction"),
        ({"times": "t.png"}, "must end in .tif"),
        ({"friction_crs": 32632}, "misses the customers"),
    ],
)
def test_options_that_do_not_go_together(tmp_path, options, message):
    with pytest.raises(zfl_geo.InputError, match=message):
        solve(**{"friction": save(tmp_path / "f.tif", np.full((3, 3), WALK))} | options)
