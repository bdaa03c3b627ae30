"""The optional basemap: from a provider's name or a URL to Leaflet's settings."""

import difflib
import re
from html import escape
from typing import Any
from urllib.parse import urlsplit

import xyzservices

from zfl_geo.errors import InputError

DEFAULT_PROVIDER = "OpenStreetMap.Mapnik"
# OpenStreetMap's servers refuse a request with no Referer, and a page opened from disk cannot send one.
_NEEDS_A_REFERER = re.compile(r"(.+\.)?tile\.(openstreetmap|osm)\.org")
EXAMPLE_URL = "https://tiles.example.org/{z}/{x}/{y}.png"
# Leaflet fills in these, and stops with an error at any other.
PLACEHOLDERS = {"z", "x", "y", "-y", "s", "r"}
# A provider's settings that Leaflet needs, by their names in xyzservices and in Leaflet.
LEAFLET_OPTIONS = {
    "html_attribution": "attribution",
    "min_zoom": "minNativeZoom",
    "max_zoom": "maxNativeZoom",
    "subdomains": "subdomains",
    "tileSize": "tileSize",
    "zoomOffset": "zoomOffset",
    "tms": "tms",
}


def check_tiles(tiles: str | None) -> None:
    """Raise InputError unless `tiles` can give a basemap, so that a typing slip does not cost a solve."""
    basemap(tiles)


def basemap(tiles: str | None) -> dict[str, Any]:
    """The tile URL, Leaflet's options, and whether it starts switched on: only if it was asked for."""
    if tiles is not None and not isinstance(tiles, str):
        raise InputError("--tiles takes text: a provider's name, such as `provider.name`, or a URL.")
    chosen = DEFAULT_PROVIDER if tiles is None else tiles.strip()
    settings = _from_url(chosen) if "/" in chosen else _from_provider(chosen)
    needs_server = bool(_NEEDS_A_REFERER.fullmatch(urlsplit(settings["url"]).hostname or ""))
    return settings | {"shown": tiles is not None, "needs_server": needs_server}


def _from_url(url: str) -> dict[str, Any]:
    try:
        parts = urlsplit(url)
    except ValueError as error:
        raise InputError(f"The tile URL '{url}' cannot be read: {error}.") from None
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise InputError(f"The tile URL '{url}' must start with http:// or https://, like {EXAMPLE_URL}.")
    used = set(re.findall(r"\{([^{}]*)\}", url))
    if not ({"z", "x"} <= used and {"y", "-y"} & used):
        raise InputError(f"The tile URL '{url}' must hold {{z}}, {{x}} and {{y}}, like {EXAMPLE_URL}.")
    if unknown := sorted(used - PLACEHOLDERS):
        raise InputError(f"Replace {{{unknown[0]}}} in the tile URL '{url}' with its value.")
    return {"url": url, "options": {"attribution": escape(parts.hostname.removeprefix("{s}."))}}


def _from_provider(name: str) -> dict[str, Any]:
    try:
        provider = xyzservices.providers.query_name(
            DEFAULT_PROVIDER if name.lower() == "openstreetmap" else name
        )
    except ValueError:
        nearest = difflib.get_close_matches(name, xyzservices.providers.flatten(), n=1)
        hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
        raise InputError(
            f"There is no tile provider named '{name}'.{hint} "
            f"Give a name such as {DEFAULT_PROVIDER}, or a URL such as {EXAMPLE_URL}."
        ) from None
    if provider.requires_token():
        raise InputError(
            f"The tile provider {provider.name} needs a key. Give its URL instead, with your key in it."
        )
    return {
        "url": provider.build_url(fill_subdomain=False, scale_factor="{r}"),
        "options": {option: provider[key] for key, option in LEAFLET_OPTIONS.items() if key in provider},
    }
