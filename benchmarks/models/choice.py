"""Market share, fading coverage and equity with free siting, and the logit cases beside HiGHS."""

import time
from collections.abc import Iterator

import geopandas
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from benchmarks.cases import Case
from benchmarks.cells import DASH, Row, number, percent, seconds, times
from benchmarks.models.references import Keywords, figure, logit, reference_cases, timed
from benchmarks.runner import Runner

COMPETITORS = 20
COUNTS = (3, 10)
PEER_SECONDS = 40
SAMPLE = slice(4, None, 28)  # of the logit cases: one for each size and beta, with several counts

# The decays suit each case's unit: km in Boston, and minutes in Porto Alegre.
DECAYS = {
    "boston-8": {"share": ("exp:2", "power:2"), "coverage": ("linear:2:8", "exp:3")},
    "porto-alegre-10": {"share": ("exp:4", "power:2"), "coverage": ("linear:3:10", "exp:5")},
}


def free_siting(cases: list[Case], runner: Runner) -> Iterator[Row]:
    for case in cases:
        plain = {name: value for name, value in vars(case.options).items() if value is not None}
        asked: list[Keywords] = [
            {"objective": objective, "decay": decay}
            for objective, decays in DECAYS[case.name].items()
            for decay in decays
        ]
        plain["seed"], rivals = runner.seeds[0], _competitors(plain)
        for keywords in [*asked, {"objective": "equity"}]:
            more = {"competitors": rivals} if keywords["objective"] == "share" else {}
            for count in COUNTS:
                plan, spent = timed(plain | keywords | more | {"facilities": count})
                yield {
                    "Case": case.name.rpartition("-")[0],
                    "Asked": ", ".join(keywords.values()),
                    "Sites": number(count),
                    "Value": number(plan.objective_value, 3 * (keywords["objective"] == "equity")),
                    "Proven gap, %": percent(plan.gap),
                    "Seconds": seconds(spent),
                }


def against_highs(_: list[Case], runner: Runner) -> Iterator[Row]:
    folder, spent = runner.folder / "models" / "logit", []
    for case in [case for case in reference_cases(runner) if case["group"] == "logit"][SAMPLE]:
        if runner.is_chosen(name := f"{case['case']} {case['parameters']}"):
            plan, ours = timed(logit(folder, case) | {"seed": runner.seeds[0]})
            started = time.process_time()
            value, bound = _programme(pd.read_csv(folder / f"{case['case']}.csv"), case)
            spent.append((ours, theirs := time.process_time() - started))
            yield {
                "Case": name,
                "Ours": number(plan.objective_value, 3),
                "Our gap, %": percent(plan.gap),
                "HiGHS": number(value, 3),
                "Its gap, %": percent(1 - value / bound),
                **_times(ours, theirs),
            }
    if spent:
        yield {
            "Case": "All",
            **dict.fromkeys(("Ours", "Our gap, %", "HiGHS", "Its gap, %"), DASH),
            **_times(*np.sum(spent, axis=0)),
        }


def _times(ours: float, theirs: float) -> Row:
    return {"Our seconds": seconds(ours), "Its seconds": seconds(theirs), "Time ratio": times(theirs, ours)}


def _competitors(plain: Keywords) -> geopandas.GeoDataFrame:
    """They stand at customers drawn by their weight."""
    plan, _ = timed(plain | {"facilities": 1, "gap": 0.5})
    demand = plan.allocations["demand"].to_numpy()
    drawn = np.random.default_rng(0).choice(len(demand), COMPETITORS, replace=False, p=demand / demand.sum())
    return plan.customers.iloc[drawn][["geometry"]]


def _programme(table: pd.DataFrame, case: dict[str, str]) -> tuple[float, float]:
    """The plan's value and the bound. The variables are the sites y, each customer's share z for the
    competitor, and its shares x for the sites. With odds v: z + Σx = 1, x ≤ v·z, and x ≤ y·v / (1 + v)."""
    beta, alpha, count = (figure(case, name) or 0 for name in ("beta=", "alpha=", "p="))
    odds = np.exp(beta * (alpha * table[["competitor"]].to_numpy() - table.iloc[:, 3:].to_numpy()))
    (customers, sites), weights, most = odds.shape, table["weight"].to_numpy(), (odds / (1 + odds)).ravel()
    of_customer = sparse.kron(sparse.eye(customers), np.ones((sites, 1)))
    of_site = sparse.kron(np.ones((customers, 1)), sparse.eye(sites))
    rows = sparse.bmat([
        [np.ones((1, sites)), None, None],
        [None, sparse.eye(customers), of_customer.T],
        [None, -sparse.diags(most) @ of_customer, sparse.diags(1 / (1 + odds.ravel()))],
        [-sparse.diags(most) @ of_site, None, sparse.eye(odds.size)],
    ])  # fmt: skip
    highest = np.concatenate([[count], np.ones(customers), np.zeros(2 * odds.size)])
    lowest = np.where(highest > 0, highest, -np.inf)
    costs = np.append(np.zeros(sites + customers), -weights.repeat(sites))
    found = milp(
        costs,
        integrality=np.arange(len(costs)) < sites,
        bounds=Bounds(0, 1),
        constraints=LinearConstraint(rows, lowest, highest),
        options={"time_limit": PEER_SECONDS, "mip_rel_gap": 0.001},
    )
    if found.x is None:
        return np.nan, np.nan
    ours = odds @ found.x[:sites].round()
    return float(weights @ (ours / (1 + ours))), -found.mip_dual_bound
