"""Costs in the user's currency and period."""

from zfl_geo.study.results.result import Result
from zfl_geo.study.wording import format_cost, one_line

PERIOD_OPENINGS = ("per", "a", "an", "each", "every", "over", "in", "for")


def in_currency(result: Result, amount: str) -> str:
    """'$1,200', '1,200 EUR', or the bare amount."""
    currency = one_line(result.options.currency or "")
    return f"{amount} {currency}" if currency[-1:].isalpha() or currency.endswith(".") else currency + amount


def money(result: Result, cost: float) -> str:
    amount = format_cost(abs(cost), result.total_cost)
    return ("-" if cost < 0 and amount.strip("0.") else "") + in_currency(result, amount)


def signed(result: Result, cost: float) -> str:
    text = money(result, cost)
    return text if text.startswith("-") else f"+{text}"


def period_text(result: Result) -> str:
    """'per year', or nothing."""
    period = one_line(result.options.period or "")
    return period if not period or period.split()[0].casefold() in PERIOD_OPENINGS else f"per {period}"


def money_in_period(result: Result, cost: float) -> str:
    return f"{money(result, cost)} {period_text(result)}".strip()
