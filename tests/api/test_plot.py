import sys

import geopandas
import matplotlib
import numpy as np
import pandas as pd
import pytest
import shapely
from matplotlib import pyplot
from matplotlib.colors import to_rgb

import zfl_geo

pytestmark = pytest.mark.filterwarnings("ignore::zfl_geo.ZflWarning")
WHITE = (1, 1, 1)


@pytest.fixture(autouse=True)
def without_a_screen():
    matplotlib.use("agg")
    yield
    pyplot.close("all")


def colour_at(ax, point, pixels_aside=0):
    """What is really painted there."""
    ax.figure.canvas.draw()
    picture = np.asarray(ax.figure.canvas.buffer_rgba())
    x, y = ax.transData.transform(point)
    assert ax.bbox.contains(x, y)
    return pytest.approx(tuple(picture[int(len(picture) - y), int(x) + pixels_aside, :3] / 255), abs=0.02)


def keys(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def in_utm(shapes, **fields):
    placed = shapely.transform(shapes, lambda km: 1000 * km + (500_000, 5_000_000))
    return geopandas.GeoDataFrame(fields, geometry=placed, crs=32631)


def test_the_plan_and_its_zones_are_drawn_in_the_crs_of_its_layers():
    towns = in_utm(shapely.points([(0, 0), (2, 9), (10, 8)]), weight=[9, 1, 1])
    zones = in_utm([shapely.box(-1, -1, 5, 10), shapely.box(5, -1, 11, 5)], cost=[1, 50]).to_crs(4326)
    plan = zfl_geo.solve(towns, zones, facilities=1)
    ax = plan.plot()
    site = shapely.get_coordinates(plan.facilities.geometry)[0]
    assert colour_at(ax, site, pixels_aside=6) == to_rgb(plan.facilities.colour[0])
    assert colour_at(ax, (504_000, 5_008_000)) == to_rgb("#fcfaf5")
    assert colour_at(ax, (509_000, 5_001_000)) == to_rgb("#bbb4a5")
    assert colour_at(ax, (507_000, 5_009_000)) == WHITE
    assert keys(ax) == ["New facility", "Customer", "Zone cost", "1", "50"]


def test_it_draws_on_the_axes_that_it_is_given():
    _, (ax, other) = pyplot.subplots(1, 2)
    ax.set_title("Mine")
    plan = zfl_geo.solve(in_utm(shapely.points([(0, 0)])), facilities=1)
    assert plan.plot(ax=ax, legend=False) is ax
    assert (ax.has_data(), other.has_data(), ax.get_title(), ax.get_legend()) == (True, False, "Mine", None)
    assert len(pyplot.get_fignums()) == 1


def test_routes_follow_the_roads():
    towns = in_utm(shapely.points([(0, 0), (8, 8)]), weight=[5, 1])
    roads = in_utm([shapely.LineString([(0, 0), (8, 0), (8, 8)])])
    ax = zfl_geo.solve(towns, roads=roads, facilities=1).plot()
    assert colour_at(ax, (504_000, 5_004_000)) == WHITE
    assert any(colour_at(ax, (508_000, 5_004_000), aside) != WHITE for aside in (-1, 0, 1))


def test_coverage_shows_the_reach_and_who_is_left_out():
    towns = in_utm(shapely.points([(0, 0), (10, 0), (0, 10)]), weight=[5, 1, 1])
    ax = zfl_geo.solve(towns, existing=towns[:1], objective="coverage", facilities=0, max_distance=3).plot()
    assert keys(ax) == ["Existing facility", "Customer", "Not covered"]
    assert colour_at(ax, (502_000, 5_001_000)) != WHITE
    assert colour_at(ax, (504_000, 5_001_000)) == WHITE


def test_a_plan_across_the_antimeridian_is_in_one_piece():
    ax = zfl_geo.solve(pd.DataFrame({"lon": [179, -179.5], "lat": [-17, -18]}), facilities=1).plot()
    assert np.ptp(ax.get_xlim()) < 2 and ax.dataLim.width < 2


def test_with_no_coordinates_each_facility_is_a_bar_and_text_stays_text():
    shops = pd.DataFrame({"shop": ["a", "b", "c"], "weight": [1, 2, 4]})
    minutes = pd.DataFrame({"site": [r"$\nil$", "Mill"], "a": [1, 9], "b": [1, 9], "c": [9, 1]})
    ax = zfl_geo.solve(shops, matrix=minutes, customer_id="shop", facilities=2, title=r"$\nil or $").plot()
    ax.figure.canvas.draw()
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert dict(zip(names, [bar.get_width() for bar in ax.patches], strict=True)) == {"Mill": 4, r"$\nil$": 3}


def test_without_matplotlib(monkeypatch):
    plan = zfl_geo.solve(in_utm(shapely.points([(0, 0)])), facilities=1)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(ImportError, match=r"zfl-geo\[plot\]"):
        plan.plot()
