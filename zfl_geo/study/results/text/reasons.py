"""Why the plan is worth having, and what to do if a site is taken, in words."""

import math
from collections import Counter

from zfl_geo.study.inputs.attributes.keys import key_text
from zfl_geo.study.objectives.objective import NO_PLAN_BEFORE
from zfl_geo.study.results.layers.table import Table
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.money import money, money_in_period, signed
from zfl_geo.study.wording import format_cost

NEGLIGIBLE = 0.0005  # of a total: less shows as 0.0%
UNDER_CAPACITY = (
    "Under capacities, runner-ups and leeway are found with the facility's customers kept, "
    "so other sites may do as well."
)


def saving_sentence(result: Result) -> str:
    if result.finding is not None:
        return result.finding.change or ""
    if "existing_cost" in result.skipped:
        return ""
    if result.existing_cost is None or result.saving is None:
        return NO_PLAN_BEFORE
    today = "today's sites" if result.change else "the existing facilities alone"
    alone = f"{today} ({money(result, result.existing_cost)})"
    if result.saving < 0:
        return f"Costs {money_in_period(result, -result.saving)} more than {alone}."
    share = result.saving / result.existing_cost if result.existing_cost else 0
    return f"Saves {money_in_period(result, result.saving)} ({share:.1%}) over {alone}."


def land_blind_saving(result: Result) -> float | None:
    """How much less the plan costs than as many sites chosen for transport alone."""
    blind = result.what_if.land_blind
    return None if blind is None else blind.total - result.total_cost


def land_blind_choice(result: Result) -> str:
    """The other plan's sites are chosen at the largest size, so a saving over it is not the land's alone."""
    sizes = " or to the cost of each size" if len(result.options.size or ()) > 1 else ""
    return f"chosen with no regard to land cost{sizes}"


def land_blind_sentence(result: Result) -> str | None:
    if (saving := land_blind_saving(result)) is None:
        return None
    total = result.total_cost + saving
    others = f"as many sites {land_blind_choice(result)} ({money(result, total)})"
    if abs(saving) <= NEGLIGIBLE * total:
        return f"Costs about the same as it would with {others}."
    if saving < 0:
        return f"Costs {money_in_period(result, -saving)} more than {others}."
    return f"Saves {money_in_period(result, saving)} ({saving / total:.1%}) over {others}."


def saving_text(result: Result, saving: float) -> str:
    """One facility's, for a table. Empty where it is not known."""
    if not math.isfinite(saving):
        return "" if math.isnan(saving) else "essential"
    text = format_cost(saving, result.total_cost)
    return text if text.strip("-0.") else text.lstrip("-")


def extra_text(result: Result, extra: float) -> str:
    """What a runner-up would add. Empty where that rests on a rate that nobody gave."""
    return signed(result, extra) if result.is_priced else ""


def runner_up_heading(result: Result) -> str:
    if not result.is_priced:
        return "If a site is taken, others that do as well"
    which = "the next best" if result.finding is None else "others that do as well,"
    return f"If a site is taken, {which} and what each would add to the total cost"


def runner_up_names(result: Result, alternatives: Table) -> list[str]:
    """Zones often share a name, such as their town's. Those are told apart by their ids."""
    fields, own = alternatives.columns, result.facilities.columns["name"]
    keys = list(zip(fields["fac_id"].tolist(), fields["name"].tolist(), strict=True))
    uses = Counter([*keys, *enumerate(own.tolist(), 1)])
    noun, ids = ("site", fields["site_id"]) if "site_id" in fields else ("zone", fields["zone_id"])
    return [
        f"{key[1]} ({noun} {key_text(place)})" if uses[key] > 1 and place is not None else key[1]
        for key, place in zip(keys, ids.tolist(), strict=True)
    ]
