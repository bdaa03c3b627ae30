"""Layers of the whole world under local customers, whose own CRS cannot show them."""

import numpy as np
import pytest
import shapely

from tests.study.making import WGS84, layer, reprojected, run
from zfl_geo.report import render_html
from zfl_geo.report.frame import Frame

WESTS = np.arange(-180, 180, 30)
BANDS = shapely.box(WESTS, -80, WESTS + 30, 80)
FRANCE = [(2.3, 48.8), (3.1, 50.6), (4.8, 45.7)]
FIJI = [(178.4, -18.1), (179.4, -16.4), (-179.9, -16.8)]


@pytest.mark.parametrize("zones_crs", [WGS84, "EPSG:3857", "EPSG:4269"])
@pytest.mark.parametrize(("towns", "crs"), [(FRANCE, "EPSG:32631"), (FIJI, "EPSG:3460"), (FIJI, WGS84)])
def test_every_zone_is_drawn_whole_and_the_view_is_on_the_customers(towns, crs, zones_crs):
    bands = shapely.transform(BANDS, lambda lonlat: reprojected(lonlat, WGS84, zones_crs))
    result = run(layer(reprojected(towns, WGS84, crs), crs), layer(bands, zones_crs, cost=[5] * 12))
    frame = Frame(result)
    outlines = frame.outlines(result.zones.geometry)
    areas = [sum(shapely.Polygon(ring).area for ring in rings) for rings in outlines]
    assert areas == pytest.approx([30 * 160] * 12, rel=1e-3)
    assert np.ptp(frame.bounds, axis=0).max() < 6


def test_the_page_opens_with_zones_exclusions_and_candidates_all_over_the_world(visit):
    result = run(
        layer(reprojected(FRANCE, WGS84, "EPSG:32631"), "EPSG:32631"),
        layer(BANDS, WGS84, cost=list(range(701, 713))),
        exclude=[layer([shapely.box(60, -60, 170, -10)], WGS84)],
        candidates=layer([(3, 48), (93, 0), (-120, 40)], WGS84),
    )
    assert "707" in visit(render_html(result)).tooltip_at((46, 2.3))
