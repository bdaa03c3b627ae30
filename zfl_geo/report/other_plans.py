"""The sites of other plans, on the map of one."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely

from zfl_geo.report.frame import Frame
from zfl_geo.study.geometry.plane import convert
from zfl_geo.study.results.result import Result
from zfl_geo.study.results.shared_sites import SharedSites, has_twin

SAME_SHARE = 0.001  # of the extent: about a pixel of the whole map


@dataclass(frozen=True)
class OtherPlans:
    plans: list[tuple[str, str, Result]] = field(default_factory=list)  # a letter, a label and the plan
    shared: SharedSites | None = None

    @classmethod
    def beside(cls, result: Result) -> "OtherPlans":
        """A given plan is shown with the best one."""
        return cls([("B", "Best plan found", result.best)] if result.is_given and result.best else [])


def other_plans_data(result: Result, others: OtherPlans, frame: Frame) -> dict[str, Any]:
    """Only the sites that this plan lacks."""

    def sites(plan: Result, rows: list[int]) -> list[dict[str, Any]]:
        if plan.facilities.geometry is None:
            return []
        points = convert(shapely.get_coordinates(plan.facilities.geometry[rows]), plan.crs, result.crs)
        names = plan.facilities.columns["name"][rows].tolist()
        return [
            {"point": point, "name": name}
            for point, name in zip(frame.exact_points(points), names, strict=True)
        ]

    def choices(plan: Result) -> list[int]:
        return np.flatnonzero(~has_twin(plan, result, SAME_SHARE)).tolist()

    return {
        "others": [
            {"letter": letter, "label": label, "sites": sites(plan, choices(plan))}
            for letter, label, plan in others.plans
        ],
        "shared": sites(others.shared.result, others.shared.rows) if others.shared else [],
    }
