"""How far a given plan is from the best, in words."""

from zfl_geo.study.objectives.objective import NO_GAP
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.money import money, money_in_period
from zfl_geo.study.wording import counted

NO_LAND = (
    "No land was charged, since existing sites pay for none. To price a plan with its land, use "
    "zfl-geo evaluate --plan FILE."
)


def no_land_note(result: Result) -> str | None:
    return NO_LAND if result.options.only_prices_today and result.is_priced and not result.is_given else None


def against_best(result: Result) -> str:
    best, regret = result.best, result.regret
    if best is None or regret is None:
        return f"There is no best plan to hold it against. {result.why_no_best}"
    new = counted(best.new_count, "new site")
    if abs(regret) <= NO_GAP * abs(best.objective_value):
        distance = f"It {'does as well' if best.finding else 'costs the same'} as the best plan found."
    elif best.finding is None:
        share = (
            f" ({abs(regret / best.total_cost):.1%})"
            if abs(regret) >= 5e-4 * abs(best.total_cost) > 0
            else ""
        )
        distance = (
            f"It costs {money_in_period(result, abs(regret))}{share} {'more' if regret > 0 else 'less'} than "
            f"the best plan found, which has {new} and costs {money(result, best.total_cost)}."
        )
    else:
        gauge = best.finding.gauge
        distance = (
            f"It does {'worse' if regret > 0 else 'better'} by {gauge.write_gain(abs(regret))} than the best "
            f"plan found, which has {new}. {best.finding.headline.removesuffix('.')} in that plan."
        )
    return f"{distance} {_limit(best)}" if result.objective_bound is not None else distance


def _limit(best: Result) -> str:
    assert best.objective_bound is not None
    if best.finding is not None:
        return best.finding.proof
    rounded_down = (
        best.objective_bound // 1 if abs(best.total_cost) >= 10_000 else best.objective_bound * 100 // 1 / 100
    )
    return f"No plan within the rules can cost less than {money(best, rounded_down)}."
