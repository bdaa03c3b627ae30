"""A plain case asked again with more rules, and the time of that beside its own."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.cases import Case
from benchmarks.cells import Row, number, percent, seconds, times
from benchmarks.isolation import run_alone
from benchmarks.models.references import Keywords, timed
from benchmarks.runner import Runner

Variant = Callable[[Any], Keywords]  # from the plain plan, the keywords that change

PORTS = [
    ("Los Angeles", -118.26, 33.74),
    ("New York", -74.15, 40.68),
    ("Savannah", -81.14, 32.13),
    ("Houston", -95.27, 29.73),
    ("Seattle", -122.35, 47.58),
]
INBOUND_SHARE = 0.3  # of the rate, as full lorries cost less for each unit


def rows(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        plain = {name: value for name, value in vars(case.options).items() if value is not None}
        plain["seed"] = runner.seeds[0]
        first, reference = timed(plain)
        for label, vary in {"plain": None, **VARIANTS[case.name]}.items():
            plan, spent = (first, reference) if vary is None else timed(plain | vary(first))
            yield {
                "Case": case.name,
                "Asked": label,
                "Open": number(len(plan.facilities)),
                "Total": number(plan.total_cost),
                "Proven gap, %": percent(plan.gap),
                "Seconds": seconds(spent),
                "Time ratio": times(spent, reference),
            }


def with_ports(cases: list[Case], runner: Runner) -> Iterator[Row]:
    """Each run has a process of its own, for its peak memory."""
    for case in cases:
        plain = {name: value for name, value in vars(case.options).items() if value is not None}
        ports = {
            "sources": pd.DataFrame(PORTS, columns=["name", "lon", "lat"]),
            "inbound_rate": INBOUND_SHARE * plain["rate"],
        }
        runs = {
            "plain": run_alone("keywords:figures", plain),
            "five ports": run_alone("keywords:figures", plain | ports),
        }
        for label, ((total, gap, spent), megabytes) in runs.items():
            yield {
                "Case": case.name,
                "Asked": label,
                "Total": number(total),
                "Proven gap, %": percent(gap),
                "Seconds": seconds(spent),
                "Time ratio": times(spent, runs["plain"][0][2]),
                "Peak MB": number(megabytes),
            }


def _moves(most: int, has_running_costs: bool) -> Variant:
    """Today's sites are as many as the plain plan has, at customers drawn by their weight."""

    def vary(plain: Any) -> Keywords:
        customers, count = plain.customers, len(plain.facilities)
        demand = plain.allocations["demand"].to_numpy()
        drawn = np.random.default_rng(0).choice(len(demand), count, replace=False, p=demand / demand.sum())
        return {
            "existing": customers.iloc[drawn][["geometry"]],
            "facilities": "auto",
            "total": count,
            "close": (0, most),
            "running_cost": plain.fixed_cost / count * has_running_costs,
        }

    return vary


def _budget(share: float) -> Variant:
    return lambda plain: {"budget": share * plain.fixed_cost}


def _least_load(share: float) -> Variant:
    return lambda plain: {"min_load": share * plain.facilities["demand"].mean()}


def _ports(share: float | None = None) -> Variant:
    """Each supplies at most that share of the demand."""

    def vary(plain: Any) -> Keywords:
        ports = pd.DataFrame(PORTS, columns=["name", "lon", "lat"])
        ports["output"] = (share or 1) * plain.facilities["demand"].sum()
        rate = INBOUND_SHARE * plain.to_dict()["rate"]
        return {"sources": ports, "inbound_rate": rate, "source_capacity": share and "output"}

    return vary


def _with_ports_afterwards(plain: Any) -> Keywords:
    """The plain plan's sites, which pay for their land as a running cost."""
    sites = {"existing": plain.facilities[["geometry", "fixed_cost"]], "running_cost": "fixed_cost"}
    return _ports()(plain) | sites | {"facilities": 0}


VARIANTS: dict[str, dict[str, Variant]] = {
    "us-20": {
        "5 moves": _moves(5, False),
        "5 moves, running costs": _moves(5, True),
        "five ports": _ports(),
        "five ports, each limited to 21%": _ports(0.21),
        "its plain sites, supplied from five ports": _with_ports_afterwards,
    },
    "porto-alegre-10": {"3 moves": _moves(3, False), "3 moves, running costs": _moves(3, True)},
    "boston-auto": {
        "budget of 70% of its land": _budget(0.7),
        "budget of 35% of its land": _budget(0.35),
        "least load of its mean": _least_load(1.0),
        "least load of 1.5 times its mean": _least_load(1.5),
    },
    "boston-8": {
        "budget of 80% of its land": _budget(0.8),
        "least load of 0.8 of its mean": _least_load(0.8),
    },
}
