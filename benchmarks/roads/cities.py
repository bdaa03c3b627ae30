"""Cities of any size, the same on every run: a bent grid with gaps, main roads and one-way streets."""

from pathlib import Path

import geopandas
import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

CRS, ORIGIN = "EPSG:32631", np.array([480_000.0, 5_000_000.0])
BLOCK, BEND = 100.0, 30.0  # metres
MAIN_EVERY, MAIN_SPEED, STREET_SPEED = 10, 50, 25
KEPT_STREETS, ONE_WAY_STREETS = 0.65, 0.15
JUNCTIONS_PER_CUSTOMER, DISTRICTS, ZONES_ACROSS = 5, 12, 20


def write_city(path: Path, junctions: int) -> None:
    """The districts, and the zones' costs against the cost of transport, are alike at every size."""
    random, side = np.random.default_rng(0), int(junctions**0.5)
    centres, prices = random.random((DISTRICTS, 2)), random.uniform(1, 4, ZONES_ACROSS**2)
    ends, speeds, one_way = _streets(random, side)
    middles, width = ends.mean(axis=1), side * BLOCK
    density = 0.1 + np.exp(-(((middles[:, None] / width - centres) / 0.12) ** 2).sum(axis=2)).sum(axis=1)
    homes = middles[random.choice(len(ends), junctions // JUNCTIONS_PER_CUSTOMER, p=density / density.sum())]
    weights = random.integers(1, 20, len(homes))
    corners = (
        np.stack(np.divmod(np.arange(len(prices)), ZONES_ACROSS), axis=1) / ZONES_ACROSS * width + ORIGIN
    )
    layers = {
        "roads": ({"speed": speeds, "oneway": one_way.astype(int)}, shapely.linestrings(ends + ORIGIN)),
        "customers": ({"weight": weights}, shapely.points(random.normal(homes, BEND / 2) + ORIGIN)),
        "zones": (
            {"cost": prices * weights.sum() * width * 1e-6},
            shapely.box(*corners.T, *(corners + width / ZONES_ACROSS).T),
        ),
    }
    for name, (fields, shapes) in layers.items():
        geopandas.GeoDataFrame(fields, geometry=shapes, crs=CRS).to_file(path, layer=name)


def _streets(random: np.random.Generator, side: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The (k, 2, 2) ends, speeds and one-way flags of the streets from which all others can be reached."""
    columns, rows = np.divmod(np.arange(side**2), side)
    xy = (np.column_stack([columns, rows]) + 0.5) * BLOCK + random.uniform(-BEND, BEND, (side**2, 2))
    east, north = np.flatnonzero(columns < side - 1), np.flatnonzero(rows < side - 1)
    pairs = np.column_stack([np.append(east, north), np.append(east + side, north + 1)])
    main = np.append(rows[east], columns[north]) % MAIN_EVERY == 0
    kept = main | (random.random(len(main)) < KEPT_STREETS)
    pairs, main = random.permuted(pairs[kept], axis=1), main[kept]
    one_way = ~main & (random.random(len(main)) < ONE_WAY_STREETS)
    edges = np.vstack([pairs, pairs[~one_way, ::-1]])
    graph = csr_matrix((np.ones(len(edges)), tuple(edges.T)), (side**2, side**2))
    pieces = connected_components(graph, connection="strong")[1]
    kept = (pieces[pairs] == np.bincount(pieces).argmax()).all(axis=1)
    return xy[pairs[kept]], np.where(main, MAIN_SPEED, STREET_SPEED)[kept], one_way[kept]
