"""A finite dominating set: a list of sites such that whomever any open site reaches, one of them may reach.

Candidates are such a list, and roads have one. On free land, cells are split until a known site reaches
everyone whom any site in the cell might. A cell that stays in doubt is listed with all those as `possible`.
"""

import numpy as np

from zfl_geo.solver.covering.parameters import Cells
from zfl_geo.solver.covering.sets import Sets
from zfl_geo.solver.model import Model, Pricing, Sites, Space
from zfl_geo.solver.numerics.dominance import are_within, as_matrix, undominated
from zfl_geo.solver.numerics.ragged import Lists

PRECISION = 1e-10  # of a site where circles just touch


def dominating_set(model: Model, most: float = np.inf) -> Sets | None:
    """The model's service and land must be free. Returns None if roads would give more than `most` pairs."""
    sets, beside = _of_space(model.space, most), model.land.beside()
    return Sets.join(sets, Sets.at(model.space, beside)).undominated() if sets and beside.size else sets


def _of_space(space: Space, most: float) -> Sets | None:
    if (listed := space.turning_sites(most)) is not None:
        sites, sure, possible = listed
        size = len(space.customers)
        return Sets(sites, as_matrix(sure, size), as_matrix(possible, size)).undominated()
    if space.land.discrete:
        return Sets.at(space, space.land.sites_on(np.arange(len(space.land)))).undominated()
    return _by_cells(space) if space.is_continuous else None


def _by_cells(space: Space) -> Sets:
    size = len(space.customers)
    search = space.cell_search(Pricing(np.ones(size), -0.5, 0.5))
    known = Sets.at(space, space.land.cheapest_sites(1))
    waiting, left = search.everywhere(), []
    for depth in range(Cells.MOST_DEPTH + len(space.land)):
        crowded = sum(map(len, waiting)) > Cells.PER_CUSTOMER * size + Cells.SPARE + 4 * len(space.land)
        parents, waiting = waiting, []
        for cells in parents:
            space.engine.monitor.check()
            cells, (rows, _, samples, _, indivisible) = search.examine(cells)
            possible = as_matrix(search.least_costs(cells).lists, size)
            new = ~are_within(possible[rows], known.sure)
            found = Sets.at(space, samples.take(new))
            known = _with(known, found)
            unsure = Sets(found.sites, found.sure, possible[rows[new]])
            if depth == Cells.CENTRING_DEPTH:
                known = _with(known, Sets.at(space, _centres(space, unsure, known)))
            unsettled = ~are_within(possible, known.sure)
            last = (indivisible | crowded | (depth >= Cells.MOST_DEPTH))[new] & unsettled[rows[new]]
            left.append(unsure.take(np.flatnonzero(last)))
            unsettled[rows[new][last]] = False
            if unsettled.any():
                waiting += search.split(cells.take(unsettled))
        if not waiting:
            unsure = Sets.join(*left)
            return Sets.join(known, Sets.at(space, _centres(space, unsure, known)), unsure).undominated()
    raise AssertionError("the tree of plots is no deeper than they are many")


def _with(known: Sets, found: Sets) -> Sets:
    return Sets.join(known, found).undominated() if found.sites.size else known


def _centres(space: Space, unsure: Sets, known: Sets) -> Sites:
    """For each set that no known site reaches, the site that comes nearest to it."""
    unsure = unsure.take(np.flatnonzero(~are_within(unsure.possible, known.sure)))
    if unsure.sites.size == 0:
        return unsure.sites
    unsure = unsure.take(undominated(unsure.possible))
    members, counts = unsure.possible.indices.astype(np.intp), np.diff(unsure.possible.indptr).astype(np.intp)
    return space.centred(Lists.packed(members, counts), unsure.sites, PRECISION)
