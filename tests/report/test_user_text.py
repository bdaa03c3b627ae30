"""Whatever users call their things, the page shows it as it is, and shows nothing else of theirs."""

import pytest
import shapely

from tests.study.making import layer, run
from zfl_geo.options import Options
from zfl_geo.report import build_map, notebook_html, render_html, render_sweep_html
from zfl_geo.study.layer import Inputs
from zfl_geo.study.sweep import run_sweep

NAMES = ["{{7*7}}", "{% x", "${1+1}", "`", r"C:\2019", "</script>", "柔佛", "<!--<script>", "<b>&amp;\"'"]
EVERY_NAME = " ".join(NAMES)


def study(name):
    """Layers with `name` as a file, a field and a value, and a zone with no cost to be warned of."""
    weight, cost, label = (f"{role} {name}" for role in ("weight", "cost", "label"))
    customers = layer([(1, 1), (9, 9)], name=f"customers {name}", **{weight: [5, 1], label: ["a", name]})
    zones = layer(
        ["POLYGON((0 0, 10 0, 10 10, 0 10, 0 0))", "POLYGON((10 0, 11 0, 11 1, 10 0))"],
        name=f"zones {name}",
        **{cost: [1, None], label: [name, "b"]},
    )
    return customers, zones, {"weight": weight, "cost": cost, "customer_id": label, "zone_id": label}


def check_map(report, name):
    tooltip = report.tooltip_at((9, 9))
    assert f"Customer {name}" in tooltip
    assert f"weight {name}" in tooltip
    tooltip = report.tooltip_at((8, 2))
    assert f"Zone {name}" in tooltip
    assert f"cost {name}" in tooltip
    assert f"cost {name}" in report.page.locator(".zfl-legend").inner_text()
    report.page.get_by_title("Facility 1").click()
    assert report.page.locator(".zfl-chosen dd").first.inner_text() == name


# Both orders, since "<!--<script>" changes what a later "</script>" does.
@pytest.mark.parametrize("name", [EVERY_NAME, " ".join(reversed(NAMES))], ids=["forwards", "backwards"])
def test_names_show_literally_in_the_report(visit, name):
    customers, zones, fields = study(name)
    report = visit(render_html(run(customers, zones, **fields)))
    check_map(report, name)
    assert report.column("Zone") == [name]
    assert f"weight {name}" in report.page.locator(".basis").inner_text()
    assert f"zones {name}" in report.page.locator("#warnings").inner_text()
    record = report.page.locator("#record dd").all_inner_texts()
    assert {f"{role} {name}" for role in ("customers", "zones", "weight", "cost", "label")} <= set(record)


def test_names_titles_and_currencies_stay_text(visit):
    name = EVERY_NAME
    zones = layer(
        [shapely.box(0, 0, 10, 10), shapely.box(10, 0, 20, 10)], cost=[1, 2], town=[name, f"2 {name}"]
    )
    result = run(layer([(8, 5), (9, 6)]), zones, title=name, currency=name, period=name)
    page = visit(render_html(result)).page
    assert page.title() == page.inner_text("h1") == page.inner_text(".sites li span") == name
    assert page.text_content(".zfl-label") == name
    assert name in page.inner_text(".amount") and name in page.text_content(".costs h2")
    page.click("#where-else li")
    assert f"a. 2 {name}" in page.inner_text(".zfl-chosen") and f"2 {name}" in page.inner_text("#where-else")


def test_names_show_literally_in_the_folium_map(visit):
    customers, zones, fields = study(EVERY_NAME)
    check_map(visit(build_map(run(customers, zones, **fields)).get_root().render()), EVERY_NAME)


def test_names_show_literally_in_a_notebook(visit):
    customers, zones, fields = study(EVERY_NAME)
    frame = visit(notebook_html(run(customers, zones, **fields))).page.frame_locator("iframe")
    assert f"cost {EVERY_NAME}" in frame.locator(".zfl-legend").inner_text()


def test_names_show_literally_in_a_sweep(visit):
    customers, zones, fields = study(EVERY_NAME)
    runs = run_sweep(Inputs(customers, zones), Options(facilities="1..2", **fields), [1], None)
    assert f"customers {EVERY_NAME}" in visit(render_sweep_html(runs)).page.locator("#record").inner_text()


def test_fields_that_are_not_shown_are_not_embedded():
    customers = layer([(1, 1), (2, 2)], phone_number=["private one", "private two"], town=["private one"] * 2)
    zones = layer(["POLYGON((0 0, 5 0, 5 5, 0 0))"], cost=[1], landlord=["private three"])
    page = render_html(run(customers, zones))
    assert not [word for word in ("phone_number", "landlord", "private one", "private three") if word in page]
