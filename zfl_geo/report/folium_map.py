"""The plan as a Folium map."""

from dataclasses import dataclass
from typing import Any

import folium
from branca.element import Element
from markupsafe import Markup

from zfl_geo.errors import InputError
from zfl_geo.report import assets
from zfl_geo.report.frame import Frame
from zfl_geo.report.map_data import map_data
from zfl_geo.report.other_plans import OtherPlans
from zfl_geo.study.results.result import Result


class Verbatim(Element):
    """Finished text. Folium's own elements are read as Jinja again, which would run a user's `{{7*7}}`."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class PlanLayers(Element):
    """Draws a plan on its parent map."""

    def __init__(self, data: dict[str, Any]) -> None:
        super().__init__()
        self.data = data

    def render(self, **kwargs: Any) -> str:
        assert self._parent is not None
        script = assets.render("map_script.js", map_name=self._parent.get_name(), data=self.data)
        self.get_root().script.add_child(Verbatim(script), name=self.get_name())  # type: ignore[attr-defined]
        return script


class PlanMap(folium.Map):
    """A map that carries Leaflet inside it, and so needs no network until something is added to it."""

    def __init__(self, result: Result, tiles: str | None, others: OtherPlans | None = None) -> None:
        frame = Frame(result)
        super().__init__(
            tiles=None,
            crs="Simple" if frame.on_plane else "EPSG3857",
            prefer_canvas=True,
            zoom_snap=0.1,
        )
        self.options["minZoom"], self.options["maxZoom"] = frame.zoom_range
        self.plan = PlanLayers(map_data(result, frame, tiles, others or OtherPlans.beside(result)))
        self.add_child(self.plan)

    def render(self, **kwargs: Any) -> None:  # type: ignore[override]
        # Folium's pop-ups and icons need jQuery and fonts from the web. The plan's own layers do not.
        extended = any(child is not self.plan for child in self._children.values())
        self.default_js = [link for link in folium.Map.default_js if extended and link[0] != "leaflet"]
        self.default_css = [link for link in folium.Map.default_css if extended and link[0] != "leaflet_css"]
        self.glyphicons_css = folium.Map.glyphicons_css if extended else ""
        self.get_root().header.add_child(Verbatim(assets.render("map_head.html")), name="leaflet")  # type: ignore[attr-defined]
        super().render(**kwargs)


def build_map(result: Result, tiles: str | None = None) -> folium.Map:
    """The report's map on its own. `tiles` is a provider's name or a URL, and switches the basemap on."""
    if not result.has_map:
        raise InputError("There is no map, since the customers or the sites have no coordinates.")
    return PlanMap(result, tiles)


@dataclass(frozen=True)
class EmbeddedMap:
    """A map for a page that lays it out itself, in an element whose id is `name`."""

    name: str
    script: Markup
    notes: list[str]


def embed_map(result: Result, tiles: str | None, others: OtherPlans | None = None) -> EmbeddedMap | None:
    if not result.has_map:
        return None
    plan_map = PlanMap(result, tiles, others)
    plan_map.render()
    script = Markup(plan_map.get_root().script.render())  # type: ignore[attr-defined]  # nosec B704
    return EmbeddedMap(plan_map.get_name(), script, plan_map.plan.data["notes"])
