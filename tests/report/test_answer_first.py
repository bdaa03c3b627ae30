"""A few new sites among many old ones, and what every kind of page owes to its readers."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from axe_playwright_python.sync_playwright import Axe

import zfl_geo
from tests.study.osm_files import frame, write_osm
from tests.study.streets import CRS
from zfl_geo.report.facility_table import _ink_on
from zfl_geo.study.results.facilities.colours import PALETTE

PHONE = (390, 800)


@pytest.fixture(scope="module")
def clinics(tmp_path_factory):
    """Twenty clinics in a town at one end of a road, and none in two villages close by at the other."""
    folder = tmp_path_factory.mktemp("clinics")
    nodes = {
        1: (0, 50),
        2: (20_000, 50),
        3: (18_050, 80, "place=village name=Mbeni"),
        4: (19_050, 80, "place=hamlet name=Ouzio"),
    }
    roads = write_osm(
        folder / "roads.osm",
        nodes | {5: (18_050, 50, "shop=yes name=Kiosk")},
        {1: ([1, 2], "highway=primary")},
    )
    people = np.zeros((1, 200), "float32")
    people[0, [0, 1, 180, 181, 190]] = 500, 400, 1200.25, 300, 700
    grid = {"width": 200, "height": 1, "crs": CRS, "transform": rasterio.Affine(100, 0, 0, 0, -100, 100)}
    with rasterio.open(folder / "people.tif", "w", "GTiff", count=1, dtype="float32", **grid) as file:
        file.write(people, 1)
    existing = frame(shapely.points([(x, 50) for x in range(0, 200, 10)]))
    question = {"objective": "coverage", "max_distance": 0.2, "facilities": 2}
    return zfl_geo.solve(folder / "people.tif", roads=roads, existing=existing, **question)


def test_the_first_screen_says_where_the_new_sites_go_and_what_each_adds(clinics, visit):
    opened = visit(clinics.to_html(), size=PHONE)
    page, lines = opened.page, opened.page.locator(".sites li")
    assert [" ".join(text.split()).partition(" ·")[0] for text in lines.all_inner_texts()] == [
        "21 Near Mbeni Adds 1,500 people",
        "22 Near Ouzio Adds 700 people",
    ]
    assert lines.last.bounding_box()["y"] < PHONE[1] / 2
    assert "for 3,100 people" in page.locator(".lead").inner_text()
    assert opened.column("Facility")[:3] == ["21", "22", "1"]

    numbers = page.locator(".zfl-map .zfl-badge")
    assert numbers.all_inner_texts() == ["21", "22"]
    one, other = (number.bounding_box() for number in numbers.all())
    assert np.hypot(one["x"] - other["x"], one["y"] - other["y"]) > 26

    text = page.locator("main").inner_text()
    assert not [word for word in ("Transport cost", "Total cost", "--rate", "euclidean") if word in text]
    assert abs((date.fromisoformat(page.locator("time").inner_text()) - date.today()).days) <= 1


def test_the_summary_and_the_layers_agree_with_it(clinics):
    assert clinics.facilities["adds"].dropna().to_dict() == {20: 1500.25, 21: 700}
    rows = [line.split()[0] for line in str(clinics).splitlines() if "Near" in line or "(existing)" in line]
    assert rows[:3] == ["21", "22", "1"] and "for 3,100 people." in str(clinics)


@pytest.mark.parametrize("colour", PALETTE)
def test_every_number_can_be_read_on_its_colour(colour):
    def luminance(text):
        parts = [part / 255 for part in bytes.fromhex(text[1:])]
        red, green, blue = (
            part / 12.92 if part <= 0.04045 else ((part + 0.055) / 1.055) ** 2.4 for part in parts
        )
        return 0.2126 * red + 0.7152 * green + 0.0722 * blue

    darker, lighter = sorted(map(luminance, (colour, _ink_on(colour))))
    assert (lighter + 0.05) / (darker + 0.05) >= 4.5


def test_a_bar_is_as_long_as_the_share_beside_it(sample_data, visit):
    page = visit(zfl_geo.solve(study=sample_data / "bakery/study.toml").to_html()).page
    first = page.locator(".roster li").first
    assert first.locator("> strong").inner_text() in first.locator("i").get_attribute("style").replace(
        ".0%", "%"
    )


@pytest.mark.parametrize("kind", ["coverage", "matrix", "closing", "sweep", "evaluate", "compare"])
def test_axe_finds_no_fault(kind, clinics, sample_data, visit):
    study, plan = sample_data / "eilon50/study.toml", pd.DataFrame({"x": [2, 7, 5], "y": [3, 7, 5]})
    make = {
        "coverage": lambda: clinics,
        "matrix": lambda: zfl_geo.solve(study=sample_data / "bakery/study.toml"),
        "closing": lambda: zfl_geo.solve(study=study, existing=plan, close=1, sources=plan[:1], gap=0.1),
        "sweep": lambda: zfl_geo.sweep(study=study, facilities="1..2"),
        "evaluate": lambda: zfl_geo.evaluate(study=study, plan=plan),
        "compare": lambda: zfl_geo.compare(study=study, plan=plan, scenarios={"a": {}, "b": {"rate": 3}}),
    }
    page = visit(make[kind]().to_html()).page
    assert [
        (fault["id"], fault["nodes"][0]["html"]) for fault in Axe().run(page).response["violations"]
    ] == []
