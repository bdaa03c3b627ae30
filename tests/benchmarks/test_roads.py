"""The evaluator on roads, on a map small enough to price by hand, and the tables from end to end."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import shapely

from benchmarks.__main__ import main
from benchmarks.cases import Options
from benchmarks.roads.cities import write_city
from benchmarks.roads.evaluator import RoadInstance


@pytest.mark.parametrize(
    ("site", "unit", "total"),
    [
        ((200, 0), "km", 0.6 + 0.1),  # along the one-way street
        ((900, 0), "km", 0.1 + 3 + 0.8 + 0.1),  # past the customer, so all the way round
        ((900, 0), "min", 0.1 + 6 + 0.8 + 0.4),
        ((800.001, -300), "km", 0.3 + 0.1),  # on the customer's own spot, by a leg
        ((500, 400), "km", 0.6 + 0.5 + 1 + 0.8 + 0.1),  # the road that crosses with no vertex is a bridge
    ],
)
def test_a_trip_round_a_block(site, unit, total):
    lines = [
        [(0, 0), (1000, 0)],
        [(1000, 0), (1000, 1000), (500, 1000), (0, 1000), (0, 0)],
        [(500, -50), (500, 1000)],
    ]
    instance = RoadInstance(
        Options(Path(), "weight", unit=unit),
        np.array([[800.0, 100.0]]),
        np.array([2.0]),
        lines=np.array([shapely.LineString(line) for line in lines]),
        speeds=np.array([60.0, 30.0, 30.0]),
        one_way=np.array([True, False, False]),
    )
    assert instance.price(np.array([site], float)) == pytest.approx(2 * total)


def test_a_case_on_roads_from_end_to_end(tmp_path):
    (tmp_path / "roads").mkdir()
    write_city(tmp_path / "roads/city.gpkg", 400)
    (tmp_path / "roads/cases.csv").write_text("case,file,zones,unit,facilities\nsmall,city.gpkg,yes,min,3")
    out = tmp_path / "report.md"
    assert main([str(tmp_path), "--out", str(out), "--sections", "roads", "--seeds", "0"]) == 0
    runs = pd.read_csv(out.with_suffix(".csv"), index_col="contender")
    assert runs.total["certified"] == pytest.approx(runs.claimed_total["certified"], rel=1e-3)
    assert runs.total["straight"] > runs.total["certified"]
