"""A generated state: a grid of streets at each real place, and winding roads between neighbouring places."""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

CRS, CENTRE = 5070, (1_000_000, 1_950_000)  # in Ohio
VERTICES_PER_TOWN = 2_500
RURAL_SHARE = 0.2  # of the vertices
BLOCK, STREET_VERTICES = 120, 5  # metres, and for the side of a block
OPEN_SHARE, ONE_WAY_SHARE = 0.75, 0.08  # of the side streets
AVENUE_EVERY = 6  # streets
SPEEDS = {"street": 30, "avenue": 50, "country": 70, "motorway": 110}


def write_region(folder: Path, vertices: int, out: Path) -> None:
    """The layers `towns`, `roads` and `zones`, from the US places and counties in the folder."""
    random = np.random.default_rng(0)
    places = pd.read_csv(folder / "us/customers.csv").query("population > 0").drop_duplicates(["lon", "lat"])
    points = geopandas.GeoSeries.from_xy(places["lon"], places["lat"], crs=4326).to_crs(CRS)
    nearest = np.argsort(points.distance(shapely.Point(CENTRE)).to_numpy())[: vertices // VERTICES_PER_TOWN]
    xy, people = shapely.get_coordinates(points)[nearest], places["population"].to_numpy(float)[nearest]

    blocks = (
        (1 - RURAL_SHARE) * vertices * people**0.8 / (people**0.8).sum() / STREET_VERTICES / (1 + OPEN_SHARE)
    )
    halves = np.maximum((np.sqrt(blocks) / 2).round().astype(int), 1)
    parts = [_streets(centre, half, random) for centre, half in zip(xy, halves, strict=True)]
    largest = np.argsort(-people)[: max(len(xy) // 20, 4)]
    links = {"country": xy[_neighbours(xy)], "motorway": xy[largest][_neighbours(xy[largest])]}
    length = sum(np.linalg.norm(np.diff(ends, axis=1), axis=2).sum() for ends in links.values())
    for kind, ends in links.items():
        lines = [_winding(start, end, length / (RURAL_SHARE * vertices), random) for start, end in ends]
        parts.append(pd.DataFrame({"speed": SPEEDS[kind], "oneway": 0, "geometry": lines}))

    roads = geopandas.GeoDataFrame(pd.concat(parts, ignore_index=True), crs=CRS)
    counties = geopandas.read_file(folder / "us/zones.gpkg").to_crs(CRS)
    roads.to_file(out, layer="roads")
    geopandas.GeoDataFrame({"weight": people}, geometry=shapely.points(xy), crs=CRS).to_file(
        out, layer="towns"
    )
    counties[counties.intersects(shapely.box(*roads.total_bounds))].to_file(out, layer="zones")


def _streets(centre: np.ndarray, half: int, random: np.random.Generator) -> pd.DataFrame:
    """An uneven grid with some side streets missing. Its middle junction is at the centre."""
    places = np.mgrid[-half : half + 1, -half : half + 1].transpose(1, 2, 0)
    junctions = centre + BLOCK * (places + random.uniform(-0.25, 0.25, places.shape))
    junctions[half, half] = centre
    starts = np.vstack([junctions[:-1].reshape(-1, 2), junctions[:, :-1].reshape(-1, 2)])
    ends = np.vstack([junctions[1:].reshape(-1, 2), junctions[:, 1:].reshape(-1, 2)])
    is_avenue = np.append(places[:-1, :, 1], places[:, :-1, 0]) % AVENUE_EVERY == 0
    vertices = np.linspace(starts, ends, STREET_VERTICES, axis=1)
    vertices[:, 1:-1] += random.normal(0, BLOCK / 40, vertices[:, 1:-1].shape)
    columns = {
        "speed": np.where(is_avenue, SPEEDS["avenue"], SPEEDS["street"]),
        "oneway": ~is_avenue * (random.random(len(ends)) < ONE_WAY_SHARE) * random.choice([-1, 1], len(ends)),
        "geometry": shapely.linestrings(vertices),
    }
    return pd.DataFrame(columns)[is_avenue | (random.random(len(ends)) < OPEN_SHARE)]


def _neighbours(xy: np.ndarray) -> np.ndarray:
    """(k, 2) the edges of a spanning tree, and the shorter half of those of the Delaunay triangulation."""
    starts, heads = Delaunay(xy).vertex_neighbor_vertices
    pairs = np.column_stack([np.repeat(np.arange(len(xy)), np.diff(starts)), heads])
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    lengths = np.linalg.norm(xy[pairs[:, 0]] - xy[pairs[:, 1]], axis=1)
    tree = minimum_spanning_tree(coo_matrix((lengths, pairs.T), (len(xy),) * 2)).nonzero()
    return np.unique(np.vstack([np.sort(np.column_stack(tree)), pairs[lengths < np.median(lengths)]]), axis=0)


def _winding(
    start: np.ndarray, end: np.ndarray, spacing: float, random: np.random.Generator
) -> shapely.Geometry:
    """A straight line plus a random walk that is pulled back to end where it began."""
    count = int(np.linalg.norm(end - start) / spacing) + 2
    walk = random.normal(0, spacing / 3, (count, 2)).cumsum(axis=0)
    return shapely.linestrings(
        np.linspace(start, end, count) + (walk - np.linspace(walk[0], walk[-1], count))
    )
