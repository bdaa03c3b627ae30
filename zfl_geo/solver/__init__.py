"""Arrays in, a plan out. Needs only NumPy, SciPy and Shapely."""

from zfl_geo.solver.methods import least_distances, solve
from zfl_geo.solver.model.plots import Places, Zones
from zfl_geo.solver.model.space import Distance
from zfl_geo.solver.model.supply import Sources
from zfl_geo.solver.objectives.coverage import Coverage
from zfl_geo.solver.objectives.equity import Equity
from zfl_geo.solver.objectives.fading import FadingCoverage
from zfl_geo.solver.objectives.fewest import Fewest
from zfl_geo.solver.objectives.minimax import Minimax
from zfl_geo.solver.objectives.share import Share
from zfl_geo.solver.problem import Closing, Problem
from zfl_geo.solver.settings import Settings
from zfl_geo.solver.solution import Solution, Step
from zfl_geo.solver.spaces.globe.globe import Globe
from zfl_geo.solver.spaces.matrix import Table
from zfl_geo.solver.spaces.plane.plane import Plane
