"""The most demand that our sites win from competitors, by Huff's model."""

import math
from dataclasses import replace

import numpy as np
from scipy.special import logsumexp

from zfl_geo import solver
from zfl_geo.arrays import Column, Floats
from zfl_geo.errors import InputError
from zfl_geo.solver.model.decay import PowerDecay
from zfl_geo.solver.share.market import NO_PULL, divided
from zfl_geo.study.competition import competitors_pulls, pulls_at
from zfl_geo.study.inputs.decay import decay_text
from zfl_geo.study.objectives.coverage import demand_gauge, require_demand
from zfl_geo.study.objectives.fading import NEARLY_ALL, NEARLY_NONE, WithDecay, mean_beyond_doorsteps
from zfl_geo.study.objectives.objective import Finding, Measured, Score, percentage
from zfl_geo.study.study import Study
from zfl_geo.study.travel.travel import Trips
from zfl_geo.study.wording import format_number, listed

MOST_ITEMISED = 50  # new facilities that get a field of their own among the competitors'
NAMED = 3  # competitors in a sentence


class Share(WithDecay):
    def check(self) -> None:
        if self.options.decay is None:
            raise InputError("--objective share needs to know how pull falls with distance. Give a --decay.")
        super().check()

    def pose(self, study: Study, problem: solver.Problem) -> solver.Problem:
        require_demand(study)
        is_any_free = problem.zones is None or not problem.zones.costs.all()
        if problem.counts.new[1] == np.inf and problem.candidates is None and is_any_free:
            raise InputError(
                "Under --objective share one more site always wins more, and some land costs nothing, so "
                "--budget sets no limit. Give a number with --facilities or --total too."
            )
        objective = solver.Share(self.decay(study), _rivals(study), study.travel.encoding.scale)
        return replace(problem, penalties=study.customers.demand, objective=objective)

    def value(self, study: Study, plan: Measured) -> float:
        return math.fsum(
            study.customers.demand * divided(self._pulls(study, plan), _rivals(study)).sum(axis=0)
        )

    def finding(self, study: Study, score: Score) -> Finding:
        plan, demand, gauge = score.plan, study.customers.demand, demand_gauge(study, "Market share")
        pulls, today, rivals = self._pulls(study, plan), self._pulls_today(study, plan), _rivals(study)
        shares, was = divided(pulls, rivals), divided(today, rivals).sum(axis=0)
        # What we gain at a customer is credited to the new sites, in proportion to what each wins there.
        is_new, ours = ~plan.positions.existing, shares.sum(axis=0)
        wins = shares[is_new] * demand
        gained = wins * _ratio(np.maximum(ours - was, 0.0), shares[is_new].sum(axis=0))
        taken = gained * (rivals > -np.inf)
        parts = {"from_own": wins - gained, "from_comp": taken, "from_none": gained - taken}
        totals = {name: np.maximum(part.sum(axis=1), 0.0) for name, part in parts.items()}
        first_choices = shares.argmax(axis=0)[ours > 0] if len(shares) else np.empty(0, int)
        facilities: dict[str, Column] = {
            "n_cust": np.bincount(first_choices, minlength=len(shares)),
            "attraction": plan.solution.attractions,
            **{name: np.append(np.full((~is_new).sum(), np.nan), each) for name, each in totals.items()},
        }
        competitors = self._competitors(study, plan, (today, pulls), taken)
        before, total = float(demand @ was), float(demand.sum())
        figures = [("Won before", before)] * (study.existing is not None and not plan.is_today)
        return Finding(
            f"The market share is {percentage(score.value / total)}.",
            self.proof(study, score, gauge, "win"),
            _change(score, before, total) if study.existing else None,
            [
                (label, f"{format_number(won)} ({percentage(won / total)})")
                for label, won in [*figures, ("Won", score.value), ("Not won", max(total - score.value, 0.0))]
            ],
            gauge,
            before if study.existing else None,
            remarks=[("Where it comes from", _origins(totals, competitors))] if plan.new else [],
            basis="Customers divide their demand among all sites by their pull. A site's pull "
            f"{decay_text(self.decay(study), study.travel.account.unit)}.",
            warnings=self._doubt(study, plan),
            columns={
                "facilities": facilities,
                "customers": {"share": ours} | ({"was_share": was} if study.existing else {}),
                "competitors": competitors,
            },
        )

    def _pulls(self, study: Study, plan: Measured) -> Floats:
        """(facilities, customers), as logarithms."""
        lengths = np.full((len(plan.positions.points), len(study.projected)), np.inf)
        lengths[plan.trips.facility, plan.trips.customer] = plan.distance
        return self.decay(study).logs(lengths) + np.log(plan.solution.attractions)[:, None]

    def _pulls_today(self, study: Study, plan: Measured) -> Floats:
        points, size = study.travel.encoding.existing, len(study.projected)
        if study.existing is None or points is None or study.attractions is None:
            return np.empty((0, size))
        trips = Trips(*np.indices((size, len(points))).reshape(2, -1))
        lengths = study.travel.measure(plan.positions.at(points, study.travel), trips).reshape(size, -1).T
        return pulls_at(study, self.decay(study), lengths, study.attractions.existing[:, None])

    def _competitors(
        self, study: Study, plan: Measured, ours: tuple[Floats, Floats], taken: Floats
    ) -> dict[str, Column]:
        """`ours` are our pulls today and in the plan, `taken` each new site's takings at each customer."""
        assert study.competitors is not None and study.attractions is not None
        rivals, demand = np.maximum(_rivals(study), NO_PULL), study.customers.demand
        theirs = [demand * np.exp(rivals - logsumexp(np.vstack([each, rivals]), axis=0)) for each in ours]
        amounts = np.vstack([*theirs, taken[:MOST_ITEMISED]])
        pulls = competitors_pulls(study, study.travel)
        before, after, *by_site = np.transpose([amounts @ np.exp(each - rivals) for each in pulls])
        ids, first = study.competitors.ids, len(plan.solution.kept) + 1
        return {
            "comp_id": ids,
            "name": study.names.competitors.or_ids(study.competitors.points.source, ids, "Competitor"),
            "attraction": study.attractions.competitors,
            "was_demand": before,
            "demand": after,
            "lost": before - after,
            **{f"to_{number}": column for number, column in enumerate(by_site, first)},
        }

    def _doubt(self, study: Study, plan: Measured) -> list[str]:
        """Only the ratios of pulls matter, so a power is never too steep for its unit."""
        assert study.competition is not None and study.competitors is not None
        decay, nearest = self.decay(study), study.competition.nearest.copy()
        np.minimum.at(nearest, plan.trips.customer, plan.distance)
        sites = len(plan.positions.points) + len(study.competitors.ids)
        left = mean_beyond_doorsteps(study.customers.demand, decay(nearest), sites)
        is_wide = left > NEARLY_ALL and plan.demand @ decay(plan.distance) > NEARLY_ALL * plan.covered
        return self.doubt(study, bool(is_wide), left < NEARLY_NONE and not isinstance(decay, PowerDecay))


