import numpy as np
import pytest
import shapely

from tests.study.making import layer, run
from zfl_geo.report import render_html
from zfl_geo.report.dots import MOST_DOTS, merge_into_dots


def test_merged_dots_keep_each_facilitys_customers_and_demand():
    random = np.random.default_rng(0)
    points, weights = random.normal(size=(200_000, 2)), random.pareto(2, 200_000)
    facility = random.integers(-1, 4, 200_000)
    dots = merge_into_dots(points, weights, facility)
    assert MOST_DOTS / 4 < len(dots.rows) <= MOST_DOTS
    for each in range(-1, 4):
        assert dots.counts[dots.facility == each].sum() == (facility == each).sum()
        assert dots.weights[dots.facility == each].sum() == pytest.approx(weights[facility == each].sum())


def test_a_large_study_is_thinned_for_drawing_but_not_for_its_totals(visit):
    random = np.random.default_rng(0)
    points = random.uniform(-100, 100, (60_000, 2))
    turns = np.linspace(0, 2 * np.pi, 200_000, endpoint=False)
    coast = shapely.Polygon(np.column_stack([np.cos(turns), np.sin(turns)]) * 110)
    result = run(
        layer(shapely.points(points)), layer([coast], cost=[1]), existing=layer([(0, 0)]), facilities=0
    )
    html = render_html(result)
    assert len(html.encode()) < 4_000_000

    report = visit(html)
    assert report.page.inner_text(".amount") == f"{np.hypot(*points.T).sum():,.0f}"
    note = report.page.inner_text(".map-note")
    assert f"60,000 customers are merged into {report.view('view.dots.length'):,}" in note
    assert "Outlines are simplified" in note
    outline = report.view("view.data.zones.outlines[0][0]")
    assert shapely.Polygon(outline).area == pytest.approx(coast.area, rel=1e-3)


def test_crowded_facilities_get_their_numbers_on_zooming_in(visit):
    grid = [(x, y) for x in range(20) for y in range(20)]
    report = visit(render_html(run(layer(grid), existing=layer(grid), facilities=0)))
    assert report.page.locator(".zfl-facility").count() == 0
    report.page.mouse.click(*report.pixel_of((5, 10)))
    assert report.page.inner_text(".zfl-chosen > strong") == "Facility 206: Site 206"
    report.page.locator("#facilities tbody tr").nth(41).click()
    assert report.page.get_by_title("Facility 42: Site 42", exact=True).is_visible()
