"""The cases of `FOLDER/models/optima.csv`, each posed as a user would pose it."""

import csv
import re
import time
import warnings
from collections.abc import Callable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.cases import Case
from benchmarks.cells import Row, number, percent, seconds
from benchmarks.runner import Runner

Keywords = dict[str, Any]

FREE = "sited freely"
ROUNDING = 1e-6  # The reference values have few decimals, and another program's geodesics.


def timed(keywords: Keywords) -> tuple[Any, float]:
    """The plan, and the processor seconds of the whole call."""
    from zfl_geo import ZflWarning, solve

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ZflWarning)
        started = time.process_time()
        return solve(**keywords), time.process_time() - started


def reference_cases(runner: Runner) -> list[dict[str, str]]:
    table = runner.folder / "models" / "optima.csv"
    return list(csv.DictReader(table.read_text().splitlines())) if table.exists() else []


def rows(_: list[Case], runner: Runner) -> Iterator[Row]:
    """One for each kind of case."""
    folder, cases = runner.folder / "models", reference_cases(runner)
    # With no candidates, a plan may only be cheaper.
    cases += [case | {"case": FREE, "status": "feasible"} for case in cases if case["group"] == "us_cities"]
    for kind, alike in groupby(sorted(cases, key=_kind), _kind):
        chosen = (case for case in alike if runner.is_chosen(_name(case)))
        posed = ((case, POSERS.get(case["group"], _unposed)(folder / case["group"], case)) for case in chosen)
        runs = [_run(case, keywords, runner) for case, keywords in posed if keywords]
        if runs:
            worse, gaps, times = np.array(runs).T
            yield {
                "Cases": kind,
                "Number": number(len(runs)),
                "Worst, %": percent(worse.max()),
                "Widest gap, %": percent(gaps.max()),
                "Median seconds": seconds(float(np.median(times))),
                "Most seconds": seconds(times.max()),
            }


def _kind(case: dict[str, str]) -> str:
    detail = {"capacitated": case["parameters"], "sanfrancisco": case["case"]}.get(case["group"])
    detail = FREE if case["case"] == FREE else detail
    return f"{case['group']}: {detail}" if detail else case["group"]


def _name(case: dict[str, str]) -> str:
    return f"{case['group']} {case['case']} {case['parameters']}"


def _run(case: dict[str, str], keywords: Keywords, runner: Runner) -> tuple[float, float, float]:
    """How much worse than the reference the plan is, its gap, and its time."""
    (plan, spent), value = timed(keywords | {"seed": runner.seeds[0]}), float(case["value"])
    sign = -1 if plan.objective in ("coverage", "share") else 1
    worse, beyond = (sign * (each / value - 1) for each in (plan.objective_value, plan.objective_bound))
    if beyond > ROUNDING or (worse < -ROUNDING and case["status"] == "optimal"):
        runner.faults.append(f"{_name(case)}: {plan.objective_value}, with a bound of {plan.objective_bound}")
    return worse, plan.gap, spent


def _unposed(folder: Path, case: dict[str, str]) -> None:
    return None


def figure(case: dict[str, str], before: str) -> float | None:
    found = re.search(rf"\b{before}([\d.]+)", case["parameters"])
    return None if found is None else float(found[1])


def _capacitated(folder: Path, case: dict[str, str]) -> Keywords:
    """The table has the whole cost of each customer, so each weighs 1 and its demand is its load."""
    sites = pd.read_csv(folder / f"{case['case']}.csv")
    return {
        "customers": pd.read_csv(folder / "demand.csv").assign(weight=1),
        "load": "demand",
        "candidates": sites[["site", "cost", "capacity"]],
        "matrix": sites.drop(columns=["cost", "capacity"]),
        "customer_id": "customer",
        "candidate_id": "site",
        "candidate_cost": "cost",
        "capacity_field": "capacity",
        "single_source": case["parameters"] == "single source",
    }


def _san_francisco(folder: Path, case: dict[str, str]) -> Keywords | None:
    sites = pd.read_csv(folder / "sites.csv")
    keywords = {
        "customers": folder / "tracts.csv",
        "candidates": sites,
        "matrix": folder / "matrix.csv",
        "weight": "population",
        "customer_id": "tract",
        "candidate_id": "site",
    }
    if radius := figure(case, "radius="):
        keywords |= {"objective": "coverage", "max_distance": radius, "unit": "m"}
    if budget := figure(case, "budget="):
        return keywords | {"budget": budget, "candidate_cost": "cost"}
    old, new, count = sites[sites.existing == 1], sites[sites.existing == 0], int(figure(case, "p=") or 0)
    if case["case"] == "gradual cover":
        decay = "exp:2000" if "exp" in case["parameters"] else "linear:1000:5000"
        return keywords | {"objective": "coverage", "decay": decay, "unit": "m", "facilities": count}
    if case["case"] == "huff":
        market = {"competitors": old, "competitor_id": "site", "candidates": new}
        return (
            keywords | market | {"objective": "share", "decay": "power:2", "unit": "m", "facilities": count}
        )
    if (moves := figure(case, "at most ")) is None:
        return None
    changes = {"total": len(old), "close": (0, int(moves))}
    return keywords | changes | {"existing": old, "existing_id": "site", "candidates": new}


def logit(folder: Path, case: dict[str, str]) -> Keywords:
    table = pd.read_csv(folder / f"{case['case']}.csv")
    table["competitor"] *= figure(case, "alpha=")
    return {
        "customers": table[["customer", "weight"]],
        "candidates": pd.DataFrame({"site": table.columns[3:]}),
        "competitors": pd.DataFrame({"site": ["competitor"]}),
        "matrix": table.drop(columns="weight"),
        "customer_id": "customer",
        "candidate_id": "site",
        "competitor_id": "site",
        "objective": "share",
        "decay": f"exp:{1 / (figure(case, 'beta=') or 1)}",
        "facilities": int(figure(case, "p=") or 0),
    }


def _nerd(folder: Path, case: dict[str, str]) -> Keywords:
    return {
        "customers": folder / "customers.csv",
        "candidates": folder / "depots.csv",
        "sources": folder / "plants.csv",
        "matrix": folder / "outbound.csv",
        "inbound_matrix": folder / "inbound.csv",
        "candidate_cost": "cost",
        "capacity_field": "capacity",
        "handling": "unit_cost",
        "source_cost": "unit_cost",
    }


def _us_cities(folder: Path, case: dict[str, str]) -> Keywords:
    keywords: Keywords = {
        "customers": folder / "customers.csv",
        "candidates": None if case["case"] == FREE else folder / "candidates.csv",
        "facilities": int(figure(case, "p=") or 0),
        "min_load": figure(case, "at least "),
    }
    if rate := figure(case, "inbound_rate="):
        where = "name=Port of Los Angeles" if "Los Angeles" in case["parameters"] else None
        keywords |= {"sources": folder / "sources.csv", "sources_where": where, "inbound_rate": rate}
    return keywords


POSERS: dict[str, Callable[[Path, dict[str, str]], Keywords | None]] = {
    "capacitated": _capacitated,
    "logit": logit,
    "nerd": _nerd,
    "sanfrancisco": _san_francisco,
    "us_cities": _us_cities,
}
