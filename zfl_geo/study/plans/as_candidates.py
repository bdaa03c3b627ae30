"""A study whose candidates are the new sites of given plans, so that each pays as any new facility would."""

from collections.abc import Sequence
from dataclasses import fields, replace

import numpy as np
import shapely

from zfl_geo.arrays import Floats, Ints
from zfl_geo.solver.given import Choice
from zfl_geo.study.ground.given_sites import GivenSites
from zfl_geo.study.inputs.attributes.fields import row_numbers
from zfl_geo.study.inputs.attributes.keys import NO_MATCH
from zfl_geo.study.inputs.capacities import with_default
from zfl_geo.study.inputs.features import Points
from zfl_geo.study.inputs.names import Names
from zfl_geo.study.layer import Layer
from zfl_geo.study.plans.given_plan import GivenPlan
from zfl_geo.study.scene import Scene
from zfl_geo.study.study import Study
from zfl_geo.study.travel.kinds import choose_travel
from zfl_geo.study.wording import Warn, listed


def as_candidates(study: Study, plans: Sequence[GivenPlan], warn: Warn) -> tuple[Study, list[Choice]]:
    """Also gives each plan in that study's terms. They share it, since roads take long to lay out."""
    if all((plan.sites.candidates != NO_MATCH).all() for plan in plans):
        return study, [Choice(plan.kept, plan.sites.candidates, plan.sizes) for plan in plans]

    def joined(name: str) -> np.ndarray:
        return np.concatenate([getattr(plan.sites, name) for plan in plans])

    like, zones, own, land = joined("like_candidates"), joined("like_zones"), study.candidates, study.land

    def terms(of_zones: Floats, of_candidates: Floats | None) -> Floats:
        values = of_zones[zones]
        if of_candidates is not None:
            values[like != NO_MATCH] = of_candidates[like[like != NO_MATCH]]
        return values

    written, matches = joined("written"), joined("candidates")
    rows = np.concatenate([row_numbers(plan.layer)[plan.rows] for plan in plans])
    layer = Layer(listed([plan.layer.name for plan in plans]), shapely.points(written), {}, study.crs, rows)
    sites = GivenSites(
        Points(layer, np.arange(len(rows)), written),
        joined("projected"),
        joined("zones"),
        terms(land.costs, own.costs if own else None),
        terms(with_default(land.capacities, study.options), own.capacities if own else None),
        np.append(own.ids.astype(object) if own else [], np.array([None]))[matches],
    )
    study = replace(study, candidates=sites, names=replace(study.names, candidates=Names(joined("names"))))
    if (handling := study.handling) is not None:
        # Land that the study never builds on may have no cost of handling, and 0 would favour it.
        known = np.concatenate([handling.zones, handling.candidates, handling.existing])
        costs = np.nan_to_num(terms(handling.zones, handling.candidates), nan=np.nan_to_num(known).max())
        study = replace(study, handling=replace(handling, candidates=costs))
    if (pulls := study.attractions) is not None:
        study = replace(study, attractions=replace(pulls, candidates=terms(pulls.zones, pulls.candidates)))
    scene = Scene(**{field.name: getattr(study, field.name) for field in fields(Scene)})
    chosen: list[Ints] = np.split(
        np.arange(len(rows)), np.cumsum([len(plan.rows) for plan in plans[:-1]], dtype=int)
    )
    choices = [Choice(plan.kept, each, plan.sizes) for plan, each in zip(plans, chosen, strict=True)]
    return replace(study, travel=choose_travel(scene, warn)), choices
