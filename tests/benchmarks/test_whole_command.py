"""The rows on regions, on a generated one that is tiny."""

import sys

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

from benchmarks.__main__ import main


@pytest.mark.skipif(sys.platform == "win32", reason="only Unix reports what a finished process has used")
def test_a_small_region_is_generated_solved_and_timed(tmp_path):
    pytest.importorskip("psutil")
    (us := tmp_path / "us").mkdir()
    lon, lat, people = np.random.default_rng(0).uniform([-84.3, 39.7, 500], [-83.7, 40.3, 9000], (20, 3)).T
    pd.DataFrame({"lon": lon, "lat": lat, "population": people}).to_csv(us / "customers.csv", index=False)
    counties = [shapely.box(-85, 39, -84, 41), shapely.box(-84, 39, -83, 41)]
    geopandas.GeoDataFrame({"home_value": [10, 20]}, geometry=counties, crs=4326).to_file(us / "zones.gpkg")
    (tmp_path / "cases.csv").write_text("case,customers\n")
    out = tmp_path / "report.md"
    assert main([str(tmp_path), "--out", str(out), "--sections", "regions", "--shrink", "160"]) == 0
    header, _, row = (line.split(" | ") for line in out.read_text("utf-8").splitlines() if line[:1] == "|")
    cells = dict(zip(header, row, strict=True))
    assert cells["| Case"] == "| region" and 0 < float(cells["After the proof, %"]) < 100
    assert float(cells["Proven gap, %"]) <= 0.1 and 50 < float(cells["MB"]) < 999
