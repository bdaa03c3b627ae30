from dataclasses import replace

from shapely import box

from tests.study.making import WGS84, layer, run
from zfl_geo.study.results.text.json_summary import summary_json
from zfl_geo.study.results.text.summary import summary_text


def test_the_summary_says_what_was_read():
    points = [(2.25, 48.75), "MULTIPOINT (2.5 48.875, 2.3 48.8)", (2.9, 48.9)]
    shops = replace(layer(points, WGS84, "all.xlsx (Shops)", demand=[1200, 30, None]), notes=["a note"])
    zones = layer([box(2, 48, 3, 49.5)], WGS84, "paris.shp", cost=[1])
    result = run(shops, zones, skip_invalid=True)
    assert (
        "Customers from all.xlsx (Shops): 2 rows, total weight 1,230, x 2.250 to 2.500, y 48.750 to 48.875 "
        "(EPSG:4326); a note; could not use 1 other row.\n"
        "Zones from paris.shp: 1 row, x 2.00 to 3.00, y 48.00 to 49.50 (EPSG:4326).\n"
    ) in summary_text(result)
    assert summary_json(result)["inputs"][0] == {
        "role": "customers",
        "layer": "all.xlsx (Shops)",
        "rows": 2,
        "weight": 1230,
        "extent": [2.25, 48.75, 2.5, 48.875],
        "crs": WGS84,
        "notes": ["a note", "could not use 1 other row"],
    }
