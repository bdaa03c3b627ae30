"""The report of one plan."""

from typing import Any

from zfl_geo.progress import phase
from zfl_geo.report import assets, record
from zfl_geo.report.comparison import comparison
from zfl_geo.report.facility_table import badges, facility_columns, side_tables
from zfl_geo.report.folium_map import embed_map
from zfl_geo.report.other_plans import OtherPlans
from zfl_geo.report.overview import overview
from zfl_geo.report.places import where_else
from zfl_geo.report.plan_charts import plan_charts
from zfl_geo.report.roster import roster
from zfl_geo.study.results.result import Result


@phase("Making the report")
def render_html(result: Result, tiles: str | None = None) -> str:
    """The whole page. `tiles` is a provider's name or a URL, and switches the basemap on."""
    summary = overview(result)
    return assets.render(
        "plan.html",
        title=summary.title,
        overview=summary,
        **plan_parts(result, tiles),
        facilities_title="Facilities",
        is_given=result.is_given,
        bars=comparison(result),
        where_else=where_else(result),
        charts=plan_charts(result),
        warnings=result.warnings,
        record={
            "Inputs": record.input_entries(result),
            "Options": record.option_entries(result),
            "Run": [*record.search_entries(result), *record.version_entries(result)],
        },
    )


def plan_parts(result: Result, tiles: str | None, others: OtherPlans | None = None) -> dict[str, Any]:
    """What every page shows of a plan: its map, or the roster in its place, and its tables."""
    return {
        "map": embed_map(result, tiles, others),
        "roster": [] if result.has_map else roster(result),
        "badges": badges(result),
        "facility_order": result.new_first,
        "facility_columns": facility_columns(result),
        "side_tables": side_tables(result),
    }


def notebook_html(result: Result) -> str:
    """The page in a frame, for a notebook's cell."""
    return assets.render("notebook.html", page=render_html(result))
