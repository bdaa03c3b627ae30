"""The whole command on networks as large as a state's, beside another checkout if one is given."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas
import numpy as np
import shapely

from benchmarks.cases import Case
from benchmarks.cells import Row, number, percent, seconds, times
from benchmarks.isolation import run_alone
from benchmarks.roads.region import write_region
from benchmarks.runner import Runner

VERTICES, BAY_CUSTOMERS = 5_000_000, 5_000
GAP = 0.001
OURS = Path(__file__).resolve().parents[2]


def rows(_: list[Case], runner: Runner) -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        for name, roads, words in _cases(runner, Path(scratch)):
            (reading, search), _megabytes = run_alone("command:read_and_search", roads)
            checkouts = ([runner.beside] if runner.beside else []) + [OURS]
            runs = [
                run_alone("command:solve", each, [*map(str, words), "--roads", str(roads)], GAP)[0]
                for each in checkouts
            ]
            if runs[-1].gap > GAP:
                runner.faults.append(f"{name}: the gap is proven only to {percent(runs[-1].gap)}%.")
            for checkout, run in zip(checkouts, runs, strict=True):
                yield {
                    "Case": name,
                    "Contender": "Certified" if checkout is OURS else checkout.name,
                    "Total": number(run.total),
                    "Proven gap, %": number(100 * run.gap, 2),
                    "Seconds": seconds(run.seconds),
                    "Processor": seconds(run.processor_seconds),
                    "Times quicker": times(
                        runs[0].processor_seconds if runner.beside else np.nan, run.processor_seconds
                    ),
                    "After the proof, %": number(100 * run.after_proof),
                    "MB": number(run.megabytes),
                    "MB written": number(run.written),
                    "Reading": seconds(reading),
                    "One search": seconds(search),
                }


def _cases(runner: Runner, scratch: Path) -> Iterator[tuple[str, Path, list[str | Path]]]:
    """The name, the roads and the other words of each command whose files are at hand."""
    folder = runner.folder.resolve()
    places, counties = folder / "us/customers.csv", folder / "us/zones.gpkg"
    region, highways, bay = (
        folder / "roads" / name for name in ("region.gpkg", "us_highways.parquet", "dimacs_bay.parquet")
    )
    if runner.is_chosen("region") and places.exists() and counties.exists():
        if not region.exists():
            write_region(folder, VERTICES // runner.shrink, region := scratch / region.name)
        layers = "--customers-layer towns --zones-layer zones --roads-layer roads"
        options = f"{layers} --weight weight --cost home_value --facilities 10 --unit min --rate 0.005"
        yield "region", region, ["--customers", region, "--zones", region, *options.split()]
    if runner.is_chosen("us-highways") and highways.exists():
        options = "--weight population --cost home_value --facilities 20 --rate 0.0002"
        yield "us-highways", highways, ["--customers", places, "--zones", counties, *options.split()]
    if runner.is_chosen("bay") and bay.exists():
        roads, customers = geopandas.read_parquet(bay), scratch / "bay.gpkg"
        nodes = np.unique(shapely.get_coordinates(roads.geometry), axis=0)
        chosen = np.random.default_rng(0).choice(len(nodes), BAY_CUSTOMERS, replace=False)
        geopandas.GeoSeries(shapely.points(nodes[chosen]), crs=roads.crs).to_file(customers)
        yield "bay", bay, ["--customers", customers, "--facilities", "15"]
