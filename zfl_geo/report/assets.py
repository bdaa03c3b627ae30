"""The templates, styles and scripts that go into a page, Leaflet's among them."""

import base64
import re
from datetime import date
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup
from xstatic.pkg import leaflet

from zfl_geo.report.number_formats import write_share
from zfl_geo.version import __version__

HERE = Path(__file__).parent
LEAFLET = Path(leaflet.BASE_DIR)


def render(template: str, **values: object) -> str:
    """Fill in a template. Values are escaped, and never themselves read as a template."""
    return _environment().get_template(template).render(today=date.today().isoformat(), **values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(HERE / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["share"] = write_share
    environment.globals.update(
        version=__version__, static=_static, leaflet_css=_leaflet_css, leaflet_js=_leaflet_js
    )
    return environment


def _trusted(own_file: str) -> Markup:
    return Markup(own_file)  # nosec B704


def _static(name: str) -> Markup:
    return _trusted((HERE / "static" / name).read_text(encoding="utf-8"))


def _leaflet_js() -> Markup:
    # Developer tools would ask for the source map, which is not beside the page.
    return _trusted(re.sub(r"//# sourceMappingURL=.*", "", (LEAFLET / "leaflet.js").read_text("utf-8")))


def _leaflet_css() -> Markup:
    styles = (LEAFLET / "leaflet.css").read_text("utf-8")
    return _trusted(re.sub(r"url\((images/[\w.-]+)\)", lambda match: f"url({_image(match[1])})", styles))


def _image(name: str) -> str:
    return "data:image/png;base64," + base64.b64encode((LEAFLET / name).read_bytes()).decode()
