"""A case's files as arrays, read without zfl_geo. Points are lon/lat on WGS 84, or x/y on a plain plane."""

from dataclasses import dataclass
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely

from benchmarks.cases import Options

WGS84 = "EPSG:4326"


@dataclass(frozen=True)
class Instance:
    options: Options
    customers: np.ndarray
    weights: np.ndarray
    geographic: bool = False
    zones: np.ndarray | None = None
    zone_costs: np.ndarray | None = None
    existing: np.ndarray | None = None
    excluded: np.ndarray | None = None
    candidates: np.ndarray | None = None
    candidate_costs: np.ndarray | None = None

    @property
    def size(self) -> int:
        """At least what the solver counts, when it decides whether to compile."""
        return len(self.customers)


def read_instance(options: Options) -> Instance:
    customers = pd.read_csv(options.customers)
    zones = read_polygons(options.zones) if options.zones else None
    candidates = pd.read_csv(options.candidates) if options.candidates else None
    return Instance(
        options,
        customers=coordinates(customers),
        weights=customers[options.weight].to_numpy(float),
        geographic="lon" in customers,
        zones=None if zones is None else zones.geometry.to_numpy(),
        zone_costs=None if zones is None else zones[options.cost].to_numpy(float),
        existing=coordinates(pd.read_csv(options.existing)) if options.existing else None,
        excluded=read_polygons(options.exclude).geometry.to_numpy() if options.exclude else None,
        candidates=None if candidates is None else coordinates(candidates),
        candidate_costs=None if candidates is None else candidates[options.candidate_cost].to_numpy(float),
    )


def coordinate_columns(table: pd.DataFrame) -> list[str]:
    return ["lon", "lat"] if "lon" in table else ["x", "y"]


def coordinates(table: pd.DataFrame) -> np.ndarray:
    return table[coordinate_columns(table)].to_numpy(float)


def read_polygons(path: Path) -> geopandas.GeoDataFrame:
    if path.suffix == ".csv":
        table = pd.read_csv(path)
        return geopandas.GeoDataFrame(table.drop(columns="WKT"), geometry=shapely.from_wkt(table["WKT"]))
    layer = geopandas.read_file(path)
    return layer.to_crs(WGS84) if layer.crs else layer
