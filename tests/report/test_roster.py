import pandas as pd
import pytest

import zfl_geo


def test_with_no_coordinates_the_page_lists_who_is_served_from_where(visit):
    shops = pd.DataFrame({"id": ["Quay", "<b>Hill</b>", "Park"], "weight": [1, 2, 5]})
    plan = zfl_geo.solve(
        shops, matrix=pd.DataFrame([[1, 2, 4], [5, 3, 1]], ["N", "S"], [*shops.id]), facilities=2
    )
    report = visit(plan.to_html())
    assert report.page.locator(".roster li strong").all_inner_texts() == ["S", "62.5%", "N", "37.5%"]
    assert report.page.locator(".served span").all_inner_texts() == ["Park", "<b>Hill</b>", "Quay"]
    assert sorted(report.column("Name")) == ["N", "S"] and not report.page.locator(".map").count()
    with pytest.raises(zfl_geo.InputError, match="no map"):
        plan.explore()


def test_a_list_that_is_cut_short_says_so(monkeypatch):
    shops = pd.DataFrame({"id": ["Quay", "Hill"]})
    plan = zfl_geo.solve(shops, matrix=pd.DataFrame([[1, 9], [9, 1]], ["N", "S"], [*shops.id]), facilities=2)
    assert "busiest" not in plan.to_html()
    monkeypatch.setattr("zfl_geo.report.roster.MOST_FACILITIES", 1)
    assert "These are the 1 busiest" in plan.to_html()
