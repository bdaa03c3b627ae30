"""The map report: one HTML page that needs no network. Everything here returns text or a Folium map."""

from zfl_geo.report.compare_page import render_comparison_html
from zfl_geo.report.folium_map import build_map
from zfl_geo.report.plan_page import notebook_html, render_html
from zfl_geo.report.sweep_page import render_sweep_html
from zfl_geo.report.tiles import check_tiles

__all__ = [
    "build_map",
    "check_tiles",
    "notebook_html",
    "render_comparison_html",
    "render_html",
    "render_sweep_html",
]
