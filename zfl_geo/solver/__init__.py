"""Arrays in a plane in, a plan out. Needs only NumPy, SciPy and Shapely."""

from zfl_geo.solver.methods import solve
from zfl_geo.solver.problem import Places, Problem, Settings, Zones
from zfl_geo.solver.solution import Solution, Step

__all__ = ["Places", "Problem", "Settings", "Solution", "Step", "Zones", "solve"]
