"""Large inputs grown from small ones, the same on every run."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from benchmarks.cases import Case
from benchmarks.instance import coordinate_columns, coordinates, read_polygons
from benchmarks.roads.cities import write_city

SPREAD = 0.003  # of the extent: some 15 km around each place in the US
WAVELENGTH, AMPLITUDE = 7.0, 0.25  # of a border's wiggles, in steps between its vertices


def generate(case: Case, folder: Path, shrink: int = 1) -> Case:
    """The case with the inputs that it asks for written to `folder`, and its options pointing there."""
    options = case.options
    if case.junctions:
        path = folder / options.customers.name
        write_city(path, case.junctions // shrink)
        options = replace(options, customers=path, zones=path, roads=path)
    if case.scatter:
        path = folder / f"{case.name}.csv"
        customers = scatter(pd.read_csv(options.customers), options.weight, case.scatter // shrink)
        customers.to_csv(path, index=False)
        options = replace(options, customers=path)
    if case.vertices and options.zones:
        path, zones = folder / f"{case.name}.gpkg", read_polygons(options.zones)
        detailed = wiggle(zones.geometry.to_numpy(), case.vertices // shrink)
        zones.set_geometry(detailed, crs=zones.crs).to_file(path)
        options = replace(options, zones=path)
    return replace(case, options=options)


def scatter(places: pd.DataFrame, weight: str, size: int) -> pd.DataFrame:
    """Equal customers around places drawn by weight. The total weight is kept, and with it the economics."""
    random = np.random.default_rng(0)
    points, total = coordinates(places), places[weight].sum()
    homes = points[random.choice(len(points), size, p=places[weight] / total)]
    scattered = random.normal(homes, SPREAD * np.ptp(points, axis=0).max())
    return pd.DataFrame(scattered.round(6), columns=coordinate_columns(places)).assign(
        **{weight: total / size}
    )


def wiggle(polygons: np.ndarray, vertices: int) -> np.ndarray:
    """The polygons with wavy borders of about this many vertices. Neighbours that fitted still fit."""
    kind, points, (ring_starts, *parts) = shapely.to_ragged_array(polygons)
    if vertices <= len(points):
        return polygons
    lengths = np.append(np.linalg.norm(np.diff(points, axis=0), axis=1), 0.0)
    lengths[ring_starts[1:] - 1] = 0.0  # a ring's last point starts no edge
    step = _step_for(lengths, vertices)
    pieces = _pieces(lengths, step)
    firsts = np.append(0, pieces.cumsum())
    edge = np.repeat(np.arange(len(points)), pieces)
    done, whole = (np.arange(len(edge)) - firsts[edge])[:, None], pieces[edge, None]
    starts, ends = points[edge], np.roll(points, -1, axis=0)[edge]
    # This form gives the same bits from either end, so both sides of a border get the same points.
    x, y = np.where(done == 0, starts, (starts * (whole - done) + ends * done) / whole).T
    # Two shears bend the whole plane without folding it, and move equal points equally.
    height, frequency = AMPLITUDE * min(step, np.median(lengths)), 2 * np.pi / (WAVELENGTH * step)
    x = x + height * np.sin(frequency * y)
    y = y + height * np.sin(frequency * x)
    return shapely.from_ragged_array(kind, np.column_stack([x, y]), (firsts[ring_starts], *parts))


def _pieces(lengths: np.ndarray, step: float) -> np.ndarray:
    return np.ceil(lengths / step).clip(1).astype(int)


def _step_for(lengths: np.ndarray, vertices: int) -> float:
    short, long = 0.0, float(lengths.max())
    for _ in range(40):
        middle = (short + long) / 2
        short, long = (middle, long) if _pieces(lengths, middle).sum() > vertices else (short, middle)
    return long
