"""The first screen: the answer, what it costs, and how far it can be trusted."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from zfl_geo.report.coverage import Coverage
from zfl_geo.report.facility_table import facility_hint
from zfl_geo.report.legend import has_land_costs
from zfl_geo.report.number_formats import (
    cost_writer,
    demand_writer,
    distance_writer,
    three_figures_of,
    write_share,
)
from zfl_geo.report.site_lists import SiteList, site_lists
from zfl_geo.study.objectives.objective import NO_GAP
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.against_best import no_land_note
from zfl_geo.study.results.text.changes import change_headline, customers_sentence, limits_sentences
from zfl_geo.study.results.text.money import in_currency, money_in_period, period_text
from zfl_geo.study.results.text.people import everyone
from zfl_geo.study.results.text.reasons import land_blind_saving, land_blind_sentence, saving_sentence
from zfl_geo.study.results.text.size_mix import size_mix, size_terms
from zfl_geo.study.results.text.skipped import skipped_sentence
from zfl_geo.study.results.text.summary import STOP_REASONS, gap_sentence
from zfl_geo.study.results.time_margin import margin_text
from zfl_geo.study.wording import counted, format_number, one_line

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
    title: str
    lead: str
    site_lists: list[SiteList]
    total_label: str
    total: str  # empty where there is no cost to speak of
    is_cost_minor: bool  # it only broke ties
    parts: list[CostPart]
    verdicts: list[Verdict]
    figures: list[tuple[str, str]]
    bands: list[Band]
    basis: str
    table_hint: str


def overview(result: Result) -> Overview:
    result.what_if.work_out()  # or it could not say what the rest of the page lacks
    judges = (_rate, _interruption, _skipped, _saving, _customers, _land_blind, _unserved, _proof, _times)
    titles = [
        one_line(result.options.title or ""),
        result.finding.headline.rstrip(".") if result.finding else "",
    ]
    title, *rest = filter(None, [*titles, _headline(result)])
    remarks = [Verdict(*remark, "plain") for remark in (result.finding.remarks if result.finding else ())]
    total = result.total_cost if result.is_priced else result.fixed_cost
    return Overview(
        eyebrow="A given plan, priced" if result.is_given else "Facility location study",
        title=title,
        lead=" · ".join(filter(None, [*rest[:1], _saving_lead(result), size_mix(result)])),
        site_lists=site_lists(result),
        total_label=f"{'Total' if result.is_priced else 'Fixed'} cost {period_text(result)}",
        total=cost_writer(result)(total) if total or result.is_priced else "",
        is_cost_minor=result.finding is not None,
        parts=_cost_parts(result) if result.is_priced else [],
        verdicts=[*_given(result), *remarks, *filter(None, (judge(result) for judge in judges))],
        figures=_figures(result),
        bands=_bands(result),
        basis=_basis(result),
        table_hint=facility_hint(result),
    )


def _headline(result: Result) -> str:
    if result.change is not None:
        return change_headline(result.change)
    existing = result.facilities.columns["existing"]
    old, new = int(existing.sum()), int(len(existing) - existing.sum())
    customers = everyone(result)
    if not old:
        return f"{counted(new, 'facility')} for {customers}"
    if not new:
        return f"{counted(old, 'existing facility')} for {customers}"
    return f"{counted(new, 'new facility')} and {old:,} existing for {customers}"


def _saving_lead(result: Result) -> str:
    """It stands under the title, so that even a phone's first screen says what the changes save."""
    if result.change is None or result.is_today or result.saving is None:
        return ""
    amount = money_in_period(result, abs(result.saving))
    return f"Saves {amount} against today" if result.saving >= 0 else f"Costs {amount} more than today"


def _cost_parts(result: Result) -> list[CostPart]:
    write, paid = cost_writer(result), sum(max(cost, 0) for cost in result.cost_parts.values())
    return [
        CostPart(f"{kind.capitalize()} cost", kind, write(cost), cost / (paid or 1))
        for kind, cost in result.cost_parts.items()
    ]


def _given(result: Result) -> list[Verdict]:
    if not result.is_given:
        return []
    verdicts = [Verdict("Compared with the best", gap_sentence(result), "plain")]
    if not result.violations:
        return [*verdicts, Verdict("Within the rules", "It keeps every rule of the study.", "good")]
    return [Verdict("It breaks the study's rules", " ".join(result.violations), "warning"), *verdicts]


def _proof(result: Result) -> Verdict | None:
    gap, sentence = result.gap, gap_sentence(result)
    if result.is_given or result.options.only_prices_today:
        return Verdict("No land is charged", note, "plain") if (note := no_land_note(result)) else None
    if gap is None:
        return Verdict("Not proven", sentence, "plain")
    if gap > max(CLOSE_GAP, result.options.gap):
        return Verdict(f"A {'better' if result.finding else 'cheaper'} plan may exist", sentence, "plain")
    title = "Proven close to the best" if gap <= CLOSE_GAP else "Proven as close as was asked"
    is_best = gap <= (NO_GAP if result.finding else 0)
    return Verdict("Proven the best plan" if is_best else title, sentence, _tone(result, True))


