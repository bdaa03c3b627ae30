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
    plans = {"This plan": result.cost_parts}
    if result.existing_cost is not None and not result.is_today:
        kind = "transport" if len(result.cost_parts) == 2 else "whole"  # its parts are not known
        plans["Today's sites" if result.change else "The existing facilities alone"] = {
            kind: result.existing_cost
        }
    if result.is_given and result.best is not None and result.finding is None:
        plans["The best plan found"] = result.best.cost_parts
    if blind := result.what_if.land_blind:
        parts = blind._asdict()
        if result.has_chain:  # its cost of service is not known in parts
            parts["whole"] = parts.pop("transport")
        plans[f"As many sites, {land_blind_choice(result)}"] = parts
    totals = {label: sum(parts.values()) for label, parts in plans.items()}
    longest = max(sum(max(cost, 0) for cost in parts.values()) for parts in plans.values()) or 1.0
    bars = [
        Bar(
            label,
            money(result, total),
            signed(result, total - result.total_cost) if row else "",
            {kind: cost / longest for kind, cost in plans[label].items() if cost > 0},
        )
        for row, (label, total) in enumerate(totals.items())
    ]
    return bars if len(bars) > 1 else []
