"""All open land as a finite list of sets: whom any site reaches is within the `possible` of one of them."""

import numpy as np

from zfl_geo.solver.covering.sets import Reach, Sets
from zfl_geo.solver.model import Model, Pricing, Sites, Space
from zfl_geo.solver.numerics.dominance import are_within, as_matrix, undominated
from zfl_geo.solver.numerics.ragged import Lists

CELLS_PER_CUSTOMER, SPARE_CELLS = 60, 20_000  # in a generation; past that, cells stand as they are
MOST_GENERATIONS = 45
PRECISION = 1e-10
CENTRING_GENERATION = 18  # by then what is left is mostly circles that touch, which no corner would hit


def list_sets(model: Model, most: float = np.inf) -> Sets | None:
    """Of a model whose service and land cost nothing. None where roads would give over `most` pairs."""
    sets, beside = _of_space(model.space, most), model.land.beside()
    return Sets.join(sets, Reach(model.space).of(beside)).greatest() if sets and beside.size else sets


def _of_space(space: Space, most: float) -> Sets | None:
    if (listed := space.turning_sites(most)) is not None:
        sites, sure, possible = listed
        return Sets(sites, *(as_matrix(lists, len(space.customers)) for lists in (sure, possible))).greatest()
    if space.land.discrete:
        return Reach(space).of(space.land.sites_on(np.arange(len(space.land)))).greatest()
    return _by_cells(space) if space.is_continuous else None


def _by_cells(space: Space) -> Sets:
    """Split cells until a known site reaches everyone whom any site in the cell might."""
    size, reach = len(space.customers), Reach(space)
    search = space.cell_search(Pricing(np.ones(size), -0.5, 0.5))
    known = reach.of(space.land.cheapest_sites(1))
    waiting, left = search.everywhere(), []
    for generation in range(MOST_GENERATIONS + len(space.land)):
        crowded = sum(map(len, waiting)) > CELLS_PER_CUSTOMER * size + SPARE_CELLS + 4 * len(space.land)
        parents, waiting = waiting, []
        for cells in parents:
            space.engine.monitor.check()
            cells, (rows, _, samples, _, indivisible) = search.examine(cells)
            possible = as_matrix(search.least_costs(cells).lists, size)
            new = ~are_within(possible[rows], known.sure)
            found = reach.of(samples.take(new))
            known = _with(known, found)
            unsure = Sets(found.sites, found.sure, possible[rows[new]])
            if generation == CENTRING_GENERATION:
                known = _with(known, reach.of(_centres(space, unsure, known)))
            unsettled = ~are_within(possible, known.sure)
            last = (indivisible | crowded | (generation >= MOST_GENERATIONS))[new] & unsettled[rows[new]]
            left.append(unsure.take(np.flatnonzero(last)))
            unsettled[rows[new][last]] = False
            if unsettled.any():
                waiting += search.split(cells.take(unsettled))
        if not waiting:
            unsure = Sets.join(*left)
            return Sets.join(known, reach.of(_centres(space, unsure, known)), unsure).greatest()
    raise AssertionError("the tree of plots is no deeper than they are many")


def _with(known: Sets, found: Sets) -> Sets:
    return Sets.join(known, found).greatest() if found.sites.size else known


def _centres(space: Space, unsure: Sets, known: Sets) -> Sites:
    """For each set that no known site reaches, the site that comes nearest to it."""
    unsure = unsure.take(np.flatnonzero(~are_within(unsure.possible, known.sure)))
    if unsure.sites.size == 0:
        return unsure.sites
    unsure = unsure.take(undominated(unsure.possible))
    lists = Lists.packed(
        unsure.possible.indices.astype(np.intp), np.diff(unsure.possible.indptr).astype(np.intp)
    )
    return space.centred(lists, unsure.sites, PRECISION)
