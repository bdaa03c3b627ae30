"""The page for market share."""

import pytest

import zfl_geo


@pytest.fixture(scope="module")
def plan(sample_data):
    folder = sample_data / "boston"
    given = {"competitors": folder / "competitors.csv", "candidates": folder / "plots.csv"}
    return zfl_geo.solve(
        folder / "customers.csv", **given, weight="population", objective="share", decay="exp:3", facilities=3
    )


def test_the_competitor_who_loses_most_comes_first_and_is_on_the_map(plan, visit, tmp_path):
    opened = visit(plan.to_html(tmp_path / "plan.html").read_text(encoding="utf-8"))
    loser = plan.competitors.sort_values("lost").iloc[-1]
    assert opened.column("Name", "#competitors")[0] == loser["name"]
    assert opened.column("Lost", "#competitors")[0] == f"{loser['lost']:,.0f}"
    lone = plan.competitors.loc[plan.competitors.geometry.x.idxmax()]
    assert lone["name"] in opened.tooltip_at((lone.geometry.y, lone.geometry.x))


def test_it_fits_a_phone(plan, visit, tmp_path):
    opened = visit(plan.to_html(tmp_path / "plan.html").read_text(encoding="utf-8"), size=(390, 800))
    assert opened.page.evaluate("document.documentElement.scrollWidth") <= 390
