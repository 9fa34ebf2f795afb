"""Pages in a real browser, opened from disk with every other request blocked."""

import shutil

import pytest
from playwright.sync_api import sync_playwright

from geotrans.exporters.report import write_report
from geotrans.exporters.webmap import write_map
from tests.support import require


@pytest.fixture(scope="module")
def browser():
    require(shutil.which("chromium"), "Chromium is not installed")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def trouble():
    """The page's errors and its requests to the outside. Any that a test leaves here fail it."""
    found = []
    yield found
    assert not found


@pytest.fixture
def open_page(browser, trouble):
    context = browser.new_context(offline=True)

    def block(route):
        trouble.append(route.request.url)
        route.abort()

    def opened(path, size):
        page = context.new_page()
        page.set_viewport_size({"width": size[0], "height": size[1]})
        page.route(lambda url: url != path.as_uri(), block)
        page.on("pageerror", lambda error: trouble.append(error.stack))
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.goto(path.as_uri())
        return page

    yield opened
    context.close()


@pytest.fixture
def open_map(open_page, tmp_path):
    def opened(plan, size=(1100, 700), **options):
        write_map(plan, tmp_path / "map.html", **options)
        page = open_page(tmp_path / "map.html", size)
        page.wait_for_selector("body[data-ready]")
        return page

    return opened


@pytest.fixture
def open_report(open_page, tmp_path):
    def opened(plan, size=(1100, 700)):
        write_report(plan, tmp_path / "report.html")
        return open_page(tmp_path / "report.html", size)

    return opened
