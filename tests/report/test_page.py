"""The report of a plan, as a reader meets it in a browser."""

import numpy as np
import pandas as pd
import pytest

import zfl_geo
from tests.study.making import layer, reprojected, run
from zfl_geo.report import notebook_html, render_html

A4_TEXT_WIDTH = 703  # pixels, between the page's margins


def test_first_screen_holds_the_answer_and_the_map(visit, boston_plan):
    page = visit(boston_plan.to_html()).page
    summary = page.locator(".overview").inner_text()
    flows = boston_plan.allocations
    assert f"{len(boston_plan.facilities)} facilities for 506 customers" in summary
    for cost in (boston_plan.total_cost, boston_plan.fixed_cost, boston_plan.transport_cost):
        assert f"{cost:,.0f}" in summary
    assert f"{np.average(flows['distance'], weights=flows['demand']):.2f} km" in summary
    assert "No plan can be more than" in summary
    assert page.locator(".zfl-facility").count() == len(boston_plan.facilities)
    assert "km" in page.locator(".leaflet-control-scale").inner_text()
    for part in (".sites", ".amount", ".verdicts", ".figures", ".zfl-map"):
        box = page.locator(part).bounding_box()
        assert box["y"] + box["height"] <= 800, part


def test_boston_is_small_enough_to_mail(boston_plan):
    assert len(boston_plan.to_html().encode()) < 1_500_000


def test_a_row_zooms_to_its_facility_after_sorting(visit, boston_plan):
    report = visit(boston_plan.to_html())
    by_demand = boston_plan.facilities.sort_values("demand")
    heading = report.page.get_by_role("button", name="Demand")
    heading.click()
    assert report.page.locator("#facilities tbody button").all_inner_texts() == list(
        map(str, by_demand.fac_id)
    )
    heading.click()

    zoom, busiest = report.view("view.map.getZoom()"), by_demand.iloc[-1]
    report.page.locator("#facilities tbody tr").first.click()
    assert report.view("view.map.getZoom()") > zoom
    assert report.view(f"view.map.getBounds().contains([{busiest.geometry.y}, {busiest.geometry.x}])")
    assert report.page.inner_text(".zfl-chosen > strong") == f"Facility {busiest.fac_id}: {busiest['name']}"


def test_a_facility_stands_in_its_place_and_opens_its_figures(visit, boston_plan):
    report = visit(boston_plan.to_html())
    facility = boston_plan.facilities.iloc[2]
    report.page.mouse.click(*report.pixel_of((facility.geometry.y, facility.geometry.x)))
    popup = report.page.locator(".zfl-chosen").inner_text()
    assert "Facility 3" in popup
    assert f"{facility.total_cost:,.0f}" in popup
    shown = [float(text) for text in popup.split("Lat, lon\n")[1].splitlines()[0].split(",")]
    assert shown == pytest.approx([facility.geometry.y, facility.geometry.x], abs=1e-5)


def test_zones_are_shaded_by_cost_and_can_be_switched_off(visit):
    squares = [f"POLYGON(({x} 0, {x + 10} 0, {x + 10} 10, {x} 10, {x} 0))" for x in (0, 10, 20)]
    report = visit(render_html(run(layer([(1, 1), (29, 1), (1, 9)]), layer(squares, cost=[1, 9, None]))))
    report.page.get_by_label("Service areas").uncheck()
    cheap, dear = report.colour_at((8, 8)), report.colour_at((8, 15))
    assert sum(cheap[:3]) > sum(dear[:3]) + 100
    assert "closed" in report.tooltip_at((8, 25))
    legend = report.page.locator(".zfl-legend").inner_text()
    assert "Closed: no cost given" in legend
    assert "Closed: in no zone" in legend

    report.page.get_by_label("Zone cost").uncheck()
    assert report.colour_at((8, 8))[3] == 0
    report.page.get_by_label("Zone cost").check()
    assert report.colour_at((8, 8)) == cheap
    assert "Customer 2" in report.tooltip_at((1, 29))  # and the zones have gone back beneath the customers


def test_a_district_is_drawn_over_its_county(visit):
    zones = layer(
        ["POLYGON((4 4, 6 4, 6 6, 4 6, 4 4))", "POLYGON((0 0, 10 0, 10 10, 0 10, 0 0))"],
        cost=[5, 1],
        title=["district", "county"],
    )
    report = visit(render_html(run(layer([(0, 0), (10, 0), (0, 10)]), zones, zone_id="title")))
    assert "Zone district" in report.tooltip_at((5.5, 5.5))


def test_the_slider_replays_the_papers_run(visit, sample_data):
    start = pd.DataFrame(np.random.RandomState(42).rand(2, 2) * 10, columns=["x", "y"])
    options = {"method": "cooper", "relocate": "centroid", "metric": "manhattan", "start": start}
    report = visit(zfl_geo.solve(sample_data / "eilon50/customers.csv", facilities=2, **options).to_html())
    slider, caption = report.page.get_by_role("slider"), report.page.locator(".zfl-slider output")
    assert "unit" in report.page.locator(".leaflet-control-scale").inner_text()

    def first_facility_is_at(x, y):
        box = report.page.get_by_title("Facility 1").bounding_box()
        return report.pixel_of((y, x)) == pytest.approx((box["x"] + 14, box["y"] + 14), abs=2)

    slider.click(position={"x": 1, "y": 8})
    assert caption.inner_text() == "Start: cost 221.86"
    assert first_facility_is_at(3.745, 9.507)
    # The south-western customer starts with the second facility, and then changes to the first.
    customers = pd.read_csv(sample_data / "eilon50/customers.csv")
    corner = customers.loc[(customers.x + customers.y).idxmin()]
    colour_at_start = report.colour_at((corner.y, corner.x))

    slider.press("ArrowRight")
    assert caption.inner_text() == "Iteration 1: cost 170.18"
    assert first_facility_is_at(2.575, 5.539)
    assert report.colour_at((corner.y, corner.x)) != colour_at_start

    report.page.clock.install()
    report.page.get_by_role("button", name="Play").click()
    report.page.clock.run_for(10_000)
    assert caption.inner_text() == "The plan: cost 170.18"


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3460"])
def test_data_across_180_is_drawn_in_one_piece(visit, crs):
    towns = reprojected([(178.4, -18.1), (179.4, -16.4), (-179.0, -17.0)], "EPSG:4326", crs)
    report = visit(render_html(run(layer(towns, crs))))
    assert report.view("view.map.getBounds().getEast() - view.map.getBounds().getWest()") < 10
    assert "Customer 3" in report.tooltip_at((-17.0, 181.0))
    assert report.view("view.layers.areas.getLayers()[0].getLatLngs().length") == 1


