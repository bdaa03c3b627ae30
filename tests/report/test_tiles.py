"""The basemap. The `visit` fixture answers every request itself, so no tile host is ever reached."""

import re

import pytest

from tests.study.making import layer, run
from zfl_geo.errors import InputError
from zfl_geo.report import check_tiles, render_html

MOCK = "http://127.0.0.1/tiles/{z}/{x}/{y}.png"


@pytest.fixture(scope="module")
def result():
    return run(layer([(2.3, 48.8), (2.4, 48.9)], "EPSG:4326"))


def serve(page, html):
    page.route("http://127.0.0.1/plan.html", lambda route: route.fulfill(body=html, content_type="text/html"))
    page.goto("http://127.0.0.1/plan.html")


def test_by_default_a_page_from_disk_has_no_provider(visit, result):
    html = render_html(result)
    assert visit(html).page.get_by_label("Basemap").count() == 0
    assert "arcgis" not in html


def test_by_default_a_served_page_asks_openstreetmap_once_that_is_ticked(visit, result):
    html = render_html(result)
    report = visit(html, online=True)
    serve(report.page, html)
    assert report.requests == []
    with report.page.expect_request(re.compile("openstreetmap")):
        report.page.get_by_label("Basemap").check()


def test_given_tiles_are_loaded_and_can_be_switched(visit, result):
    report = visit(render_html(result, MOCK), online=True)
    tiles = report.page.locator(".leaflet-tile-loaded")
    tiles.first.wait_for()
    assert all(re.fullmatch(r"http://127.0.0.1/tiles/\d+/\d+/\d+.png", url) for url in report.requests)
    report.page.get_by_label("Basemap").uncheck()
    assert tiles.count() == 0
    report.page.get_by_label("Basemap").check()
    tiles.first.wait_for()


@pytest.mark.parametrize("tiles", ["OpenStreetMap", "https://{s}.tile.openstreetmap.org/{z}/{x}/{y}.png"])
def test_openstreetmap_is_asked_only_by_a_page_that_can_send_a_referer(visit, result, tiles):
    html = render_html(result, tiles)
    report = visit(html, online=True)
    page = report.page
    assert page.get_by_label("Basemap").is_disabled() and report.requests == []
    assert "opened from disk" in page.inner_text(".zfl-legend")

    with page.expect_request(re.compile("openstreetmap")) as asked:
        serve(page, html)
    assert asked.value.headers["referer"] == "http://127.0.0.1/"


def test_a_plain_plane_has_no_basemap(visit):
    page = visit(render_html(run(layer([(0, 0), (1, 1)])), MOCK)).page
    assert page.get_by_label("Basemap").count() == 0
    assert "no CRS" in page.inner_text(".map-note")


@pytest.mark.parametrize("name", ["Esri.WorldGrayCanvas", "esri world gray canvas"])
def test_a_providers_name_gives_its_url_and_credit(result, name):
    page = render_html(result, name)
    assert "World_Light_Gray_Base/MapServer/tile/{z}/{y}/{x}" in page
    assert "Esri, DeLorme" in page


@pytest.mark.parametrize(
    ("tiles", "message"),
    [
        ("Esri.WorldGreyCanvas", "Did you mean 'Esri.WorldGrayCanvas'"),
        ("", "no tile provider"),
        ("MapTiler.Basic", "needs a key"),
        ("127.0.0.1/{z}/{x}/{y}.png", "must start with http"),
        ("http://127.0.0.1/tile.png", r"must hold \{z\}"),
        ("http://127.0.0.1/{z}/{x}/{y}.png?key={apikey}", r"Replace \{apikey\}"),
        ("http://[::1/{z}/{x}/{y}", "cannot be read"),
    ],
)
def test_bad_tiles_are_named(tiles, message):
    with pytest.raises(InputError, match=message):
        check_tiles(tiles)
