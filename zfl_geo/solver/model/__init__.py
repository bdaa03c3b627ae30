"""The problem as the methods see it: customers, the cost of serving them, the land, and the rules."""

from zfl_geo.solver.model.customers import Customers
from zfl_geo.solver.model.model import Model
from zfl_geo.solver.model.plots import Plots, Siting
from zfl_geo.solver.model.pricing import CellSearch, Examined, Pairs, Pricing
from zfl_geo.solver.model.sites import Facilities, Sites
from zfl_geo.solver.model.space import Groups, Leeway, Space