def test_a_zone_round_the_whole_world_is_not_torn(visit):
    world = layer(["POLYGON((-180 -60, 180 -60, 180 70, -180 70, -180 -60))"], "EPSG:4326", cost=[7])
    report = visit(render_html(run(layer([(10, 50), (12, 50), (10, 52)], "EPSG:4326"), world)))
    assert "Zone 1" in report.tooltip_at((51.7, 11.7))
    assert report.view("view.layers.zones.getBounds().toBBoxString()") == "-180,-60,180,70"


def test_a_phone_sees_the_map_and_never_scrolls_sideways(visit, boston_plan):
    page = visit(boston_plan.to_html(), size=(375, 740)).page
    assert page.evaluate("document.documentElement.scrollWidth") == 375
    assert page.locator(".zfl-map").bounding_box()["y"] < 540
    assert not page.get_by_label("Customers").is_visible()  # the legend is folded


def test_printing_shows_the_whole_plan_and_restores_the_page(visit, boston_plan):
    report = visit(boston_plan.to_html())
    width = report.view("view.map.getSize().x")
    report.page.locator("#facilities tbody tr").first.click()
    report.page.evaluate(
        """addEventListener("beforeprint", () => {
            const { map, data } = planViewOf(document);
            window.printed = [map.getSize().x, map.getBounds().contains(data.bounds)];
        })"""
    )
    assert report.page.pdf().count(b"/SMask") < 10  # dozens of stacked masks stall a PDF viewer
    printed_width, whole_plan = report.page.evaluate("printed")
    assert printed_width <= A4_TEXT_WIDTH
    assert whole_plan
    assert report.view("view.map.getSize().x") == width


def test_a_plan_with_sizes_says_its_mix_shows_every_row_and_fits_the_paper(visit):
    towns = [f"Upper Littlehampton {number}" for number in range(14)]
    customers = layer([(100 * x, 0) for x in range(14)], weight=[5e6] * 13 + [9e6], name=towns)
    plots = layer([(100 * x, 1) for x in range(14)], cost=[1e6] * 14, name=towns)
    page = visit(render_html(run(customers, candidates=plots, facilities=14, size=["6e6:1", "9e6:2"]))).page
    assert page.inner_text(".lead") == "13 small, 1 large"
    assert page.locator("#facilities .scroller").evaluate("box => box.scrollHeight === box.clientHeight")

    page.emulate_media(media="print")
    page.set_viewport_size({"width": A4_TEXT_WIDTH, "height": 1000})
    assert page.locator("#facilities table").bounding_box()["width"] <= A4_TEXT_WIDTH + 1


def test_the_end_records_inputs_options_and_warnings(visit):
    zones = layer(
        ["POLYGON((0 0, 1 0, 1 1, 0 0))", "POLYGON((2 0, 3 0, 3 1, 2 0))"], name="plots", cost=[1, None]
    )
    result = run(layer([(0, 0), (2, 2)], name="shops"), zones, rate=0.123456789, seed=7)
    page = visit(render_html(result)).page
    record = " ".join(page.locator("#record").inner_text().split())
    for entry in (
        "--customers shops",
        "--zones plots",
        "--rate 0.123456789",
        "--seed 7",
        zfl_geo.__version__,
    ):
        assert entry in record
    assert result.warnings
    assert page.locator("#warnings li").all_inner_texts() == result.warnings


@pytest.mark.parametrize(
    ("points", "weights", "options"),
    [
        ([(3, 3)], [1], {}),
        ([(0, 0), (1, 1)], [0, 0], {}),
        ([(0, 0), (0, 5)], [1, 1], {"facilities": 4}),
        ([(0, 0), (3e-6, 1e-6), (1e-6, 2e-6)], [1e-5, 1, 1e4], {}),
        ([(0, 0), (4e8, 1e8), (1e8, 3e8)], [1e9, 1e9, 1e9], {"method": "annealing"}),
    ],
    ids=["one customer", "no demand", "spare facilities", "tiny", "huge"],
)
def test_edge_cases_make_a_sound_page(visit, points, weights, options):
    page = visit(render_html(run(layer(points, weight=weights), **options))).page
    assert page.locator(".zfl-facility").first.is_visible()
    words = page.locator("main").inner_text().lower().split()
    assert not {"nan", "inf", "undefined", "null", "nan%"} & set(words)


def test_a_notebook_gets_the_page_in_a_frame(visit):
    page = visit("<h1>Notebook</h1>" + notebook_html(run(layer([(0, 0), (3, 4)])))).page
    assert page.locator("h1").all_inner_texts() == ["Notebook"]
    assert page.frame_locator("iframe").locator(".amount").inner_text() == "5.00"
    page.frame_locator("iframe").get_by_title("Facility 1").wait_for()
