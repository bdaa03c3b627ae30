"""The plan of someone who chooses sites for transport alone, and then pays for the land under them."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import NoPlanError
from zfl_geo.progress import skip_if_late
from zfl_geo.solver.allocation import Incumbent, loads_of
from zfl_geo.solver.allocation.true_costs import allocate_truly
from zfl_geo.solver.certified.aggregation import first_size, levels_of
from zfl_geo.solver.certified.loop import LagrangianLoop
from zfl_geo.solver.certified.parameters import Smoothing
from zfl_geo.solver.certified.primal import ROUGH, PrimalSearch
from zfl_geo.solver.certified.search import certified
from zfl_geo.solver.heuristics.alternation import alternate
from zfl_geo.solver.heuristics.construction import sample_sites, seed_plan
from zfl_geo.solver.heuristics.interchange import interchange
from zfl_geo.solver.model import Model, Sites
from zfl_geo.solver.runtime.monitor import Interrupted, Monitor
from zfl_geo.solver.settings import Settings

GAP, GAP_UNDER_LIMITS = 0.005, 0.03  # plans are usually far nearer than is proven, and proofs take time
MOST_CUSTOMERS, MOST_PLOTS = 1_000, 100_000  # with more, pricing is slow, and samples take its place
SAMPLES = 3
LEAST_SECONDS = 10.0  # small studies always run their course, and so repeat


class Costs(NamedTuple):
    fixed: float
    transport: float  # the whole cost of service
    unserved: float
    running: float = 0.0  # It keeps and closes what the plan does.
    closing: float = 0.0

    @property
    def total(self) -> float:
        return sum(self)


def land_blind(model: Model, settings: Settings, seconds: float) -> Costs | None:
    """For the model's count and limits, in about half of the `seconds` that its own plan took.

    None where all land costs the same, where a budget makes its cost a limit, or where no such plan is found.
    """
    land = model.land
    if land.budget < np.inf or not np.ptp(land.by_ground(land.costs), axis=0).any():
        return None
    skip_if_late()  # before the work of setting up a second model
    engine, usual = model.engine, model.engine.monitor
    engine.monitor = Monitor(min(max(seconds / 2, LEAST_SECONDS), settings.time_limit or np.inf))
    try:
        sites = _search(model.at_costs(0.0), settings)
    finally:
        engine.monitor = usual
    if sites is None:
        return None
    plan = allocate_truly(model, sites)
    if not plan.feasible:
        return None
    served, fixed = plan.facility >= 0, _least_land_costs(model, sites, loads_of(model, plan)).sum()
    return Costs(float(fixed), plan.service_cost, float(plan.flow_costs[~served].sum()))


def _least_land_costs(model: Model, sites: Sites, loads: Floats) -> Floats:
    """Each site pays for the cheapest size that holds its load, and on a border for the cheaper side."""
    land, (rows, plots) = model.land, model.space.plots_at(sites)
    costs, holds = land.costs[sites.plots], land.capacities[plots] >= loads[rows]
    np.minimum.at(costs, rows[holds], land.costs[plots[holds]])
    return costs


def _search(model: Model, settings: Settings) -> Sites | None:
    """Many customers are aggregated for it, since no proof is wanted."""
    is_limited = model.capacitated or model.space.limited_reach
    is_small = len(model.customers) <= MOST_CUSTOMERS and len(model.land) <= MOST_PLOTS
    model, size = model.simplified(), first_size(model, model.max_count)
    if model.space.may_cluster and not model.single_source and len(model.customers) > 2 * size:
        model = levels_of(model, [size])[0].model
    incumbent = Incumbent(model)
    with suppress(Interrupted, NoPlanError):
        if model.space.may_cluster and not (model.capacitated or is_small):
            _among_samples(model, np.random.default_rng(settings.seed), incumbent)
        if incumbent.plan is None or not incumbent.plan.feasible:
            certified(model, replace(settings, gap=GAP_UNDER_LIMITS if is_limited else GAP), incumbent)
    return None if incumbent.plan is None else incumbent.plan.sites


def _among_samples(model: Model, random: np.random.Generator, incumbent: Incumbent) -> None:
    """Where all land costs the same, sites at customers are a good pool, and pricing would add little."""
    incumbent.offer(plan := seed_plan(model, random))
    loop = LagrangianLoop.starting_from(PrimalSearch(model, plan, random, incumbent.offer))
    for _ in range(SAMPLES):
        loop.scout()
        loop.smoothing *= Smoothing.DECAY
    pool = Sites.join(loop.pool, sample_sites(model, loop.plan, random, MOST_CUSTOMERS)).distinct()
    incumbent.offer(alternate(model, interchange(model, loop.plan.sites, pool), ROUGH))
