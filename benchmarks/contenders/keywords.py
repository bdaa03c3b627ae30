"""A call of the public function, for a process of its own."""

from benchmarks.models.references import Keywords, timed


def figures(keywords: Keywords) -> tuple[float, float, float]:
    """The total, the gap and the seconds."""
    plan, spent = timed(keywords)
    return plan.total_cost, plan.gap, spent
