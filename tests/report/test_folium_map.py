import folium

from tests.study.making import layer, run
from zfl_geo.report import build_map


def test_the_map_alone_needs_no_network(visit, boston_plan):
    plan_map = boston_plan.explore()
    assert isinstance(plan_map, folium.Map)
    plan_map.get_root().render()  # a notebook shows a map, and then its user saves it
    page = visit(plan_map.get_root().render()).page
    assert page.locator(".zfl-facility").count() == len(boston_plan.facilities)
    assert page.locator(".zfl-legend").count() == 1


def test_what_users_add_lies_on_top_and_gets_foliums_libraries(visit):
    zones = layer(["POLYGON((0 0, 10 0, 10 10, 0 10, 0 0))"], cost=[1])
    plan_map = build_map(run(layer([(1, 1), (9, 1), (9, 9)]), zones))
    folium.CircleMarker((8, 2), fill_color="#ff0000", fill_opacity=1).add_to(plan_map)
    html = plan_map.get_root().render()
    assert "jquery" in html  # which Folium's pop-ups call

    # The libraries are served by a mock on loopback, which the fixture answers.
    report = visit(html.replace('="https://', '="http://127.0.0.1/'), online=True)
    report.page.get_by_label("Zone cost").uncheck()
    report.page.get_by_label("Zone cost").check()
    assert report.colour_at((8, 2)) == [255, 0, 0, 255]
    assert not [url for url in report.requests if url.endswith("/leaflet.js")]
