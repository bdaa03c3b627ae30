"""Seeded random problems, with the awkward shapes that users' data has."""

import numpy as np
import shapely

from zfl_geo.solver import Globe, Plane, Problem, Zones
from zfl_geo.solver.lagrangian.bound import lower_bound
from zfl_geo.solver.lagrangian.duals import Duals
from zfl_geo.solver.runtime.engine import Engine
from zfl_geo.solver.runtime.monitor import Monitor
from zfl_geo.solver.spaces.globe.chart import Chart

STRAIGHT, GRID = METRICS = [Plane(), Plane(manhattan=True)]
GLOBE = Globe(Chart.at_latitude(40))
LAYOUTS = ["scattered", "one", "duplicates", "collinear", "dominant", "outside", "lattice"]


def on_plane(customers, weights, least, most, distance=STRAIGHT, zones=None, **more):
    return Problem(customers, weights, least, most, distance, zones, **more)


def model_of(problem, **engine):
    return problem.model(Engine(Monitor(), **engine))


def bound_at(model, multipliers, cutoff, tolerance):
    return lower_bound(model, Duals.of(model, multipliers), cutoff, tolerance).bound


def star(random, centre, radius):
    angles = np.sort(random.uniform(0, 2 * np.pi, random.integers(5, 12)))
    radii = radius * random.uniform(0.3, 1, len(angles))
    outline = centre + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    return shapely.Polygon(outline).buffer(0)


def random_zones(random, dearest=8.0):
    """Concave, holed, in parts, overlapping, with closed land between; all within 0..10."""
    polygons = []
    while len(polygons) < 2 or random.random() < 0.7:
        centre = random.uniform(2.5, 7.5, 2)
        polygon = star(random, centre, 2.5)
        if random.random() < 0.5:
            polygon = polygon.difference(star(random, centre, 0.8))
        if random.random() < 0.3:
            polygon = polygon.union(star(random, random.uniform(1, 9, 2), 1))
        if polygon.area > 0.05:
            polygons.append(polygon)
    return Zones(np.array(polygons), random.uniform(0, dearest, len(polygons)))


def random_customers(random, layout, count):
    count = 1 if layout == "one" else count
    points, weights = random.uniform(0, 10, (count, 2)), random.uniform(0.2, 2, count)
    if layout == "duplicates":
        points = points[random.integers(0, max(count // 2, 1), count)]
    elif layout == "collinear":
        points = points[0] + random.uniform(-1, 1, (count, 1)) * random.uniform(-4, 4, 2)
    elif layout == "dominant":
        weights[0] = 10.0 ** random.integers(1, 7)
    elif layout == "outside":
        points += np.where(points[:, :1] > 5, 6.0, -6.0)
    elif layout == "lattice":
        points, weights = random.integers(0, 4, (count, 2)) * 3.0, np.ones(count)
    return points, weights
