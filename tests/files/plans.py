"""Small results to write, solved by the real study."""

import numpy as np
import shapely

from zfl_geo.files.crs import make_crs
from zfl_geo.options import Options
from zfl_geo.study.layer import Inputs, Layer
from zfl_geo.study.run import run_study

FRANCE = [[1.9, 47.9], [6.02, 47.24], [2.35, 48.85]]


def solve(points=FRANCE, crs="EPSG:4326", **fields):
    """One facility, which the first customer's weight draws to itself."""
    columns = {"weight": np.array([100.0] + [1.0] * (len(points) - 1))}
    columns |= {name: np.array(values, dtype=object) for name, values in fields.items()}
    customers = Layer("shops", shapely.points(points), columns, crs and make_crs(crs))
    return run_study(Inputs(customers), Options(facilities=1, method="cooper"), make_crs)
