"""The plan beside the others that a reader would think of: today's sites, and sites chosen for transport."""

from dataclasses import dataclass

from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.money import money, signed
from zfl_geo.study.results.text.reasons import land_blind_choice


@dataclass(frozen=True)
class Bar:
    label: str
    amount: str
    difference: str  # from the plan
    parts: dict[str, float]  # by their classes in page.css, as shares of the longest bar


def comparison(result: Result) -> list[Bar]:
    """Empty where there is nothing to compare with."""
    kinds = ("fixed", "transport", "unserved")
    own = (result.fixed_cost, result.transport_cost, result.unserved_cost)
    plans = {"This plan": dict(zip(kinds, own, strict=True))}
    if result.existing_cost is not None and not result.facilities.columns["existing"].all():
        kind = "transport" if result.options.unserved_cost is None else "whole"  # its parts are not known
        plans["The existing facilities alone"] = {kind: result.existing_cost}
    if blind := result.what_if.land_blind:
        plans[f"As many sites, {land_blind_choice(result)}"] = dict(zip(kinds, blind, strict=True))
    totals = {label: sum(parts.values()) for label, parts in plans.items()}
    longest = max(totals.values()) or 1.0
    bars = [
        Bar(
            label,
            money(result, total),
            signed(result, total - result.total_cost) if row else "",
            {kind: cost / longest for kind, cost in plans[label].items() if cost},
        )
        for row, (label, total) in enumerate(totals.items())
    ]
    return bars if len(bars) > 1 else []
