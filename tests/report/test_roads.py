"""Roads and routes on the report's map."""

import numpy as np

from tests.study.making import layer, run
from tests.study.streets import points, priced, roads
from zfl_geo.report import render_html
from zfl_geo.report.frame import Frame
from zfl_geo.report.road_data import road_data
from zfl_geo.study.travel.roads import drawing
from zfl_geo.styles import layer_style

HOOK = [[(0, 0), (100, 0)], [(100, 0), (100, 100)], [(100, 100), (0, 100)], [(0, 0), (0, 40)]]


def test_routes_follow_the_roads_and_the_source_is_credited_as_text(visit):
    network = roads(HOOK, None, attribution=["© <b>City</b>", None, None, None])
    report = visit(render_html(run(layer([(0, 0), (0, 100), (60, -9)], weight=[5, 1, 1]), roads=network)))
    report.page.uncheck("input[name=areas]")
    assert report.colour_at((50, 100))[3] > 200
    assert report.colour_at((70, 0))[3] == 0
    assert "Roads: © <b>City</b>" in report.page.inner_text(".leaflet-control-attribution")
    assert report.view("view.layers.roads.getBounds().toBBoxString()") == "0,0,100,100"


def test_a_large_network_keeps_its_main_roads(monkeypatch):
    monkeypatch.setattr(drawing, "MOST_VERTICES", 4)
    network = roads(HOOK, highway=["service", "primary", "residential", "trunk"])
    result = run(points([(0, 0), (0, 100), (100, 0)]), roads=network)
    data = road_data(result, Frame(result))
    assert [(bundle["width"], len(bundle["paths"])) for bundle in data["network"]] == [(1, 2)]
    assert not data["all_roads"]
    assert "openstreetmap.org/copyright" in data["credit"]


def test_a_route_widens_with_the_demand_that_it_carries():
    street = roads([[(0, 0), (1000, 0)]])
    found = priced(street, (0, 0), [(1000, 0), *[(500, 0)] * 99]).draw_roads()
    drawn = np.array([route.length > 0 for route in found.routes])
    assert sorted(found.route_widths[drawn]) == [1, 3]


def test_minutes_are_called_time_throughout():
    town = layer([(8.0, 50.0), (8.1, 50.0), (8.0, 50.2)], "EPSG:4326")
    result = run(town, unit="min", speed=30)
    for text in (render_html(result), layer_style("facilities", result), layer_style("customers", result)):
        assert "ime (min)" in text and "istance (min)" not in text
