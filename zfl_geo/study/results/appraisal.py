"""A given plan's result, held against the best plan of its study."""

from dataclasses import replace

from zfl_geo.study.results.assemble import with_run_table
from zfl_geo.study.results.layers import backdrop
from zfl_geo.study.results.readings import readings_of
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.text.against_best import against_best
from zfl_geo.study.study import Study

ROUNDING = 1e-9  # of two sums of the same terms


def appraised(result: Result, study: Study, best: Result | None, failure: str | None) -> Result:
    """`study` has its own candidates, if any, where the result was made with the plan's sites for those."""
    sites, names = study.candidates, study.names.candidates
    result = replace(
        result,
        best=best,
        why_no_best=failure,
        candidates=backdrop.candidates_table(sites, names, study.plane.wgs84) if sites else None,
        readings=[reading for reading in readings_of(study) if reading.role in result.inputs],
    )
    if best is not None:
        result = replace(_with_bound(result, best), stop_reason=best.stop_reason, seconds=best.seconds)
    if result.finding is not None:
        result = replace(result, finding=replace(result.finding, proof=against_best(result)))
    return with_run_table(result)


def _with_bound(result: Result, best: Result) -> Result:
    """The bound holds for plans within the rules. One that passes it is outside them, and gets none."""
    value, bound = result.objective_value, best.objective_bound
    if bound is None:
        return result
    size = max(abs(value), abs(bound)) or 1.0
    gap = (bound - value if result.is_maximised else value - bound) / size
    if gap < -ROUNDING:
        warning = (
            f"The plan does better than is proven possible, by {-gap:.2g} of its value. A site may stand "
            "where the search may not build, such as away from a road, or a trip may pass the radius by a "
            "hair. If not, this is a bug: please report it."
        )
        return replace(result, warnings=result.warnings + [warning] * (not result.violations))
    bound = bound if gap >= 0 else value
    return replace(
        result, objective_bound=bound, lower_bound=None if result.finding else bound, gap=max(gap, 0.0)
    )
