"""The first screen: the answer, what it costs, and how far it can be trusted."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from zfl_geo.report.coverage import Coverage
from zfl_geo.report.number_formats import (
    cost_writer,
    demand_writer,
    distance_writer,
    three_figures_of,
    write_share,
)
from zfl_geo.study.results.reasons import saving_sentence
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.summary import STOP_REASONS, gap_sentence
from zfl_geo.study.wording import counted, format_number

CLOSE_GAP = 0.01  # a plan proven within this is as good as its data, and may be called near the best


@dataclass(frozen=True)
class CostPart:
    label: str
    style: str  # a class of page.css
    amount: str
    share: float


@dataclass(frozen=True)
class Verdict:
    title: str
    text: str
    tone: Literal["good", "plain", "warning"]


@dataclass(frozen=True)
class Band:
    """The demand that is served from within a round distance."""

    label: str
    share: float


@dataclass(frozen=True)
class Overview:
    eyebrow: str
    headline: str
    total: str
    parts: list[CostPart]
    verdicts: list[Verdict]
    figures: list[tuple[str, str]]
    bands: list[Band]
    basis: str


def overview(result: Result) -> Overview:
    verdicts = list(filter(None, (judge(result) for judge in (_proof, _interruption, _saving, _unserved))))
    return Overview(
        eyebrow="Facility location study",
        headline=_headline(result),
        total=cost_writer(result)(result.total_cost),
        parts=_cost_parts(result),
        verdicts=verdicts,
        figures=_figures(result),
        bands=_bands(result) if len(verdicts) <= 2 else [],  # the first screen has no room for both
        basis=_basis(result),
    )


def _headline(result: Result) -> str:
    existing = result.facilities.columns["existing"]
    old, new = int(existing.sum()), int(len(existing) - existing.sum())
    customers = counted(len(result.customer_weights), "customer")
    if not old:
        return f"{counted(new, 'facility')} for {customers}"
    if not new:
        return f"{counted(old, 'existing facility')} for {customers}"
    return f"{counted(new, 'new facility')} and {old:,} existing for {customers}"


def _cost_parts(result: Result) -> list[CostPart]:
    costs = {"fixed": result.fixed_cost, "transport": result.transport_cost}
    if result.options.unserved_cost is not None:
        costs["unserved"] = result.unserved_cost
    write = cost_writer(result)
    return [
        CostPart(f"{kind.capitalize()} cost", kind, write(cost), cost / (result.total_cost or 1))
        for kind, cost in costs.items()
    ]


def _proof(result: Result) -> Verdict | None:
    if result.options.counts == (0, 0):
        return None  # a given plan was priced, and no other was considered
    if result.gap is None:
        return Verdict("Not proven", gap_sentence(result), "plain")
    if result.gap > CLOSE_GAP:
        return Verdict("A cheaper plan may exist", gap_sentence(result), "plain")
    title = "Proven the best plan" if result.gap == 0 else "Proven close to the best"
    return Verdict(title, gap_sentence(result), "good")


def _interruption(result: Result) -> Verdict | None:
    if result.stop_reason not in ("time_limit", "cancelled"):
        return None
    return Verdict(
        "Stopped early", f"The search ended because {STOP_REASONS[result.stop_reason]}.", "warning"
    )


def _saving(result: Result) -> Verdict | None:
    existing = result.facilities.columns["existing"]
    if existing.all() or not existing.any():
        return None
    saves = result.saving is not None and result.saving > 0
    return Verdict("Compared with today", saving_sentence(result), "good" if saves else "plain")


def _unserved(result: Result) -> Verdict | None:
    if not result.unserved_demand:
        return None
    demand, write = result.customer_weights.sum(), demand_writer(result)
    customers = counted(int(np.count_nonzero(result.customers.columns["unserved"])), "customer")
    return Verdict(
        f"{write_share(result.unserved_demand / demand)} of demand is unserved",
        f"That is {write(result.unserved_demand)} of {write(demand)}, at {customers}.",
        "warning",
    )


def _figures(result: Result) -> list[tuple[str, str]]:
    fields, write = result.facilities.columns, distance_writer(result)
    figures = [
        ("Mean distance", f"{write(result.mean_distance)} {result.unit}"),
        ("Longest distance", f"{write(result.max_distance)} {result.unit}"),
        ("Demand served", demand_writer(result)(fields["demand"].sum())),
    ]
    if "capacity" in fields and (limited := fields["capacity"] > 0).any():
        used = fields["demand"][limited].sum() / fields["capacity"][limited].sum()
        figures.append(("Capacity used", write_share(used)))
    elif demand := result.customer_weights.sum():
        each = result.total_cost / demand
        figures.append(("Cost per unit of demand", three_figures_of(each)(each)))
    return figures


def _bands(result: Result) -> list[Band]:
    """Four round distances, the last just past the one that takes in nearly all the served demand."""
    coverage = Coverage(result)
    if coverage.is_empty:
        return []
    served = coverage.share_within(np.array([result.max_distance]))[0]
    far = coverage.distance_for(0.97 * served) or result.max_distance
    ladder = np.outer(10.0 ** (np.floor(np.log10(far)) + np.arange(-1, 2)), (1, 2, 5)).ravel()
    distances = ladder[: np.searchsorted(ladder, far) + 1][-4:]
    return [
        Band(
            f"{format_number(distance)} {result.unit.removesuffix('s') if distance == 1 else result.unit}",
            share,
        )
        for distance, share in zip(distances.tolist(), coverage.share_within(distances).tolist(), strict=True)
    ]


def _basis(result: Result) -> str:
    """The model in a sentence or three, for readers who did not set the options."""
    options = result.options
    weight = "customer" if options.weight is None else f"unit of {options.weight}"
    distance = "unit of distance" if result.unit == "units" else result.unit
    route = result.travel.route
    sentences = [f"Transport costs {format_number(options.rate)} per {weight} per {distance}, {route}."]
    if "candidates" in result.inputs:
        sentences.append("New facilities stand only on candidate sites.")
    elif result.zones is not None:
        sentences.append("Each new facility pays the cost of its zone.")
    if options.counts is None:
        sentences.append("The search chose how many to build.")
    elif options.counts != (0, 0):
        allowed = str(options.facilities).replace("..", " to ")
        sentences.append(f"Only plans that build {allowed} were considered.")
    if result.crs is None and result.has_map:
        sentences.append("The data has no CRS, so it is drawn on a plain plane.")
    return " ".join([*sentences, *result.travel.notes])