def _tone(result: Result, is_good: bool) -> Literal["good", "plain"]:
    """Nothing is praised that may rest on a wrong rate."""
    return "good" if is_good and result.rate_doubt is None else "plain"


def _rate(result: Result) -> Verdict | None:
    if result.rate_doubt is None:
        return None
    return Verdict("Check the transport rate", result.rate_doubt.partition(" The rate is")[0], "warning")


def _land_blind(result: Result) -> Verdict | None:
    saving, sentence = land_blind_saving(result), land_blind_sentence(result)
    if saving is None or sentence is None:
        return None
    return Verdict("Compared with ignoring land cost", sentence, _tone(result, saving > 0))


def _interruption(result: Result) -> Verdict | None:
    if result.stop_reason not in ("time_limit", "cancelled"):
        return None
    return Verdict(
        "Stopped early", f"The search ended because {STOP_REASONS[result.stop_reason]}.", "warning"
    )


def _skipped(result: Result) -> Verdict | None:
    sentence = skipped_sentence(result)
    return None if sentence is None else Verdict("Not on this page", sentence, "warning")


def _saving(result: Result) -> Verdict | None:
    if "existing" not in result.inputs or result.is_today:
        return None
    saves, sentence = result.saving is not None and result.saving > 0, saving_sentence(result)
    return Verdict("Compared with today", sentence, _tone(result, saves)) if sentence else None


def _customers(result: Result) -> Verdict | None:
    sentence = customers_sentence(result)
    return None if sentence is None else Verdict("For the customers", sentence, "plain")


def _unserved(result: Result) -> Verdict | None:
    if not result.unserved_demand or result.finding:
        return None
    demand, write = result.customer_weights.sum(), demand_writer(result)
    customers = counted(int(np.count_nonzero(result.customers.columns["unserved"])), "customer")
    whom = " people" if result.counts_people else f", at {customers}"
    return Verdict(
        f"{write_share(result.unserved_demand / demand)} of demand is unserved",
        f"That is {write(result.unserved_demand)} of {write(demand)}{whom}.",
        "warning",
    )


def _times(result: Result) -> Verdict | None:
    if result.time_margin is None:
        return None
    return Verdict("The times are estimates", margin_text(result.time_margin), "plain")


def _figures(result: Result) -> list[tuple[str, str]]:
    fields, write = result.facilities.columns, distance_writer(result)
    figures = [
        (f"Mean {result.trip_measure}", f"{write(result.mean_distance)} {result.unit}"),
        (f"Longest {result.trip_measure}", f"{write(result.max_distance)} {result.unit}"),
        ("Demand served", demand_writer(result)(fields["demand"].sum())),
    ]
    if result.finding is not None:
        figures = [*result.finding.figures, figures[0]]
    if "capacity" in fields and (limited := fields["capacity"] > 0).any():
        used = fields.get("load", fields["demand"])[limited].sum() / fields["capacity"][limited].sum()
        figures.append(("Capacity used", write_share(used)))
    elif result.finding is None and (demand := result.customer_weights.sum()):
        each = result.total_cost / demand
        figures.append(("Cost per unit of demand", in_currency(result, three_figures_of(each)(each))))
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
    if result.options.max_distance_field is None:  # past the radius, a share would seem to count the unserved
        distances = np.unique(np.minimum(distances, result.options.max_distance or np.inf))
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
    weight = "person" if result.counts_people else weight
    distance = "unit of distance" if result.unit == "units" else result.unit
    route = result.travel.route
    rate = in_currency(result, format_number(options.rate))
    sentences = [f"Transport costs {rate} per {weight} per {distance}, {route}."]
    if not result.is_priced:
        sentences = [f"Trips are measured {route}."]
    if result.sources is not None:
        inbound = in_currency(result, format_number(options.rate_inbound))
        prices = ", and the inbound cost includes the sources' prices" * (options.source_cost is not None)
        sentences.append(f"Between a source and a facility it costs {inbound}{prices}.")
    if result.has_chain:
        sentences.append("Each customer is served where the whole chain is cheapest.")
    if result.candidates is not None:
        sentences.append("New facilities stand only on candidate sites.")
    elif result.zones is not None:
        is_plain = has_land_costs(result) and options.size is None
        sentences += ["Each new facility pays the cost of its zone."] * is_plain
    elif (
        result.crs is not None
        and result.inputs.keys().isdisjoint({"roads", "exclude", "friction", "land_cover"})
        and options.counts != (0, 0)
    ):
        sentences.append("With no zones, a facility may stand anywhere, even on water.")
    sentences += size_terms(result)
    if result.finding is not None:
        sentences += filter(
            None, [result.finding.basis, "Cost only decides between plans that do equally well."]
        )
    sentences += [] if result.is_given else limits_sentences(result)
    if result.crs is None and result.has_map:
        sentences.append("The data has no CRS, so it is drawn on a plain plane.")
    return " ".join([*sentences, *result.travel.notes])
