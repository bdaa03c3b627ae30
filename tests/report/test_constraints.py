"""Each planning control shows in the report. The studies are small enough to solve by hand."""

import pytest

from tests.study.making import GEOD, layer, run
from zfl_geo.report import render_html
from zfl_geo.report.customer_data import customer_data, customer_dots
from zfl_geo.report.frame import Frame

LAND = "POLYGON((-5 -5, 15 -5, 15 15, -5 15, -5 -5))"


def test_existing_sites_and_the_saving(visit):
    customers = layer([(0, 0), (10, 0)], weight=[1, 3])
    page = visit(render_html(run(customers, layer([LAND], cost=[6]), existing=layer([(0, 0)])))).page
    assert page.locator("h1").inner_text() == "1 new facility and 1 existing for 2 customers"
    assert "Saves 24.00 (80.0%) over the existing facilities alone (30.00)" in page.inner_text(".verdicts")
    assert page.locator(".zfl-facility .zfl-existing").all_inner_texts() == ["1"]


def test_pricing_a_given_plan_claims_no_proof(visit):
    result = run(layer([(0, 0), (10, 0)]), existing=layer([(5, 12)]), facilities=0)
    page = visit(render_html(result)).page
    assert page.inner_text(".amount") == "26.00"
    assert page.locator(".verdict strong").all_inner_texts() == ["No land is charged"]


def test_exclusions_and_candidates(visit):
    result = run(
        layer([(0, 0), (10, 10)]),
        layer([LAND], cost=[6]),
        candidates=layer([(3, 3), (9, 1)]),
        exclude=[layer(["POLYGON((0 6, 4 6, 4 10, 0 10, 0 6))"])],
    )
    report = visit(render_html(result))
    assert "Excluded" in report.tooltip_at((8, 2))
    assert report.tooltip_at((1, 9)).split() == ["Candidate", "site", "Cost", "6"]


def test_unserved_customers_and_their_cost(visit):
    customers = layer([(0, 0), (1, 0), (10, 10)], weight=[4, 4, 2])
    report = visit(render_html(run(customers, max_distance=2, unserved_cost=5)))
    assert report.page.inner_text(".parts").split()[-4:] == ["Unserved", "cost", "10.00", "71.4%"]
    assert "20% of demand is unserved" in report.page.inner_text(".verdicts")
    assert "Unserved 100%" in " ".join(report.tooltip_at((10, 10)).split())
    assert report.page.locator(".bands dd").last.inner_text() == "80%"


def test_a_plan_that_builds_nothing(visit):
    result = run(layer([(0, 0), (9, 9)]), layer([LAND], cost=[100]), facilities="0..1", unserved_cost=1)
    page = visit(render_html(result)).page
    assert page.inner_text("h1") == "0 facilities for 2 customers"
    assert "100% of demand is unserved" in page.inner_text(".verdicts")


def radius_outline(report):
    return report.view("view.layers.radius.getLayers()[0].getLatLngs()[0].map((p) => [p.lng, p.lat])")


def test_the_radius_is_true_on_the_ground(visit):
    site = layer([(18.0, 69.0)], "EPSG:4326")
    result = run(layer([(18.1, 69.0)], "EPSG:4326"), existing=site, facilities=0, max_distance=5, unit="mi")
    metres = [GEOD.inv(18.0, 69.0, lon, lat)[2] for lon, lat in radius_outline(visit(render_html(result)))]
    assert metres == pytest.approx([5 * 1609.344] * len(metres), rel=0.006)  # it is drawn on a sphere


def test_the_radius_is_a_diamond_on_a_street_grid(visit):
    options = {"max_distance": 5, "metric": "manhattan", "grid_angle": 36.86989764584402}  # a 3-4-5 triangle
    result = run(layer([(1, 1)]), existing=layer([(0, 0)]), facilities=0, **options)
    outline = radius_outline(visit(render_html(result)))
    along_streets = [abs(0.6 * x + 0.8 * y) + abs(0.8 * x - 0.6 * y) for x, y in outline]
    assert along_streets == pytest.approx([5] * len(outline))


def test_split_demand_and_utilisation(visit):
    customers = layer([(0, 1), (4, 5), (10, 1)], weight=[4, 10, 2])
    sites = layer([(0, 0), (10, 0)], limit=[10, 12])
    report = visit(render_html(run(customers, existing=sites, facilities=0, capacity_field="limit")))
    assert report.column("Used") == ["100%", "50%"]
    assert "Capacity used 72.7%" in " ".join(report.page.inner_text(".figures").split())
    assert "1 and 2" in report.tooltip_at((5, 4))
    assert "Split demand" in report.page.inner_text(".zfl-legend")
    dashed = "view.layers.lines.getLayers().filter((line) => line.options.dashArray && !line.isEmpty())"
    assert report.view(f"{dashed}.map((line) => line.getLatLngs())") == [
        [[{"lat": 5, "lng": 4}, {"lat": 0, "lng": 10}]]
    ]


def test_split_demand_of_a_customer_whose_id_is_empty():
    towns = layer([(0, 0), (10, 0)], weight=[3, 1], code=[None, 7])
    result = run(towns, existing=layer([(0, 0), (10, 0)]), facilities=0, capacity=2, customer_id="code")
    assert customer_data(result, customer_dots(result), Frame(result))["splits"] == [[0, 1]]
