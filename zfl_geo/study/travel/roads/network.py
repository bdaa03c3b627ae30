"""The attached roads as the solver's network.

A front becomes a lane of its own: a copy of the road beside it, whose ends are joined to that by its leg.
Every trip from the lane is then the leg longer than from the road, and no other trip is any shorter for it.
"""

import numpy as np

from zfl_geo.solver.spaces.network.network import Network
from zfl_geo.solver.spaces.network.paths import roads as solver
from zfl_geo.study.ground.roads.attachments import Attachments


def network_of(attached: Attachments, direction: solver.Direction, leg_pace: float) -> Network:
    """Its first nodes are those of the chains."""
    chains, stretches, entrances = attached.chains, attached.stretches, attached.entrances
    ends = np.column_stack([chains.tail, chains.head])[stretches.chains]
    forward, backward = chains.forward[stretches.chains], chains.backward[stretches.chains]
    fronts = np.flatnonzero(stretches.metres > 0)
    on_road, legs = ends[fronts].ravel(), stretches.metres[fronts].repeat(2) * leg_pace
    roads = chains.search()
    search, on_lane = roads.with_spurs(on_road, legs), len(roads.places) + np.arange(len(on_road))
    ends[fronts] = on_lane.reshape(-1, 2)
    xy = chains.graph.xy[chains.nodes[search.places]]
    xy[on_lane] += stretches.offsets[fronts].reshape(-1, 2)
    return Network(
        search.matrix,
        xy,
        direction,
        solver.Stretches(ends[:, 0], ends[:, 1], forward, backward, stretches.plots),
        solver.Entrances(
            chains.number(entrances.nodes), entrances.metres * leg_pace, attached.entrance_plots
        ),
        search.splits,
    )
