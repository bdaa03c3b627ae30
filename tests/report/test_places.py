"""Where to build, why, and where else, as the page shows them."""

import re

import numpy as np
import pytest
import shapely

import zfl_geo
from tests.study.making import WGS84, layer, run
from zfl_geo.report import render_html

PHONE = (390, 844)


def test_choosing_a_facility_shades_its_leeway_and_shows_its_runner_ups(visit, boston_plan):
    report = visit(boston_plan.to_html())
    page, sites = report.page, boston_plan.alternatives.query("fac_id == 4")
    assert page.locator(".sites li span").all_inner_texts() == boston_plan.facilities["name"].tolist()
    for name in ("Allocation lines", "Customers", "Service areas", "Zone cost"):
        page.get_by_label(name).uncheck()
    inside = shapely.point_on_surface(boston_plan.leeway.geometry[3])
    assert report.colour_at((inside.y, inside.x))[3] == 0

    page.locator(".sites li").nth(3).click()
    assert report.colour_at((inside.y, inside.x))[3] > 0
    assert page.locator(".zfl-runner-up").count() == 3
    for name, extra in zip(sites["name"], sites.extra_cost, strict=True):
        assert re.search(rf"{name}[^+]*\+{extra:,.0f}", page.inner_text(".zfl-chosen"))
    page.get_by_label("Close").click()
    assert page.locator(".zfl-runner-up, .zfl-chosen").count() == 0


def test_the_runner_ups_coordinates_lie_in_their_zones(boston_plan):
    shown = np.array(re.findall(r"<small>(\S+), (\S+)</small>", boston_plan.to_html()), dtype=float)
    zones = boston_plan._result.zones.geometry[boston_plan.alternatives.zone_id - 1]
    assert shapely.contains_xy(zones, shown[:, 1], shown[:, 0]).all()


def test_on_a_phone_no_cost_is_cut_off_or_broken(visit, boston, sample_data):
    plots = {"candidates": sample_data / "boston/plots.csv", "candidate_cost": "price"}
    plan = zfl_geo.solve(**boston | {"rate": 2e4}, **plots, cost_factor=1e6, currency="IDR", period="year")
    page = visit(plan.to_html(), size=PHONE).page
    assert page.inner_text(".amount") == f"{plan.total_cost:,.0f} IDR" and plan.total_cost > 1e11
    assert f"{len(plan.facilities)} of 60 candidates" in page.text_content(".sites h2")
    assert page.locator(".verdicts").bounding_box()["y"] < PHONE[1]
    faults = page.evaluate(
        """() => [...document.querySelectorAll(".amount, .parts > *, td, .bars dd")].filter(
            (cell) => cell.scrollWidth > cell.clientWidth + 1 || cell.getBoundingClientRect().right > 390
        ).map((cell) => cell.textContent)"""
    )
    assert faults == []


def test_a_gap_that_was_asked_for_is_no_fault(boston):
    plan = zfl_geo.solve(**boston, max_distance=8, gap=0.3, leeway=0)
    assert 0.01 < plan.gap <= 0.3
    assert "Proven as close as was asked" in (page := plan.to_html()) and "cheaper plan may exist" not in page


def test_a_count_that_rests_on_no_rate_gets_no_green_badge():
    page = render_html(run(layer([(0, 0), (9, 0)]), facilities="auto", outside_cost=1))
    assert "Check the transport rate" in page and 'class="verdict good"' not in page


def test_an_objective_leads_in_its_own_terms():
    result = run(layer([(0, 0), (1, 0), (9, 0)]), objective="coverage", max_distance=2)
    page = render_html(result)
    assert "<h1>66.7% of the demand is within 2 units</h1>" in page and "cheaper" not in page


@pytest.mark.parametrize(
    ("towns", "land", "sea"),
    [
        ([(177.4, -17.6), (178.4, -18.1), (-178.8, -18.2), (179.4, -16.4)], (-17.8, 178), (-17.2, 179.9)),
        ([(-74, 40), (2, 48), (70, 20), (139, 35), (151, -33)], (20, 10), (-20, -20)),
    ],
    ids=["Fiji", "world"],
)
def test_without_zones_the_map_has_coasts(visit, towns, land, sea):
    report = visit(render_html(run(layer(towns, WGS84))))
    assert (report.colour_at(land)[3], report.colour_at(sea)[3]) == (255, 0)


def test_a_long_trip_follows_the_globe(visit):
    result = run(layer([(-120, 50), (100, 50)], WGS84), existing=layer([(0, 50)], WGS84), facilities=0)
    parts = visit(render_html(result)).view("view.layers.lines.getLayers()[0].getLatLngs()")
    # Halfway along 120° of the 50th parallel, a great circle is at atan(tan 50° / cos 60°).
    assert max(point["lat"] for part in parts for point in part) == pytest.approx(67.2, abs=0.2)