def _rivals(study: Study) -> Floats:
    assert study.competition is not None
    return study.competition.pulls


def _ratio(top: Floats, bottom: Floats) -> Floats:
    return np.divide(top, bottom, out=np.zeros(len(top)), where=bottom > 0)


def _change(score: Score, before: float, total: float) -> str | None:
    if score.plan.is_today:
        return None
    verb, gain = "adds" if score.value >= before else "loses", format_number(abs(score.value - before))
    return f"The existing facilities alone win {percentage(before / total)}, so the plan {verb} {gain}."


def _origins(totals: dict[str, Floats], competitors: dict[str, Column]) -> str:
    labels = {
        "from_comp": "competitors",
        "from_own": "our own sites",
        "from_none": "customers whom no site reached",
    }
    whole = sum(float(each.sum()) for each in totals.values())
    if whole == 0:
        return "The new sites win nothing."
    parts = [
        f"{percentage(totals[name].sum() / whole)} from {label}"
        for name, label in labels.items()
        if totals[name].sum() > 1e-9 * whole
    ]
    lost, names = competitors["lost"], competitors["name"]
    losers = [
        f"{names[row]} ({format_number(lost[row])})"
        for row in np.argsort(-lost, kind="stable")[:NAMED]
        if lost[row] > 0
    ]
    wins = "site wins" if len(totals["from_own"]) == 1 else "sites win"
    return (
        f"The new {wins} {format_number(whole)}: {listed(parts)}."
        + f" Most is lost by {listed(losers)}." * bool(losers)
    )
