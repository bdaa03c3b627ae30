"""A result, or a sweep's runs, as `--json` prints them."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

import numpy as np
import shapely

from zfl_geo.arrays import Column
from zfl_geo.solver import Step
from zfl_geo.study.results.layers.table import Table
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import SweepRun, best_runs, open_edge
from zfl_geo.study.results.text.against_best import no_land_note


def summary_json(result: Result) -> dict[str, Any]:
    """Plain values that strict JSON can hold: what is empty or infinite is None."""
    layers = {name: _rows(result.layer(name)) for name in ("facilities", "alternatives")}
    blind = result.what_if.land_blind
    return plan_json(result) | layers | {"land_blind_cost": blind and blind.total}


def plan_json(result: Result) -> dict[str, Any]:
    """What takes no further search, and so suits each run of a sweep."""
    return {
        "title": result.options.title,
        "currency": result.options.currency,
        "period": result.options.period,
        "total_cost": result.total_cost,
        "fixed_cost": result.fixed_cost,
        "transport_cost": result.transport_cost,
        "unserved_cost": result.unserved_cost,
        "running_cost": result.running_cost,
        "closing_cost": result.closing_cost,
        "inbound_cost": result.inbound_cost,
        "handling_cost": result.handling_cost,
        "unserved_demand": result.unserved_demand,
        "existing_cost": result.existing_cost,
        "saving": result.saving,
        "lower_bound": result.lower_bound,
        "objective": result.objective,
        "objective_value": result.objective_value,
        "objective_bound": result.objective_bound,
        "gap": result.gap,
        "mean_distance": result.mean_distance,
        "max_distance": result.max_distance,
        "method": result.options.method,
        "stop_reason": result.stop_reason,
        "skipped": result.skipped,
        "seconds": result.seconds,
        "crs": result.crs and result.crs.name,
        "working_crs": result.working_crs,
        "unit": result.unit,
        **({"roads": result.travel.roads} if result.travel.roads else {}),
        **({"time_bands": _records(result.time_bands.columns)} if result.time_bands else {}),
        **({"time_margin": asdict(result.time_margin)} if result.time_margin else {}),
        "weight": result.options.weight,
        "rate": result.options.rate,
        "inputs": [
            {name: value for name, value in asdict(reading).items() if name != "noun"}
            for reading in result.readings
        ],
        "warnings": result.warnings,
        "notes": list(filter(None, [no_land_note(result)])),
        "violations": result.violations,
        **(
            {"best_value": result.best and result.best.objective_value, "regret": result.regret}
            if result.is_given
            else {}
        ),
        "facilities": _rows(result.facilities),
        "closed": _rows(result.closed),
        "supply": [] if result.supply is None else _records(result.supply.columns),
        **({"competitors": _rows(result.competitors)} if result.competitors else {}),
        **(result.finding.numbers if result.finding else {}),
        **({"change": asdict(result.change)} if result.change else {}),
        "history": [
            {
                "iteration": int(step.iteration),
                "total_cost": _json_value(float(step.total_cost)),
                "lower_bound": None if step.lower_bound is None else _json_value(float(step.lower_bound)),
                **(_objective_json(step) if result.finding else {}),
                "facilities": step.facilities.tolist(),
            }
            for step in result.history
        ],
    }


def sweep_json(runs: Sequence[SweepRun]) -> dict[str, Any]:
    edges = {id(run): open_edge(run, runs) for run in best_runs(runs)}
    return {
        "runs": [
            {
                "count": run.count,
                run.axis.column: run.step,
                "rate": run.rate,
                "best": id(run) in edges,
                "failure": run.failure,
            }
            | {"edge": edges.get(id(run))}
            | (plan_json(run.result) if run.result else {"total_cost": None, "facilities": []})
            for run in runs
        ]
    }


def _objective_json(step: Step) -> dict[str, float | None]:
    return {"objective_value": step.objective_value, "objective_bound": step.objective_bound}


def _rows(sites: Table | None) -> list[dict[str, Any]]:
    if sites is None:
        return []
    nowhere = np.full((len(sites.columns["name"]), 2), np.nan)
    x, y = (nowhere if sites.geometry is None else shapely.get_coordinates(sites.geometry)).T
    return _records(sites.columns | {"x": x, "y": y})


def _records(columns: dict[str, Column]) -> list[dict[str, Any]]:
    rows = zip(*(column.tolist() for column in columns.values()), strict=True)
    return [dict(zip(columns, map(_json_value, row), strict=True)) for row in rows]


def _json_value(value: Any) -> Any:
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if value is None or isinstance(value, str | int) else str(value)
