import os
import shutil
from dataclasses import dataclass, field

import pytest
from playwright.sync_api import Page, sync_playwright

import zfl_geo

# Keeps Chromium from calling home, so that the tests touch no network at all.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
ONE_PIXEL = '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>'


@dataclass
class Visit:
    """A page opened from disk, with all that it asked for and complained of."""

    page: Page
    requests: list = field(default_factory=list)
    errors: list = field(default_factory=list)

    def view(self, expression):
        return self.page.evaluate(f"() => {{ const view = planViewOf(document); return {expression}; }}")

    def pixel_of(self, point):
        """Where [latitude, longitude] or [y, x] is in the window."""
        box = self.page.locator(".zfl-map").bounding_box()
        inside = self.view(f"view.map.latLngToContainerPoint({list(map(float, point))})")
        return box["x"] + inside["x"], box["y"] + inside["y"]

    def tooltip_at(self, point):
        x, y = self.pixel_of(point)
        self.page.mouse.move(x, y)
        self.page.wait_for_timeout(50)  # Leaflet looks under the pointer at most every 32 ms
        self.page.mouse.move(x, y + 1)
        self.page.wait_for_function("document.querySelectorAll('.leaflet-tooltip').length === 1")
        return self.page.locator(".leaflet-tooltip").inner_text()

    def colour_at(self, point):
        """What the map's canvas holds there, as [red, green, blue, alpha]."""
        return self.page.evaluate(
            """async ([x, y]) => {
                await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
                const canvas = document.querySelector(".zfl-map canvas");
                const box = canvas.getBoundingClientRect();
                return [...canvas.getContext("2d").getImageData(x - box.x, y - box.y, 1, 1).data];
            }""",
            self.pixel_of(point),
        )

    def column(self, heading, table="#facilities"):
        headings = self.page.locator(f"{table} thead th").all_inner_texts()
        cells = self.page.locator(f"{table} tbody td:nth-child({headings.index(heading) + 1})")
        return [text.strip() for text in cells.all_inner_texts()]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    if chromium is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The browser tests need `chromium` on PATH.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=QUIET)


@pytest.fixture
def visit(browser, tmp_path):
    """Opens HTML from disk. A page that makes a request, unless `online`, or logs an error fails the test.

    No request leaves the browser: each is answered here with a blank image or an empty script.
    """
    visits = []

    def open_page(html, online=False, size=(1280, 800)):
        path = tmp_path / f"page{len(visits)}.html"
        path.write_text(html, encoding="utf-8")
        opened = Visit(browser.new_page(viewport={"width": size[0], "height": size[1]}))
        visits.append((opened, online))

        def answer(route):
            opened.requests.append(route.request.url)
            image = route.request.resource_type == "image"
            route.fulfill(body=ONE_PIXEL if image else "", content_type="image/svg+xml" if image else None)

        page = opened.page
        page.set_default_timeout(20_000)
        page.route(lambda url: url != path.as_uri(), answer)
        page.on("pageerror", lambda error: opened.errors.append(str(error)))
        page.on("console", lambda log: opened.errors.append(log.text) if log.type == "error" else None)
        page.add_init_script("window.planViewOf = (page) => page.querySelector('.zfl-map').planView")
        page.goto(path.as_uri())
        return opened

    yield open_page
    for opened, online in visits:
        opened.page.close()
        assert opened.errors == []
        assert online or opened.requests == []


@pytest.fixture(scope="session")
def boston_plan(boston):
    return zfl_geo.solve(**boston)
