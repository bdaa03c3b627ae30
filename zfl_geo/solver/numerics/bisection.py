"""Bisection with three answers: a trial may succeed, be proven to fail, or stay in doubt."""

WORTH_TRYING = 0.2  # of the whole gap


def next_interval(
    proven: float, doubts: list[float], achieved: float, finest: float
) -> tuple[float, float] | None:
    """Where to try next: above the doubts for a better plan, then below them for a better proof."""
    doubts = [doubt for doubt in doubts if proven < doubt < achieved]
    least = max(finest, WORTH_TRYING * (achieved - proven))
    for low, high in ((max(doubts, default=proven), achieved), (proven, min(doubts, default=proven))):
        if high - low > least:
            return low, high
    return None
