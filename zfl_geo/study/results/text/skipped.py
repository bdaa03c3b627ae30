"""What a time limit or a cancel left undone, in words."""

from collections.abc import Sequence

from zfl_geo.study.results.result import Result
from zfl_geo.study.results.sweep_runs import SweepRun
from zfl_geo.study.wording import listed

EXTRAS = {
    "existing_cost": "the comparison with the existing facilities alone",
    "savings": "each facility's saving",
    "alternatives": "the runner-ups",
    "leeway": "the leeway",
    "land_blind_cost": "the comparison with ignoring land cost",
}


def skipped_sentence(result: Result) -> str | None:
    """Of the extras that have been asked for so far."""
    extras = result.what_if.extras
    if not extras.skipped:
        return None
    names = listed([text for name, text in EXTRAS.items() if name in extras.skipped])
    if extras.is_cancelled:
        return f"Skipped, as the run was stopped: {names}."
    return f"Skipped for lack of time: {names}. A longer --time-limit, or none, leaves time for more."


def skipped_in_sweep(runs: Sequence[SweepRun]) -> list[str]:
    counts: dict[str, set[float]] = {}
    for run in runs:
        if run.result is not None and (sentence := skipped_sentence(run.result)):
            counts.setdefault(sentence, set()).add(run.step)
    return [f"With {listed(sorted(numbers))} new: {sentence}" for sentence, numbers in counts.items()]
