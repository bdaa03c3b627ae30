"""A prepared study as the solver's problem and settings."""

from typing import Any, Literal, cast

import numpy as np

from zfl_geo.errors import InputError, NoPlanError
from zfl_geo.solver import Closing, Places, Problem, Settings, Sources, Zones
from zfl_geo.study.ground.open_land import OUTSIDE
from zfl_geo.study.inputs.capacities import is_capacitated, limits_loads, with_default
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.objectives.objective import is_count_unlimited
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import REACH_ROUNDING

# Moving facilities off borders adds a trace to the total, which should not take it past the target gap.
GAP_MARGIN = 0.98


def make_problem(study: Study) -> Problem:
    options, demand, encoding = study.options, study.customers.demand, study.travel.encoding
    if study.has_chain and options.rate == 0:
        raise InputError("With --sources or --handling, --rate must be above 0. It may be very small.")
    fewest, most = options.counts or (0, None)
    if study.existing is None and options.unserved_cost is None and most != 0:
        fewest = max(fewest, 1)
    if (reason := study.why_nothing_can_be_built) is None:
        zones, candidates = _zones(study), _places(study, "candidates")
    elif fewest == 0:
        zones, candidates, most = None, None, 0
    else:
        raise NoPlanError(reason)
    if candidates is not None and most is not None:
        most = max(fewest, min(most, len(candidates.points)))
    radii = study.customers.radii
    problem = Problem(
        customers=encoding.customers,
        weights=options.rate * demand / encoding.scale,
        min_count=fewest,
        max_count=most,
        distance=encoding.distance,
        zones=zones,
        candidates=candidates,
        existing=_places(study, "existing"),
        reach=radii * REACH_ROUNDING * encoding.scale if np.isfinite(radii).any() else None,
        penalties=None if options.unserved_cost is None else options.unserved_cost * demand,
        demands=study.customers.loads if limits_loads(options) else None,
        capacity=options.capacity if zones is None and candidates is None and not options.size else None,
        unit_cost=_handling_anywhere(study),
        attraction=options.new_attraction or 1.0,
        sizes=options.size,
        single_source=options.single_source and limits_loads(options),
        closing=_closing(study),
        total=options.totals,
        budget=options.budget,
        min_load=options.min_load,
        sources=_sources(study),
    )
    if options.budget is not None and is_count_unlimited(problem):
        raise InputError(
            "--budget limits the fixed costs, but here facilities cost nothing. Give a cost with --zones, "
            "--candidate-cost or --outside-cost, or as the BUILD of a --size."
        )
    return objective_of(study.options).pose(study, problem)


def make_settings(study: Study, compiled: bool) -> Settings:
    options = study.options
    return Settings(
        method=cast(Any, options.method),
        gap=options.gap * GAP_MARGIN,
        time_limit=options.time_limit,
        seed=options.seed,
        relocate=cast(Any, options.relocate),
        restarts=options.restarts,
        start=study.travel.encoding.start,
        compiled=compiled,
    )


def solver_weight(study: Study) -> float:
    """Of one unit of demand, where there is a chain. A unit's cost over this is a solver's distance."""
    return study.options.rate / float(np.max(study.travel.encoding.scale))


def _handling_anywhere(study: Study) -> float:
    if study.handling is None or not study.land.is_unbounded:
        return 0.0
    return float(np.nan_to_num(study.handling.zones[OUTSIDE])) / solver_weight(study)


def _sources(study: Study) -> Sources | None:
    sources, points, options = study.sources, study.travel.encoding.sources, study.options
    if sources is None or points is None:
        return None
    weight = solver_weight(study)
    return Sources(
        points, sources.prices / weight, sources.capacities * weight, options.rate_inbound / options.rate
    )


def _closing(study: Study) -> Closing | None:
    if study.closing is None or not study.options.may_close:
        return None
    fewest, most = study.options.closings or (0, len(study.closing.costs))
    return Closing(study.closing.allowed, study.closing.costs, fewest, most)


def _zones(study: Study) -> Zones | None:
    land, options = study.land, study.options
    if study.candidates is not None or land.is_unbounded or options.facilities == 0:
        return None
    pieces = land.open
    capacities = with_default(land.capacities[pieces], options) if is_capacitated(options) else None
    handling = None if study.handling is None else study.handling.zones[pieces] / solver_weight(study)
    attractions = None if study.attractions is None else study.attractions.zones[pieces]
    return Zones(land.pieces[pieces], land.costs[pieces], capacities, handling, attractions)


def _places(study: Study, role: Literal["existing", "candidates"]) -> Places | None:
    sites, points = getattr(study, role), getattr(study.travel.encoding, role)
    if sites is None or points is None:
        return None
    handling = None if study.handling is None else getattr(study.handling, role) / solver_weight(study)
    capacities = sites.capacities if is_capacitated(study.options) else None
    return Places(points, sites.costs, capacities, handling, getattr(study.attractions, role, None))
