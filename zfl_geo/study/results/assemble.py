"""A solution as a Result: totals, tables and history in the user's CRS and units."""

import json
import math
import platform
from dataclasses import asdict, replace
from functools import partial

import numpy as np
import scipy
import shapely

from zfl_geo.arrays import Column
from zfl_geo.file_options import MATRICES
from zfl_geo.progress import Extras, phase
from zfl_geo.solver import Settings
from zfl_geo.solver.solution import Solution, Step
from zfl_geo.study.counting import why_nothing_is_built
from zfl_geo.study.formulate import make_problem
from zfl_geo.study.geometry.plane import convert
from zfl_geo.study.inputs.placement.georeference import layers_of
from zfl_geo.study.objectives.by_name import objective_of
from zfl_geo.study.objectives.objective import Measured, Score
from zfl_geo.study.results.change import compare_with_today
from zfl_geo.study.results.check import check_plan
from zfl_geo.study.results.facilities.added import added_demand
from zfl_geo.study.results.facilities.numbering import in_order
from zfl_geo.study.results.facilities.positions import position_facilities, require_shown
from zfl_geo.study.results.layers import backdrop, plan_tables
from zfl_geo.study.results.layers.supply import measure_supply, sources_table, supply_table
from zfl_geo.study.results.layers.table import DeferredTable, Table
from zfl_geo.study.results.layers.time_bands import time_bands_table
from zfl_geo.study.results.placeless import without_stand_ins
from zfl_geo.study.results.rate_doubt import rate_doubt
from zfl_geo.study.results.readings import readings_of
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.time_margin import time_margin
from zfl_geo.study.results.what_if import WhatIf
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import Positions
from zfl_geo.version import __version__

FORMAT_VERSION = 1  # of the output layers; raise it when a field changes its name or meaning


@phase("Checking the plan")
def assemble(
    study: Study, settings: Settings, solution: Solution, today: Solution | None, extras: Extras
) -> Result:
    """Every total is measured anew, to the facilities as they are written, and the plan is checked.

    `today` is the plan of the existing facilities alone.
    """
    is_given = study.inputs.plan is not None
    solution = solution if is_given else in_order(study, solution)
    positions = position_facilities(study, solution)
    require_shown(study, positions)
    flows = plan_tables.measure_flows(study, solution, positions)
    supply = measure_supply(
        study, solution, positions, flows.by_facility(flows.demand, len(positions.points))
    )
    running, fixed = map(math.fsum, np.split(solution.fixed_costs, [len(solution.kept)]))
    transport = float(flows.cost.sum())
    unserved_demand = float(flows.unserved @ study.customers.demand)
    unserved_cost = unserved_demand * (study.options.unserved_cost or 0.0)
    total = fixed + transport + supply.total + unserved_cost + running + solution.closing_cost
    closed = 0 if study.existing is None else len(study.existing.costs) - len(solution.kept)
    plan = Measured(
        int((~positions.existing).sum()),
        math.fsum(flows.demand),
        total,
        closed,
        solution,
        positions,
        flows.trips,
        flows.demand,
        flows.distance,
    )
    violations = check_plan(study, solution, positions, flows, supply, plan)
    facilities = plan_tables.facilities_table(study, solution, positions, flows, supply)
    doubts = study.travel.doubts(positions, flows.trips, flows.demand)
    if doubts.voids_bound:
        solution = _unproven(solution)
    objective = objective_of(study.options)
    before = None if today is None else objective.before(today, solution)
    score = Score(plan, objective.value(study, plan), objective.searched(solution)[1], before)
    finding = objective.finding(study, score)
    if finding is not None and "existing_cost" in extras.skipped:
        finding = replace(finding, change=None)
    found = finding.columns if finding else {}
    facilities = Table(
        facilities.geometry,
        facilities.columns | found.get("facilities", {}) | added_demand(study, solution, today),
    )
    inputs: dict[str, list[str]] = {}
    read_with: dict[str, str] = {}
    for role, layer in layers_of(study.inputs):
        read_with |= layer.read_with
        inputs.setdefault(role, []).append(layer.name)
    for role in MATRICES:
        if table := getattr(study.inputs, role):
            read_with |= table.read_with
            inputs[role] = [table.name]
    options, matrix = study.options, study.inputs.matrix
    if matrix and matrix.gave_sites:  # the record of a run must repeat it
        del inputs["candidates"]
        options = replace(options, candidate_id=None)
    zoning, wgs84 = study.land.zoning, study.plane.wgs84
    doubt = None if is_given else rate_doubt(study, solution)
    barred = why_nothing_is_built(study, make_problem(study)) if plan.new == 0 and not is_given else None
    compared = compare_with_today(study, solution, flows, today) if options.may_close or closed else None
    more = (compared.customer_columns if compared else {}) | found.get("customers", {})
    drawn = flows.largest() if study.competitors else flows  # or every route would lie on another

    times = study.travel.times(positions)

    result = Result(
        facilities=facilities,
        allocations=DeferredTable(partial(plan_tables.allocations_table, study, positions, flows)),
        customers=DeferredTable(partial(plan_tables.customers_table, study, flows, supply, more)),
        service_areas=DeferredTable(
            partial(plan_tables.service_areas_table, study, positions, flows, facilities)
        ),
        run=Table(None, {}),
        what_if=WhatIf(
            study, settings, replace(solution, facilities=positions.points), facilities, total, extras
        ),
        customer_weights=study.customers.demand,
        zones=DeferredTable(partial(backdrop.zones_table, zoning, study.names.zones, wgs84))
        if zoning
        else None,
        excluded=backdrop.excluded_land(study.land.exclusions, wgs84),
        candidates=DeferredTable(
            partial(backdrop.candidates_table, study.candidates, study.names.candidates, wgs84)
        )
        if study.candidates
        else None,
        crs=study.crs,
        wgs84=wgs84,
        land=study.land,
        to_lonlat=partial(convert, source=study.crs, target=wgs84) if study.crs else None,
        travel=study.travel.account,
        total_cost=total,
        fixed_cost=fixed,
        transport_cost=transport,
        unserved_cost=unserved_cost,
        running_cost=running,
        closing_cost=solution.closing_cost,
        inbound_cost=float(supply.inbound.sum()),
        handling_cost=float(supply.handling.sum()),
        unserved_demand=unserved_demand,
        existing_cost=None if finding else before,
        lower_bound=solution.lower_bound,
        objective_value=score.value,
        objective_bound=score.bound,
        gap=score.gap,
        finding=finding,
        stop_reason=solution.stop_reason,
        seconds=solution.seconds,
        history=_history(study, solution, positions),
        assign=partial(_nearest, study, solution.history),
        draw_roads=partial(study.travel.drawing, positions, drawn.trips, drawn.demand),
        options=options,
        inputs=inputs,
        readings=[reading for reading in readings_of(study) if reading.role in inputs],
        read_with=read_with,
        warnings=[
            *study.warnings,
            *doubts.warnings,
            *(finding.warnings if finding else ()),
            *filter(None, [barred, doubt]),
        ],
        rate_doubt=doubt,
        violations=violations,
        time_margin=time_margin(study, flows),
        closed=compared and compared.closed,
        change=compared and compared.change,
        supply=supply_table(study, positions, supply),
        sources=sources_table(study, supply),
        times=times,
        time_bands=time_bands_table(study, times) if times else None,
        competitors=plan_tables.competitors_table(study, found.get("competitors")),
        working_crs=None if matrix else study.plane.name,
    )
    return with_run_table(without_stand_ins(result, study.inputs))


