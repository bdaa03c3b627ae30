"""Market share, fading coverage and equity as users ask for them, on cases that can be worked by hand."""

import numpy as np
import pytest
import shapely

from tests.study.making import WGS84, geodesic_km, layer, run, warned, xy
from zfl_geo.errors import InputError

CUSTOMERS = layer([(0, 0), (10, 0), (20, 0)], weight=[100, 200, 300])
RIVALS = layer([(1, 0), (16, 0)], name="rivals", area=[1.0, 4.0])
PLOTS = layer([(4, 0), (12, 0), (22, 0)], name="plots", area=[1.0, 3.0, 1.0], price=[1, 5, 2])
SHARE = {"objective": "share", "competitors": RIVALS, "decay": "power:2"}
FADING = {"objective": "coverage", "decay": "linear:2:12"}
WEIGHTS = np.array([100, 200, 300])


def pulls(places, attractions=1):
    return np.reshape(attractions, (-1, 1)) / np.subtract.outer(places, [0, 10, 20]) ** 2.0


def takings(places, attractions=1):
    return pulls(places, attractions) / pulls(places, attractions).sum(axis=0) @ WEIGHTS


def test_each_site_wins_by_its_pull_and_the_losses_add_up():
    today = layer([(7, 0)], area=[2.0])
    result = run(CUSTOMERS, **SHARE, candidates=PLOTS, existing=today, attraction="area")
    plans = [takings([1, 16, 7, place], [1, 4, 2, area]) for place, area in ((4, 1), (12, 3), (22, 1))]
    after, before = max(plans, key=lambda won: won[2:].sum()), takings([1, 16, 7], [1, 4, 2])
    ours, theirs = result.facilities.columns, result.competitors.columns
    assert result.objective_value == pytest.approx(after[2:].sum())
    assert ours["demand"] == pytest.approx(after[2:])
    assert theirs["was_demand"] == pytest.approx(before[:2])
    assert theirs["demand"] == pytest.approx(after[:2])
    assert theirs["to_2"] == pytest.approx(before[:2] - after[:2])
    assert ours["from_own"][1] == pytest.approx(before[2] - after[2])
    assert ours["from_comp"][1] == pytest.approx(theirs["lost"].sum())
    assert result.customers.columns["share"] @ WEIGHTS == pytest.approx(result.objective_value)
    assert result.customers.columns["was_share"] @ WEIGHTS == pytest.approx(before[2])


def test_a_budget_buys_the_best_set_of_plots():
    result = run(CUSTOMERS, **SHARE, candidates=PLOTS, candidate_cost="price", budget=5, facilities="auto")
    assert sorted(xy(result.facilities)[:, 0]) == [4, 22]
    assert result.objective_value == pytest.approx(takings([1, 16, 4, 22])[2:].sum())


def test_the_site_that_wins_least_closes():
    result = run(CUSTOMERS, **SHARE, existing=PLOTS, facilities=0, close=1)
    assert xy(result.closed)[:, 0].tolist() == [4]
    assert result.objective_value == pytest.approx(takings([1, 16, 12, 22])[2:].sum())


def test_a_radius_holds_for_competitors_too():
    result = run(CUSTOMERS, **SHARE, candidates=PLOTS, max_distance=3)
    assert result.objective_value == pytest.approx(300)
    assert result.facilities.columns["from_none"] == pytest.approx([300])


def test_a_share_on_the_globe_is_by_geodesics_and_off_excluded_land():
    random = np.random.default_rng(0)
    places, rivals, lake = (
        random.uniform(8, 12, (30, 2)),
        random.uniform(8, 12, (3, 2)),
        shapely.box(9, 9, 11, 11),
    )
    given = {"competitors": layer(rivals, WGS84), "exclude": [layer([lake], WGS84)]}
    result = run(layer(places, WGS84), **given, objective="share", decay="exp:80", facilities=2, gap=0.05)
    ours, theirs = (
        sum(np.exp(-geodesic_km(site, places) / 80) for site in sites)
        for sites in (xy(result.facilities), rivals)
    )
    assert result.objective_value == pytest.approx((ours / (ours + theirs)).sum(), rel=1e-6)
    assert not shapely.contains_xy(lake.buffer(-1e-3), *xy(result.facilities).T).any()


def test_fading_demand_counts_in_part():
    result = run(CUSTOMERS, **FADING)
    assert xy(result.facilities)[0] == pytest.approx([18, 0], abs=0.05)
    assert result.objective_value == pytest.approx(300 + 200 * 0.4, rel=1e-3)
    assert result.customers.columns["share"] == pytest.approx([0, 0.4, 1], abs=0.005)


@pytest.mark.parametrize(("aversion", "place"), [(1e-4, 0), (1000, 5)])
def test_equity_goes_from_the_median_to_the_centre(aversion, place):
    result = run(layer([(0, 0), (10, 0)], weight=[9, 1]), objective="equity", aversion=aversion, gap=1e-4)
    assert xy(result.facilities)[0] == pytest.approx([place, 0], abs=0.05)


def test_the_unit_does_not_change_a_fair_plan():
    places = layer(np.random.default_rng(1).uniform(0, 1, (20, 2)), WGS84)
    km, miles = (run(places, objective="equity", unit=unit) for unit in ("km", "mi"))
    assert km.objective_value == pytest.approx(miles.objective_value * 1.609344, rel=1e-3)


@pytest.mark.parametrize(
    ("options", "whom"),
    [
        (FADING | {"decay": "exp:5000"}, "nearly everyone"),
        (FADING | {"decay": "exp:0.005"}, "nearly no one"),
        (SHARE | {"decay": "exp:5000"}, "nearly everyone"),
        (SHARE | {"decay": "linear:0:0.5"}, "nearly no one"),
        (SHARE, None),
        (FADING, None),
    ],
)
def test_a_decay_in_the_wrong_unit_is_doubted(options, whom):
    result = run(layer([(x, 3) for x in range(20)]), **options, candidates=PLOTS)
    assert warned(result, f"leaves {whom}") if whom else not warned(result, "--decay")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (SHARE | {"capacity": 500}, "--capacity"),
        (FADING | {"capacity": 500}, "--capacity"),
        (SHARE | {"handling": 2}, "--handling"),
        ({"objective": "equity", "sources": RIVALS}, "--sources"),
        ({"objective": "equity", "unserved_cost": 5}, "--unserved-cost"),
        (SHARE | {"decay": None}, "--decay"),
        (SHARE | {"competitors": None}, "--competitors"),
        (SHARE | {"facilities": "auto"}, "--facilities"),
        (SHARE | {"attraction": "size"}, "size"),
        (FADING | {"competitors": RIVALS}, "--competitors"),
        (FADING | {"aversion": 2}, "--aversion"),
        ({"decay": "exp:2"}, "--decay"),
        *(
            (FADING | {"decay": text}, "linear:A:B")
            for text in ("exp", "exp:0", "linear:5:2", "power:nan", "2")
        ),
    ],
)
def test_what_cannot_be_honoured_is_refused_by_name(options, words):
    with pytest.raises(InputError, match=words):
        run(CUSTOMERS, **options)
