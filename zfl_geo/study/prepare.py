"""Layers and options, checked and made ready: all that does not depend on rate or count."""

from dataclasses import replace

import numpy as np

from zfl_geo.errors import InputError, NoPlanError
from zfl_geo.options import Options
from zfl_geo.progress import phase
from zfl_geo.study.competition import measure_competition
from zfl_geo.study.geometry.projection import choose_plane
from zfl_geo.study.ground.given_sites import project_points, read_candidates, read_existing
from zfl_geo.study.ground.handling import read_handling
from zfl_geo.study.ground.market import read_attractions, read_competitors
from zfl_geo.study.ground.open_land import survey_land
from zfl_geo.study.ground.sources import read_sources
from zfl_geo.study.ground.terrain.window import read_terrain
from zfl_geo.study.inputs.capacities import check_capacity_field, check_capacity_scale
from zfl_geo.study.inputs.closing import read_closing_terms
from zfl_geo.study.inputs.combinations import check_combinations
from zfl_geo.study.inputs.customers import read_customers
from zfl_geo.study.inputs.features import read_points, read_polygons
from zfl_geo.study.inputs.matrix.matching import match_matrix
from zfl_geo.study.inputs.names import read_names
from zfl_geo.study.inputs.placement.georeference import check_swap_against_zones, layers_of, locate
from zfl_geo.study.inputs.roads.lines import read_roads
from zfl_geo.study.inputs.zones import check_not_points, read_zones
from zfl_geo.study.layer import CrsFactory, Inputs
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.scene import Scene
from zfl_geo.study.study import Study
from zfl_geo.study.travel.kinds import choose_travel
from zfl_geo.study.wording import Warn, counted, once_each


@phase("Checking the layers")
def prepare(inputs: Inputs, options: Options, make_crs: CrsFactory, on_warning: Warn | None = None) -> Study:
    warnings: list[str] = []
    warn = once_each(warnings, on_warning)
    check_combinations(inputs, options)
    objective_of(options).check()
    if (inputs.friction or inputs.land_cover) and options.unit == "km":
        warn("Trips over terrain are times, so the rate and any radius are in minutes, not km. See --unit.")
        options = replace(options, unit="min")
    if options.gap >= 1:
        warn("--gap 1 means 100%, so any plan is close enough. For 1%, give --gap 0.01.")
    if inputs.zones is not None:
        check_not_points(inputs.zones)
    for _, layer in layers_of(inputs):
        for message in layer.warnings:
            warn(message)
    if inputs.matrix is not None:
        inputs, options = match_matrix(inputs, options, warn)
    located = locate(inputs, options, make_crs, warn)
    inputs = located.inputs
    check_capacity_field(inputs, options, warn)
    names = read_names(inputs, options, warn)

    customers = read_customers(inputs.customers, options, warn, bool(inputs.sources or options.handling))
    options = replace(options, weight=customers.weight_field, customer_id=customers.id_field)
    check_capacity_scale(customers.demand, options, warn)
    zoning = None
    if inputs.zones is not None:
        zoning = read_zones(inputs.zones, options, warn, objective_of(options).needs_prices)
        options = replace(options, cost=zoning.cost_field, zone_id=zoning.id_field)
        check_swap_against_zones(customers.points, zoning.polygons, options, warn)
    exclusions = [read_polygons(layer, options.skip_invalid, warn) for layer in inputs.exclude]

    plane = choose_plane(located.customers, located.everything, inputs.customers.crs, options, make_crs)
    projected = project_points(customers.points, plane, warn)
    sources = read_sources(inputs.sources, plane, options, warn) if inputs.sources else None
    roads = read_roads(inputs.roads, options, warn) if inputs.roads else None
    terrain = read_terrain(inputs, customers, roads, plane, options, warn)
    reachable = projected if sources is None else np.vstack([projected, sources.projected])
    if zoning is None or options.outside_cost is not None:  # then open land goes as far as trips do
        if terrain is not None:
            reachable = np.vstack([reachable, terrain.xy])
        elif roads is not None:
            reachable = np.vstack([reachable, plane.project(roads.vertices, roads.layer.crs)])
    land = survey_land(zoning, exclusions, reachable, plane, options, warn)
    existing = read_existing(inputs.existing, land, plane, options, warn) if inputs.existing else None
    candidates = read_candidates(inputs.candidates, land, plane, options, warn) if inputs.candidates else None
    start = None
    if inputs.start is not None:
        start = project_points(read_points(inputs.start, options.skip_invalid, warn), plane, warn)
        if options.counts not in (None, (len(start), len(start))):
            raise InputError(
                f"{inputs.start.name} has {counted(len(start), 'point')} to start from, "
                f"but --facilities is {options.facilities}. Make them agree."
            )
        options = replace(options, facilities=len(start))
    closing = read_closing_terms(existing.points, options, warn) if existing else None
    competitors = read_competitors(inputs.competitors, plane, options, warn) if inputs.competitors else None
    scene = Scene(
        inputs,
        options,
        plane,
        customers,
        projected,
        land,
        existing,
        candidates,
        start,
        roads,
        closing=closing,
        sources=sources,
        handling=read_handling(land, existing, candidates, options, warn),
        terrain=terrain,
        competitors=competitors,
        attractions=read_attractions(competitors, land, existing, candidates, options, warn)
        if competitors
        else None,
    )
    if (reason := scene.why_nothing_can_be_built) and options.facilities != 0:
        if options.counts is not None and options.counts[0] > 0:
            raise NoPlanError(reason)
        warn(f"{reason} Nothing new can be built.")
    travel = choose_travel(scene, warn)
    competition = measure_competition(scene, travel, warn)
    return Study(**vars(scene), travel=travel, names=names, warnings=warnings, competition=competition)
