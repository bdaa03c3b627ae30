import pytest

from tests.study.making import layer
from zfl_geo.options import Options
from zfl_geo.report import render_sweep_html
from zfl_geo.study.layer import Inputs
from zfl_geo.study.sweep import run_sweep

# One facility leaves 10 + 1 of distance, two leave 1, and three none. Each costs 3.
TOWNS = Inputs(
    layer([(0, 0), (10, 0), (11, 0)]), layer(["POLYGON((-1 -1, 12 -1, 12 1, -1 1, -1 -1))"], cost=[3])
)


def sweep_page(rates, **options):
    return render_sweep_html(run_sweep(TOWNS, Options(gap=1e-6, **options), rates, None))


def test_each_rate_has_its_curve_its_table_and_its_best_point(visit):
    report = visit(sweep_page([1, 5], facilities="1..3"))
    page = report.page
    assert page.inner_text(".question h1") == "Building 2 to 3 facilities costs least, depending on the rate"
    assert report.column("Total", ".comparison >> nth=0 >>") == ["14.00", "7.00", "9.00"]
    assert report.column("Total", ".comparison >> nth=1 >>") == ["58.00", "11.00", "9.00"]
    assert page.locator("tr.best td:first-child").all_inner_texts() == ["2", "3"]
    assert page.locator(".callout").all_inner_texts() == ["2 for 7.00", "3 for 9.00"]
    assert "lowest at the ring" in page.locator("figcaption").nth(1).inner_text()  # a fourth would be idle
    assert page.locator(".zfl-facility").count() == 2

    chart = page.locator(".plot").first
    ring, tick = chart.locator(".callout").bounding_box(), chart.locator(".x-tick").nth(1).bounding_box()
    curve = chart.locator("polyline.total").evaluate(
        "(line) => line.points[1].matrixTransform(line.getScreenCTM()).y"
    )
    assert ring["x"] + ring["width"] / 2 == pytest.approx(tick["x"] + tick["width"] / 2, abs=1)
    assert ring["y"] + ring["height"] / 2 == pytest.approx(curve, abs=1)


def test_the_edge_of_the_range_is_not_called_the_answer(visit):
    report = visit(sweep_page([0.1, 5], facilities="1..2"))
    assert report.page.inner_text(".question h1") == "Building more than 2 facilities may cost less at rate 5"
    assert report.column("Above the cheapest", ".comparison >> nth=0 >>")[0] == "cheapest"
    assert report.column("Above the cheapest", ".comparison >> nth=1 >>")[1] == "cheapest tried"
    assert "largest number tried" in report.page.locator("figcaption").nth(1).inner_text()


def test_a_count_with_no_plan_says_why_and_stays_last_when_sorted(visit):
    page = visit(sweep_page([1], facilities="1..3", max_distance=2)).page
    assert page.inner_text("tr.failed .remark")
    page.get_by_role("button", name="Total", exact=True).click()
    assert page.locator(".comparison tbody td:first-child").all_inner_texts() == ["2", "3", "1"]


def test_a_sweep_with_no_plan_at_all(visit):
    page = visit(sweep_page([1], facilities="1..2", max_distance=0.1)).page
    assert page.inner_text("h1") == "No plan was found for any of these numbers"
    assert page.locator("tr.failed").count() == 2
