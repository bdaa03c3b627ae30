"""Plans: given the open sites, who is served from where, and at what cost."""

from zfl_geo.solver.allocation.incumbent import Incumbent
from zfl_geo.solver.allocation.plan import Plan, TwoCheapest, allocate, loads_of, price_flows, without_idle
from zfl_geo.solver.allocation.transportation import Flows
