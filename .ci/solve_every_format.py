"""Saves Boston in each input format, in the current folder, and has the command solve it from each.

Excel's .xls and .xlsb are left out, since nothing here can write them.
"""

import gzip
import json
import shutil
import subprocess
import sys
from itertools import cycle
from pathlib import Path

import geopandas
import pandas as pd
import pyogrio

BEST_TOTAL = 416_431  # proven to within the default gap of 0.1%
OUTPUTS = (".gpkg", ".shp", ".geojson", ".fgb", ".parquet", ".csv", ".xlsx")
DRIVERS = {
    ".gpkg": "GPKG",
    ".shp": "ESRI Shapefile",
    ".geojson": "GeoJSON",
    ".geojsonl": "GeoJSONSeq",
    ".fgb": "FlatGeobuf",
    ".kml": "KML",
    ".gml": "GML",
    ".gdb": "OpenFileGDB",
    ".mif": "MapInfo File",
}


def save(layer: geopandas.GeoDataFrame, table: pd.DataFrame, name: str) -> list[str]:
    """Returns the suffixes of the files."""
    for suffix, driver in DRIVERS.items():
        layer.to_file(name + suffix, driver=driver)
    layer.to_parquet(f"{name}.parquet")
    table.to_csv(f"{name}.csv", index=False)
    table.to_csv(f"{name}.tsv", index=False, sep="\t", encoding="utf-16")
    table.to_excel(f"{name}.xlsx", index=False)
    pyogrio.write_dataframe(table, f"{name}.ods", driver="ODS")
    Path(f"{name}.csv.gz").write_bytes(gzip.compress(Path(f"{name}.csv").read_bytes()))
    shutil.make_archive(name, "zip", base_dir=f"{name}.gpkg")
    return [*DRIVERS, ".parquet", ".csv", ".tsv", ".xlsx", ".ods", ".csv.gz", ".zip"]


def solve(suffix: str, output: str) -> float:
    command = [sys.executable, "-m", "zfl_geo", "solve", "--rate", "0.02", "--json", "--overwrite"]
    command += ["--customers", f"customers{suffix}", "--weight", "population"]
    command += ["--zones", f"zones{suffix}", "--cost", "home_value"]
    done = subprocess.run([*command, "--out", f"plan{output}", "--report", "plan.html"], capture_output=True)
    if done.returncode != 0:
        sys.exit(f"From {suffix} to {output}:\n{done.stderr.decode()}")
    return json.loads(done.stdout)["total_cost"]


def main(boston: Path) -> None:
    table, zones = pd.read_csv(boston / "customers.csv"), geopandas.read_file(boston / "zones.geojson")
    points = geopandas.points_from_xy(table.lon, table.lat, crs="EPSG:4326")
    save(geopandas.GeoDataFrame(table[["population"]], geometry=points), table, "customers")
    for suffix, output in zip(save(zones, zones.to_wkt(), "zones"), cycle(OUTPUTS)):
        total = solve(suffix, output)
        print(f"From {suffix} to {output}: {total:,.0f}")
        if abs(total / BEST_TOTAL - 1) > 0.001:
            sys.exit(f"That should be {BEST_TOTAL:,}.")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