def with_run_table(result: Result) -> Result:
    return replace(result, run=_run_table(result))


def _unproven(solution: Solution) -> Solution:
    history = [replace(step, lower_bound=None, objective_bound=None) for step in solution.history]
    reason = "converged" if solution.stop_reason == "gap" else solution.stop_reason
    return replace(solution, lower_bound=None, objective_bound=None, stop_reason=reason, history=history)


def _history(study: Study, solution: Solution, positions: Positions) -> list[Step]:
    """A site that the plan kept is where the plan has it, and so not on the border where it was found."""
    steps = solution.history
    points = study.plane.unproject(
        np.vstack([np.empty((0, 2)), *(study.travel.in_plane(step.facilities) for step in steps)]), study.crs
    )
    written = dict(zip(map(tuple, solution.facilities.tolist()), positions.written, strict=True))
    found = (tuple(site) for step in steps for site in step.facilities.tolist())
    points = np.array([written.get(site, xy) for site, xy in zip(found, points, strict=True)]).reshape(-1, 2)
    ends = np.cumsum([len(step.facilities) for step in steps], dtype=int)
    return [replace(step, facilities=xy) for step, xy in zip(steps, np.split(points, ends), strict=False)]


def _nearest(study: Study, history: list[Step], step: int) -> Column:
    facilities = history[step].facilities
    return study.travel.nearest(facilities) if len(facilities) else np.full(len(study.customers.demand), -1)


def _run_table(result: Result) -> Table:
    versions = {
        "python": platform.python_version(),
        **{library.__name__: library.__version__ for library in (np, scipy, shapely)},
    }
    numbers = {
        "total_cost": result.total_cost,
        "fixed_cost": result.fixed_cost,
        "trans_cost": result.transport_cost,
        "unsrv_cost": result.unserved_cost,
        "unsrv_dem": result.unserved_demand,
        "exist_cost": result.existing_cost,
        "bound": result.lower_bound,
        "gap": result.gap,
        "seconds": result.seconds,
        "obj_value": result.objective_value,
        "obj_bound": result.objective_bound,
        "run_cost": result.running_cost,
        "close_cost": result.closing_cost,
        "inb_cost": result.inbound_cost,
        "hand_cost": result.handling_cost,
    }
    texts = {
        "method": result.options.method,
        "stop": result.stop_reason,
        "unit": result.unit,
        "crs": result.crs and result.crs.name,
        "work_crs": result.working_crs,
        "options": json.dumps(asdict(result.options) | result.read_with, ensure_ascii=False),
        "inputs": json.dumps(result.inputs, ensure_ascii=False),
        "warnings": "\n".join(result.warnings),
        "title": result.options.title,
        "currency": result.options.currency,
        "period": result.options.period,
        "version": __version__,
        "libraries": json.dumps(versions),
        "objective": result.objective,
    }
    if result.is_given:
        numbers["regret"], texts["violations"] = result.regret, "\n".join(result.violations)
    columns: dict[str, Column] = {name: np.array([value], dtype=float) for name, value in numbers.items()}
    columns |= {name: np.array([value], dtype=object) for name, value in texts.items()}
    return Table(None, columns | {"format": np.array([FORMAT_VERSION])})
