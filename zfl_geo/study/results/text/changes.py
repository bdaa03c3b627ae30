"""What a plan changes of today's network, in words."""

from zfl_geo.study.objectives.objective import percentage
from zfl_geo.study.results.change import Change
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.money import money
from zfl_geo.study.results.text.people import some
from zfl_geo.study.wording import counted, format_number, listed


def change_headline(change: Change) -> str:
    """'Keep 2 sites, close 1 and open 3'."""
    if not change.closed and not change.opened:
        return "Keep today's sites as they are"
    steps = [
        (verb, count)
        for verb, count in (("keep", change.kept), ("close", change.closed), ("open", change.opened))
        if count
    ]
    (verb, count), *rest = steps
    return listed(
        [f"{verb.capitalize()} {counted(count, 'site')}", *(f"{verb} {count:,}" for verb, count in rest)]
    )


def change_lines(result: Result) -> list[str]:
    """The sites that are kept, closed and opened, by name."""
    if result.closed is None:
        return []
    names, is_old = result.facilities.columns["name"], result.facilities.columns["existing"]
    groups = {"Keep": names[is_old], "Close": result.closed.columns["name"], "Open": names[~is_old]}
    return [f"{verb}: {'; '.join(_first(sites.tolist()))}." for verb, sites in groups.items() if len(sites)]


def customers_sentence(result: Result) -> str | None:
    """How much demand changes facility, and who is worse off."""
    if (change := result.change) is None or result.is_today:
        return None
    total = float(result.customer_weights.sum()) or 1.0

    def length(extra: float) -> str:
        return f"{format_number(float(f'{extra:.3g}'))} {result.unit}"

    sentences = [f"{percentage(change.moved_demand / total)} of the demand changes facility."]
    if change.worse_off_demand:
        sentences.append(
            f"{percentage(change.better_off_demand / total)} has a shorter trip, and "
            f"{percentage(change.worse_off_demand / total)} "
            f"({some(result, change.worse_off_customers, change.worse_off_demand)}) "
            f"a longer one, by {length(change.mean_extra)} on average and {length(change.max_extra)} at most."
        )
    if change.lost_demand:
        sentences.append(f"{percentage(change.lost_demand / total)} is served today and no longer would be.")
    return " ".join(sentences if len(sentences) > 1 else [*sentences, "Nobody is worse off."])


def limits_sentences(result: Result) -> list[str]:
    """Which plans were considered."""
    options = result.options
    limits = [
        (f"build {options.facilities}", options.counts not in (None, (0, 0))),
        (f"close {options.close}", options.closings not in (None, (0, 0))),
        (f"have {options.total} sites in all", options.totals is not None),
        (f"spend at most {money(result, options.budget or 0)} on new sites", options.budget is not None),
    ]
    given = [text.replace("..", " to ") for text, applies in limits if applies]
    sentences = ["The search chose how many to build."] * (options.counts is None and options.totals is None)
    sentences += [f"Only plans that {listed(given)} were considered."] * bool(given)
    which = "new or closable" if options.may_close else "new"
    return sentences + [f"Each {which} facility serves at least {format_number(options.min_load)}."] * bool(
        options.min_load
    )


def _first(names: list[str], most: int = 12) -> list[str]:
    """Names often hold commas, so `listed` would not tell them apart."""
    return names if len(names) <= most else [*names[:most], f"and {len(names) - most:,} more"]
